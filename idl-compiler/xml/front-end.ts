/** The XML type representation (XTypes 1.2 §7.3.2), read into the same syntax tree as IDL. */
import { refuse, type Reporter, type Source } from '../diagnostics.js';
import { LIMITS } from '../limits.js';
import type { IncludePath } from '../source-files.js';
import { suggest } from '../suggest.js';
import type { Declared, Definition, Field, UnionCase } from '../syntax.js';
import { annotationsOf, typeOf, valueOf } from './attributes.js';
import { readDocument, type Tag } from './tag.js';

const DEFINITIONS = [
  'module',
  'struct',
  'union',
  'enum',
  'bitmask',
  'bitset',
  'typedef',
  'const',
  'annotation',
  'include',
  'forward_dcl',
];
const DESCRIBING = ['annotate', 'verbatim'];

export class XmlFrontEnd {
  readonly #read = new Set<string>();
  #depth = 0;

  constructor(
    readonly reporter: Reporter,
    readonly includePath: IncludePath,
    readonly readIdl: (source: Source) => Definition[],
  ) {}

  definitions(source: Source): Definition[] {
    if (this.#read.has(source.owner)) return [];
    this.#read.add(source.owner);
    const root = readDocument(source, this.reporter);
    if (DEFINITIONS.includes(root.name)) return this.#each([root], (tag) => this.#definition(tag));
    // A profile of DDS-XML or of a vendor holds its types among other things.
    const libraries = root.name === 'type' ? [root] : root.outermost(['types', 'type_library']);
    if (libraries.length === 0) this.reporter.fatal(root.at, `<${root.name}> holds no <types>`);
    return libraries.flatMap((library) => this.#children(library));
  }

  #each<T>(tags: Tag[], read: (tag: Tag) => T | T[]): T[] {
    return tags.flatMap(
      (tag) =>
        this.reporter.attempt(() => {
          const result = read(tag);
          tag.warnOfUnread();
          return result;
        }) ?? [],
    );
  }

  /** The children of one name, after refusing any that do not belong. */
  #only(parent: Tag, name: string, others: string[] = []): Tag[] {
    const allowed = [name, ...others, ...DESCRIBING];
    for (const child of parent.children.filter((tag) => !allowed.includes(tag.name))) {
      const message = `<${child.name}> does not belong in <${parent.name}>${suggest(child.name, allowed)}`;
      this.reporter.error(child.at, message);
    }
    return parent.children.filter((tag) => tag.name === name);
  }

  #children(parent: Tag): Definition[] {
    return this.#each(
      parent.children.filter(({ name }) => !DESCRIBING.includes(name)),
      (tag) => this.#definition(tag),
    );
  }

  #declared(tag: Tag): Declared {
    return { name: tag.identifier(), annotations: annotationsOf(tag), doc: tag.doc };
  }

  #field(tag: Tag): Field {
    return { ...this.#declared(tag), type: typeOf(tag) };
  }

  #definition(tag: Tag): Definition | Definition[] {
    switch (tag.name) {
      case 'type':
        return this.#children(tag);
      case 'include':
        return this.#include(tag);
      case 'module':
        return { kind: 'module', ...this.#declared(tag), definitions: this.#children(tag) };
      case 'forward_dcl':
      case 'forward_decl': {
        const of = tag.require('kind').text;
        const declared = this.#declared(tag);
        return of === 'enum' ? [] : { kind: 'forward', ...declared, of: of === 'union' ? of : 'struct' };
      }
      case 'const':
        return {
          kind: 'const',
          name: tag.identifier(),
          annotations: [],
          doc: tag.doc,
          type: typeOf(tag),
          value: valueOf(tag, tag.require('value')),
        };
      case 'typedef':
        return { kind: 'typedef', ...this.#field(tag) };
      case 'struct':
      case 'valuetype': {
        const members = this.#each(this.#only(tag, 'member', ['const']), (member) => this.#field(member));
        const definitions = this.#each(
          tag.children.filter(({ name }) => name === 'const'),
          (child) => this.#definition(child),
        );
        return {
          kind: 'struct',
          ...this.#declared(tag),
          base: tag.reference('baseType') ?? tag.reference('baseClass'),
          members,
          definitions,
        };
      }
      case 'union':
        return this.#union(tag);
      case 'enum':
        return {
          kind: 'enum',
          ...this.#declared(tag),
          enumerators: this.#items(tag, ['enumerator']),
          scoped: true,
        };
      case 'bitmask':
        return { kind: 'bitmask', ...this.#declared(tag), flags: this.#items(tag, ['flag', 'bit_value']) };
      case 'bitset':
        return this.#bitset(tag);
      case 'annotation': {
        const parameters = this.#each(this.#only(tag, 'member'), (member) => {
          const given = member.attribute('value') ?? member.attribute('default');
          return {
            name: member.identifier(),
            annotations: [],
            type: typeOf(member),
            default: given && valueOf(member, given),
          };
        });
        return { kind: 'annotation', ...this.#declared(tag), parameters, definitions: [] };
      }
      default:
        return refuse(tag.at, `<${tag.name}> is not a type definition${suggest(tag.name, DEFINITIONS)}`);
    }
  }

  #items(tag: Tag, names: string[]): Declared[] {
    this.#only(tag, names[0], names);
    const items = tag.children.filter(({ name }) => names.includes(name));
    if (items.length === 0) refuse(tag.at, `<${tag.name}> needs at least one <${names[0]}>`);
    return this.#each(items, (item) => this.#declared(item));
  }

  #include(tag: Tag): Definition[] {
    const { text, at } = tag.require('file');
    if (this.#depth >= LIMITS.includeDepth)
      this.reporter.fatal(at, `includes nest more than ${LIMITS.includeDepth} deep`);
    const source = this.includePath.read(text, at);
    this.#depth++;
    const definitions = /\.idl$/i.test(text) ? this.readIdl(source) : this.definitions(source);
    this.#depth--;
    return definitions;
  }

  #union(tag: Tag): Definition {
    const [head, second] = this.#only(tag, 'discriminator', ['case']);
    if (!head || second) refuse(second?.at ?? tag.at, 'a <union> has exactly one <discriminator>');
    const cases = tag.children.filter(({ name }) => name === 'case');
    if (cases.length === 0) refuse(tag.at, 'a <union> needs at least one <case>');
    const discriminator = { type: typeOf(head), annotations: annotationsOf(head) };
    head.warnOfUnread();
    return {
      kind: 'union',
      ...this.#declared(tag),
      discriminator,
      members: this.#each(cases, (item) => this.#case(item)),
      definitions: [],
    };
  }

  #case(tag: Tag): UnionCase[] {
    const labels = this.#only(tag, 'caseDiscriminator', ['member']).map((label) => label.require('value'));
    const members = tag.children.filter(({ name }) => name === 'member');
    if (labels.length === 0 || members.length !== 1)
      refuse(tag.at, 'a <case> has one or more <caseDiscriminator> and one <member>');
    return this.#each(members, (member) => ({
      ...this.#field(member),
      labels: labels.filter(({ text }) => text !== 'default').map((label) => tag.expression(label)),
      defaultAt: labels.find(({ text }) => text === 'default')?.at,
    }));
  }

  /** As Fast DDS writes it; XTypes 1.2 has no bitsets in XML. */
  #bitset(tag: Tag): Definition {
    const fields = this.#each(this.#only(tag, 'bitfield'), (field) => ({
      name: field.attribute('name') ? field.identifier() : { text: '', at: field.at },
      bits: field.expression(field.attribute('bitBound') ?? field.require('bit_bound')),
      holder: field.attribute('type') && typeOf(field),
      annotations: [],
      doc: field.doc,
    }));
    return { kind: 'bitset', ...this.#declared(tag), base: tag.reference('baseType'), fields };
  }
}
