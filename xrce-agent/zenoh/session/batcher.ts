import type { Clock } from '../../../dcps/index.js';
import { encodeMessage } from '../wire/encode.js';
import { FLAG5, type Message } from '../wire/messages.js';

/** Packs what one turn of the event loop sends into batches of at most an MTU. */
export class Batcher {
  private parts: Uint8Array[] = [];
  private size = 0;
  private conduit = 0;
  private marker: Uint8Array = new Uint8Array(0);
  /** The header of the last reliable message, which asks for the acknowledgement of all. */
  private syncAt = -1;
  private due = false;
  private readonly lastWords = new Set<() => void>();

  constructor(
    readonly mtu: number,
    private readonly clock: Clock,
    private readonly send: (batch: Uint8Array) => void,
  ) {}

  /** The longest message on a conduit. */
  room(conduit: number): number {
    return this.mtu - (conduit === 0 ? 0 : conduit <= 4 ? 1 : 2);
  }

  /**
   * The draft's conduit marker holds for one message and zhe's to the end of the batch. A batch of one conduit,
   * with a marker on every message, reads the same both ways.
   */
  add(conduit: number, bytes: Uint8Array, reliableHeaderAt = -1): void {
    if (conduit !== this.conduit) {
      this.emit();
      this.conduit = conduit;
      this.marker = conduit === 0 ? new Uint8Array(0) : encodeMessage({ kind: 'conduit', id: conduit });
    }
    const { marker } = this;
    if (this.size + marker.length + bytes.length > this.mtu) this.emit();
    if (conduit !== 0) this.parts.push(marker);
    this.size += marker.length;
    if (reliableHeaderAt >= 0) this.syncAt = this.size + reliableHeaderAt;
    this.parts.push(bytes);
    this.size += bytes.length;
    this.schedule();
  }

  addMessage(conduit: number, message: Message): void {
    this.add(conduit, encodeMessage(message));
  }

  /** Calls `speak` once when the turn ends, so that one acknowledgement covers all that the turn received. */
  beforeFlush(speak: () => void): void {
    this.lastWords.add(speak);
    this.schedule();
  }

  readonly flush = (): void => {
    for (const speak of this.lastWords) {
      this.lastWords.delete(speak);
      speak();
    }
    this.due = false;
    this.emit();
  };

  private schedule(): void {
    if (!this.due) this.clock.defer(this.flush);
    this.due = true;
  }

  private emit(): void {
    if (this.size === 0) return;
    const batch = Buffer.concat(this.parts, this.size);
    if (this.syncAt >= 0) batch[this.syncAt] |= FLAG5;
    this.parts = [];
    this.size = 0;
    this.syncAt = -1;
    this.send(batch);
  }
}
