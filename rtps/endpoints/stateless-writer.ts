import type { ChangeOptions } from '../contract.js';
import { splitTime, verbatim } from '../messages/change-record.js';
import type { EntityId } from '../messages/identifiers.js';
import { LARGEST_DATAGRAM, type MessageBuilder } from '../messages/message-builder.js';
import type { EndpointContext } from './context.js';
import { WriterHistory } from './writer-history.js';

/** Knows no readers: it sends its one latest change to any locator, on request (RTPS 2.5 §8.4.8.1). */
export class StatelessWriter {
  private readonly history: WriterHistory;

  constructor(
    private readonly context: EndpointContext,
    writerId: EntityId,
    private readonly readerId: EntityId,
  ) {
    this.history = new WriterHistory(context.scheduler.slabs, writerId, LARGEST_DATAGRAM - 256, 0);
  }

  write(payload: Uint8Array, options?: ChangeOptions): void {
    const [seconds, nanoseconds] = splitTime(this.context.clock.wallClock());
    this.history.removeUpTo(this.history.append(verbatim, payload, seconds, nanoseconds, options) - 1);
  }

  sendTo(destination: MessageBuilder): void {
    const { slab, start, end } = this.history.record(this.history.rowOf(this.history.last));
    destination.recordFor(this.readerId, slab, start, end - start);
  }
}
