import type { Guid } from '../contract.js';
import { entityOf, type EntityId } from '../messages/identifiers.js';
import type { Route } from '../transport/route.js';
import type { ChangeSender, Cursor } from './change-sender.js';
import type { RemoteEndpoint } from './context.js';
import type { Recipient } from './writer-history.js';

/** What a writer knows of one matched reader (RTPS 2.5 §8.4.7.5). */
export abstract class ReaderProxy implements Recipient, Cursor {
  readonly guid: Guid;
  readonly entityId: EntityId;
  /** The writer's last change at the match. What lies before is history, and sent to this reader alone. */
  joinedAt: number;
  sent: number;
  fragments = 0;
  /** Whether it is known to receive. */
  ready = false;
  /** Whether its participant has acknowledged the writer's announcement. */
  introduced = false;
  /** The readers whose state it shares, itself among them. */
  siblings: readonly ReaderProxy[] = [this];

  constructor(
    protected readonly sender: ChangeSender,
    public remote: RemoteEndpoint,
    protected readonly getsHistory: boolean,
    protected readonly matchedAt: number,
  ) {
    this.guid = remote.guid;
    this.entityId = entityOf(remote.guid);
    this.joinedAt = sender.history.last;
    this.sent = getsHistory ? sender.history.first - 1 : this.joinedAt;
  }

  get dataRoute(): Route {
    return this.remote.group ?? this.remote.route;
  }

  isIn(audience: (reader: Guid) => boolean): boolean {
    return this.siblings.some(({ guid }) => audience(guid));
  }

  /** The lowest change on offer. A durable reader that forgot us may have the history again. */
  protected get first(): number {
    let first = Infinity;
    for (const { getsHistory, done } of this.siblings) first = Math.min(first, getsHistory ? 1 : done + 1);
    return Math.max(this.sender.history.first, first);
  }

  /** The writer need not keep anything up to this for the reader. */
  abstract get done(): number;
  /** The bytes that may be sent now. */
  abstract credit(now: number): number;
  abstract onSent(bytes: number): void;
  /** Whether it has stopped answering. */
  abstract isSilent(now: number): boolean;
  /** Sends what control messages are due, and returns when to be called again. */
  abstract maintain(now: number): number;

  assertLiveliness(count: number): void {
    const { first, entityId: readerId } = this;
    const range = { first, last: Math.max(first - 1, this.ready ? this.sent : this.joinedAt) };
    this.remote.route.heartbeat({
      readerId,
      writerId: this.sender.writerId,
      ...range,
      count,
      final: true,
      liveliness: true,
    });
  }
}

/** How long changes wait for the reader's participant to learn of the writer. */
const INTRODUCTION_WAIT = 1000;

/** Nothing comes back from it, so it is paced by the clock. */
export class BestEffortReaderProxy extends ReaderProxy {
  private tokens = 0;
  private refilledAt = -Infinity;

  get done(): number {
    return this.sent;
  }

  private isOpen(now: number): boolean {
    this.ready ||= this.introduced;
    return this.ready || now >= this.matchedAt + INTRODUCTION_WAIT;
  }

  credit(now: number): number {
    if (!this.isOpen(now)) return 0;
    // About what a gigabit link carries; on one host, what a reader empties from its socket.
    const perMillisecond = this.dataRoute.onHost ? 512 << 10 : 120 << 10;
    this.tokens = Math.min(1.5 * perMillisecond, this.tokens + (now - this.refilledAt) * perMillisecond);
    this.refilledAt = now;
    return this.tokens;
  }

  onSent(bytes: number): void {
    this.tokens -= bytes;
  }

  isSilent(): boolean {
    return false;
  }

  maintain(now: number): number {
    const open = this.isOpen(now);
    if (this.sent === this.sender.history.last) return Infinity;
    return open ? now + 1 : this.matchedAt + INTRODUCTION_WAIT;
  }
}
