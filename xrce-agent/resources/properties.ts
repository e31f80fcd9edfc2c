/** The properties of a resource, which are the value of its `/property` postfix (Zenoh draft §1.1). */
import type { Guid } from '../../dcps/index.js';
import type { JsonValue } from '../../xtypes/index.js';
import type { Catalog, Entry } from './catalog.js';
import { ResourceSample } from './sample.js';
import { formatSelection, type Resource } from './uri.js';

const POSTFIX = '/property';

/** The resources whose properties a selection names. Wildcards alone never reach properties. */
export function propertyOwners({ path, markers }: Resource): Resource | undefined {
  return path.endsWith(POSTFIX) ? { path: path.slice(0, -POSTFIX.length), markers } : undefined;
}

export function propertyUri({ path, markers }: Resource): string {
  return formatSelection({ path: path + POSTFIX, markers });
}

function jsonSafe(_key: string, value: unknown): unknown {
  if (value instanceof Uint8Array) return [...value];
  return value === Infinity ? 'Infinity' : value;
}

function propertiesOf({ topic, partition, endpoint }: Entry): JsonValue {
  const { typeName, keyed, qos } = endpoint;
  const { reliability, durability } = qos;
  const others = Object.fromEntries((endpoint.properties ?? []).map(({ name, value }) => [name, value]));
  const properties = { topic, partition, typeName, keyed, reliability, durability, qos, others };
  return JSON.parse(JSON.stringify(properties, jsonSafe, 0)) as JsonValue;
}

/** Tells the properties of each selected resource, and again when they change. A writer's come before a reader's. */
export function watchProperties(
  catalog: Catalog,
  owners: Resource,
  listener: (sample: ResourceSample) => void,
): () => void {
  const urisOf = new Map<Guid, string[]>();
  const resources = new Map<string, { entries: Map<Guid, Entry>; told?: string }>();
  return catalog.watch(owners, (guid, entries) => {
    const before = urisOf.get(guid) ?? [];
    const now = entries.map(({ uri }) => uri);
    if (now.length > 0) urisOf.set(guid, now);
    else urisOf.delete(guid);
    for (const uri of new Set([...before, ...now])) {
      const resource = resources.get(uri) ?? { entries: new Map<Guid, Entry>() };
      const entry = entries[now.indexOf(uri)];
      if (entry) resource.entries.set(guid, entry);
      else resource.entries.delete(guid);
      const all = [...resource.entries.values()];
      const chosen = all.find(({ endpoint }) => endpoint.side === 'writer') ?? all.at(0);
      if (!chosen) {
        resources.delete(uri);
        continue;
      }
      resources.set(uri, resource);
      const value = propertiesOf(chosen);
      const text = JSON.stringify(value);
      if (text !== resource.told) listener(new ResourceSample(propertyUri(chosen), value, chosen.endpoint));
      resource.told = text;
    }
  });
}
