import type { DataReader, DataWriter, DomainParticipant, OpaqueSample } from '../../dcps/index.js';
import { hashOf } from '../interfaces/type-description.js';
import type { NodeName } from '../names.js';
import { announcedHash, formatUserData } from '../user-data.js';
import { encodeEntitiesInfo, entitiesInfoTypes, type GidSize, type NodeEntities } from './entities-info.js';

export const DISCOVERY_TOPIC = 'ros_discovery_info';

const topicOptions = {
  typeName: entitiesInfoTypes[16].name,
  reliability: 'reliable',
  durability: 'transient-local',
} as const;
const userData = (): Uint8Array => formatUserData({ typehash: hashOf(entitiesInfoTypes[16].type) });

export function createDiscoveryReader(participant: DomainParticipant): DataReader<OpaqueSample> {
  const topic = participant.createOpaqueTopic(DISCOVERY_TOPIC, topicOptions);
  return participant.createReader(topic, { history: 'keep-all', ignoreLocal: true, userData: userData() });
}

/** Tells other participants which nodes this one holds, and which endpoints are theirs. */
export class Announcer {
  readonly #nodes = new Map<unknown, { name: NodeName; endpoints: Map<string, 'reader' | 'writer'> }>();
  readonly #writer: DataWriter<OpaqueSample>;
  #due = false;

  /** `writtenSize` tells which form a participant has been seen to write. */
  constructor(
    private readonly participant: DomainParticipant,
    private readonly writtenSize: (prefix: string) => GidSize | undefined = () => undefined,
  ) {
    const topic = participant.createOpaqueTopic(DISCOVERY_TOPIC, topicOptions);
    // The history holds the latest sample in each form.
    this.#writer = participant.createWriter(topic, { history: 2, autodispose: false, userData: userData() });
    this.announce();
  }

  addNode(key: unknown, name: NodeName): void {
    this.#nodes.set(key, { name, endpoints: new Map() });
    this.announce();
  }

  removeNode(key: unknown): void {
    if (this.#nodes.delete(key)) this.announce();
  }

  addEndpoint(key: unknown, guid: string, side: 'reader' | 'writer'): void {
    this.#nodes.get(key)?.endpoints.set(guid, side);
    this.announce();
  }

  removeEndpoint(key: unknown, guid: string): void {
    if (this.#nodes.get(key)?.endpoints.delete(guid)) this.announce();
  }

  nodes(): NodeEntities[] {
    return [...this.#nodes.values()].map(({ name, endpoints }) => {
      const on = (side: string): string[] =>
        [...endpoints.keys()].filter((guid) => endpoints.get(guid) === side);
      return { ...name, readers: on('reader'), writers: on('writer') };
    });
  }

  /** All the changes of one turn share a sample. */
  announce(): void {
    if (this.#due) return;
    this.#due = true;
    queueMicrotask(() => {
      this.#due = false;
      const info = { participant: this.participant.guid, nodes: this.nodes() };
      for (const size of [24, 16] as const) {
        const audience = (reader: string): boolean => this.#sizeFor(reader) === size;
        // A keep-last writer refuses only once it is closed, and then there is nobody to tell.
        this.#writer.write({ payload: encodeEntitiesInfo(info, size) }, { audience }).catch(() => {});
      }
    });
  }

  /** The short form can crash Humble, while the long one reads as no nodes in Jazzy: when in doubt, long. */
  #sizeFor(reader: string): GidSize {
    const endpoint = this.participant.discovery.endpoint(reader);
    if (!endpoint) return 24;
    return this.writtenSize(endpoint.participant.prefix) ?? (announcedHash(endpoint) ? 16 : 24);
  }
}
