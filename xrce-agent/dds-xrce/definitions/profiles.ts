import { nearestName } from '../../../xtypes/index.js';
import type { ObjectKindName } from '../wire/constants.js';
import type { Definition } from './definition.js';
import { badXml, parseRoot, findAll } from './xml-tree.js';
import { elementNames, profilesOf, readElement } from './xml.js';

/** The named definitions of a reference file. */
export class Profiles {
  private readonly definitions = new Map<ObjectKindName, Map<string, Definition>>();

  /** Throws on the first profile that is wrong, so that the mistake shows before any client comes. */
  constructor(xml?: string) {
    if (xml === undefined) return;
    const root = parseRoot(xml);
    for (const element of profilesOf(root)) {
      const name = element.attributes.profile_name as string | undefined;
      for (const kind of Object.keys(elementNames) as ObjectKindName[]) {
        if (name === undefined || !elementNames[kind].includes(element.name)) continue;
        // A file shared with Fast DDS programs has endpoint profiles that name no topic.
        if ((kind === 'writer' || kind === 'reader') && findAll(element, 'topic/name').length === 0) continue;
        try {
          const named = this.definitions.get(kind) ?? new Map<string, Definition>();
          this.definitions.set(kind, named.set(name, readElement(kind, element, root)));
        } catch (error) {
          throw badXml(`profile "${name}": ${(error as Error).message}`);
        }
      }
    }
  }

  get(kind: ObjectKindName, name: string): Definition {
    const named = this.definitions.get(kind);
    const definition = named?.get(name);
    if (definition) return definition;
    if (name === '' && (kind === 'publisher' || kind === 'subscriber')) return { kind, qos: {} };
    const nearest = name.length <= 256 && nearestName(name, named?.keys() ?? []);
    const hint =
      this.definitions.size === 0
        ? '; give the agent a reference file with -r'
        : nearest
          ? `; the nearest is "${nearest}"`
          : '';
    throw badXml(`there is no ${kind} profile "${name}"${hint}`);
  }
}
