import { decodeEntitiesInfo, gidSizeOf, type GidSize, type NodeEntities } from './entities-info.js';

/** The bytes of all the samples that are remembered. */
const MAX_BYTES = 16 << 20;

interface Entry {
  nodes: NodeEntities[];
  /** A micro-ROS agent writes for the participants of its devices. */
  author: string;
  bytes: number;
}

/** What other participants last said of their nodes, by GUID prefix. */
export class RemoteNodes {
  readonly #entries = new Map<string, Entry>();
  readonly #sizes = new Map<string, GidSize>();
  #bytes = 0;

  /** Throws if the sample is malformed or there is no room; what was known then stays. */
  update(author: string, payload: Uint8Array): void {
    if (payload.length > MAX_BYTES) throw new RangeError(`it has ${payload.length} bytes`);
    const { participant, nodes } = decodeEntitiesInfo(payload);
    const prefix = participant.slice(0, 24);
    if (this.#bytes - (this.#entries.get(prefix)?.bytes ?? 0) + payload.length > MAX_BYTES) {
      throw new RangeError(`the graph already holds ${this.#bytes} of at most ${MAX_BYTES} bytes`);
    }
    this.#remove(prefix);
    this.#sizes.set(author, gidSizeOf(payload));
    if (nodes.length === 0) return;
    this.#entries.set(prefix, { nodes, author, bytes: payload.length });
    this.#bytes += payload.length;
  }

  forget(prefix: string): void {
    this.#sizes.delete(prefix);
    for (const [key, { author }] of this.#entries) if (key === prefix || author === prefix) this.#remove(key);
  }

  /** The form that a participant writes, once it has written. */
  writtenSize(prefix: string): GidSize | undefined {
    return this.#sizes.get(prefix);
  }

  nodes(): NodeEntities[] {
    return [...this.#entries.values()].flatMap((entry) => entry.nodes);
  }

  #remove(prefix: string): void {
    this.#bytes -= this.#entries.get(prefix)?.bytes ?? 0;
    this.#entries.delete(prefix);
  }
}
