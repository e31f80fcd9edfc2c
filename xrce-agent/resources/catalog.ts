import { FOLLOWER } from '../../dcps/diagnostics/index.js';
import { isService, type DomainParticipant, type EndpointData, type Guid } from '../../dcps/index.js';
import { resourceAt, type Place } from './mapping.js';
import { markersSelect } from './matching.js';
import { PathIndex } from './path-index.js';
import { formatSelection, MAX_PATH_LENGTH, type Resource } from './uri.js';

/** One endpoint in one of its partitions. */
export interface Entry extends Resource, Place {
  uri: string;
  endpoint: EndpointData;
}

/** Told an endpoint's selected entries when it comes or changes, and none when it goes. */
export type Watcher = (guid: Guid, entries: Entry[]) => void;

interface Watch {
  selection: Resource;
  watcher: Watcher;
}

const MAX_PARTITIONS = 64;

/** The draft joins even an empty partition to its topic with a slash, so patterns may count on that slash. */
export function pathsOf({ path, partition }: Pick<Entry, 'path' | 'partition'>): string[] {
  return partition === '' ? [path, `/${path}`] : [path];
}

/** The resources of the endpoints that a participant has discovered, its own included. */
export class Catalog {
  private readonly byGuid = new Map<Guid, Entry[]>();
  private readonly entries = new PathIndex<Entry>();
  private readonly watches = new PathIndex<Watch>();

  constructor(
    private readonly participant: DomainParticipant,
    private readonly separator: string,
  ) {}

  select({ path, markers }: Resource): Entry[] {
    return [...this.entries.find(path)].filter((entry) => markersSelect(markers, entry.markers));
  }

  /** Tells of what is there at once, then of changes, until the returned function is called. */
  watch(selection: Resource, watcher: Watcher): () => void {
    const watch = { selection, watcher };
    this.watches.add(selection.path, watch);
    const present = new Map<Guid, Entry[]>();
    for (const entry of this.select(selection)) {
      present.set(entry.endpoint.guid, [...(present.get(entry.endpoint.guid) ?? []), entry]);
    }
    for (const [guid, entries] of present) watcher(guid, entries);
    return () => this.watches.delete(selection.path, watch);
  }

  /** A writer's first sample can overtake the event that announces it. */
  catchUp(guid: Guid): void {
    const endpoint = this.byGuid.has(guid) ? undefined : this.participant.discovery.endpoint(guid);
    if (endpoint) this.update(guid, endpoint);
  }

  update(guid: Guid, endpoint: EndpointData | undefined): void {
    const told = new Map<Watch, Entry[]>();
    for (const entry of this.byGuid.get(guid) ?? []) {
      for (const path of pathsOf(entry)) this.entries.delete(path, entry);
      for (const watch of this.watchesOf(entry)) told.set(watch, []);
    }
    const entries = endpoint ? this.entriesOf(endpoint) : [];
    if (endpoint) this.byGuid.set(guid, entries);
    else this.byGuid.delete(guid);
    for (const entry of entries) {
      for (const path of pathsOf(entry)) this.entries.add(path, entry);
      for (const watch of this.watchesOf(entry)) told.set(watch, [...(told.get(watch) ?? []), entry]);
    }
    for (const [{ watcher }, selected] of told) watcher(guid, selected);
  }

  private watchesOf(entry: Entry): Watch[] {
    const found = new Set<Watch>();
    for (const path of pathsOf(entry)) this.watches.find(path, found);
    return [...found].filter(({ selection }) => markersSelect(selection.markers, entry.markers));
  }

  private entriesOf(endpoint: EndpointData): Entry[] {
    const { topicName: topic, qos, properties } = endpoint;
    const follows = isService(endpoint) || properties?.some(({ name }) => name === FOLLOWER.name);
    if (follows && endpoint.side === 'reader') return [];
    const partitions = qos.partition.length > 0 ? [...new Set(qos.partition)].slice(0, MAX_PARTITIONS) : [''];
    return partitions
      .filter((partition) => partition.length + topic.length < MAX_PATH_LENGTH)
      .map((partition) => {
        const resource = resourceAt({ partition, topic }, qos.durability, this.separator);
        return { ...resource, partition, topic, uri: formatSelection(resource), endpoint };
      });
  }
}
