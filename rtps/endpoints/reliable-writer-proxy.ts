import type { ReceivedChange } from '../contract.js';
import { numberSet } from '../messages/number-set.js';
import {
  SET_SPAN,
  type Data,
  type Gap,
  type Heartbeat,
  type HeartbeatFrag,
  type Runs,
} from '../messages/submessages.js';
import { Alarm, type Task } from '../scheduler.js';
import type { RemoteEndpoint } from './context.js';
import { NumberRanges } from './number-ranges.js';
import { ReorderBuffer } from './reorder-buffer.js';
import { BaseWriterProxy, type ProxyHost } from './writer-proxy.js';

const MAX_NACK_FRAGS = 16;
const RESTART_AFTER_REPEATS = 8;

/** Delivers a writer's changes once and in order, and asks for what is missing (RTPS 2.5 §8.4.12.2). */
export class ReliableWriterProxy<W> extends BaseWriterProxy<W> implements Task {
  scheduled = false;
  /** The listener had no room for the next change. */
  stalled = false;
  private readonly held: ReorderBuffer;
  /** From GAP. */
  private readonly irrelevant = new NumberRanges();
  /** The range of the latest HEARTBEAT, or later where changes have shown more. */
  private first = 1;
  private last = 0;
  private heard = false;
  /** A change that one of our own writers is still sending: as its HEARTBEAT_FRAG said, and as of its HEARTBEAT. */
  private fragmented = 0;
  private unfinished = 0;
  private caughtUpAt = Infinity;
  /** Whether more than the next DATA may be waiting to be delivered. */
  private backlog = false;
  private draining = false;

  private readonly alarm: Alarm;
  private replyWanted = true;
  private deferredFrom = Infinity;
  private retryAt = Infinity;
  private requestedAt = -Infinity;
  /** What the last request began with, and how often in a row. */
  private requested = '';
  private repeats = 0;

  /** `resumeAt` is where an earlier match with this writer ended. */
  constructor(
    host: ProxyHost<W>,
    remote: RemoteEndpoint,
    writer: W,
    private readonly resumeAt: number | undefined,
    private readonly onStall: (proxy: ReliableWriterProxy<W>) => void,
  ) {
    super(host, remote, writer);
    this.next = resumeAt ?? 1;
    this.held = new ReorderBuffer(host.context.pending);
    this.alarm = new Alarm(host.context.clock, () => host.context.scheduler.schedule(this));
    this.reply();
  }

  /** Where a later match should go on, unless this one never began. */
  get position(): number | undefined {
    return this.heard || this.next > 1 ? this.next : this.resumeAt;
  }

  private reply(): void {
    this.replyWanted = true;
    this.host.context.scheduler.schedule(this);
  }

  onData(change: ReceivedChange): void {
    const number = change.sequenceNumber;
    if (this.isTooLarge(change.end - change.offset)) return this.refuse(number);
    if (number === this.next && !this.backlog) {
      if (this.deliver(change)) return;
    } else if (number < this.next || this.closed) {
      return;
    } else if (number === this.next && !this.stalled && this.held.get(number) === undefined) {
      if (this.deliver(change)) return this.drain();
    }
    if (this.closed) return;
    this.backlog = true;
    this.last = Math.max(this.last, number);
    this.reassembler.drop(number);
    this.held.add(change, number === this.next);
  }

  private deliver(change: ReceivedChange): boolean {
    // Counted first, because the listener may close the reader, which acknowledges what it has had.
    this.next++;
    if (this.listener.onChange(change, this.writer)) return true;
    this.next--;
    this.stalled = this.backlog = true;
    this.onStall(this);
    return false;
  }

  onDataFrag(data: Data): void {
    const number = data.sequenceNumber;
    if (number < this.next || this.held.get(number) || this.irrelevant.has(number)) return;
    this.backlog = true;
    if (this.isTooLarge(data.sampleSize)) return this.refuse(number);
    const change = this.reassembler.add(data, number === this.next);
    if (change) this.onData(change);
  }

  private refuse(number: number): void {
    if (number < this.next || this.closed || this.irrelevant.has(number)) return;
    if (this.irrelevant.add(number, number + 1)) this.listener.onLost(1, this.writer);
    this.drain();
  }

  onGap({ runs }: Gap): void {
    for (let i = 0; i < runs.length; i += 2) {
      if (runs[i + 1] > this.next) this.irrelevant.add(runs[i], runs[i + 1]);
    }
    this.drain();
  }

  protected onNewHeartbeat({ first, last, final }: Heartbeat): void {
    const opening = !this.heard;
    this.unfinished = this.fragmented;
    this.fragmented = 0;
    if (opening) this.open(first, last);
    this.first = Math.max(this.first, first);
    this.last = Math.max(this.last, last);
    if (this.backlog || this.first > this.next) this.drain();
    if (opening || !final || this.last >= this.next) this.reply();
  }

  /** The first HEARTBEAT says where the writer's changes begin for this reader. */
  private open(first: number, last: number): void {
    this.heard = this.backlog = true;
    this.caughtUpAt = last + 1;
    if (this.next > 1 || this.resumeAt !== undefined) return;
    // Cyclone resends its history to any other vendor's reader that asks, volatile or not.
    const offersHistory = this.remote.durable && this.remote.implementation === 'cyclone';
    const start = offersHistory && !this.host.durable ? last + 1 : first;
    const earliest = Math.min(start, this.held.numbers.lowest, ...this.reassembler.numbers());
    this.next = Math.max(1, earliest);
  }

  onHeartbeatFrag({ sequenceNumber, lastFragment }: HeartbeatFrag): void {
    if (this.remote.implementation === 'starling') this.fragmented = sequenceNumber;
    this.reassembler.onAvailable(sequenceNumber, lastFragment);
    if (this.reassembler.missing(sequenceNumber, false).length > 0) this.reply();
  }

  resume(): void {
    const before = this.next;
    this.stalled = false;
    this.drain();
    if (this.next > before && !this.closed) this.reply();
  }

  deferAcknowledgment(sequenceNumber: number): void {
    if (sequenceNumber > this.deferredFrom && this.heard) this.reply();
    this.deferredFrom = sequenceNumber;
  }

  private drain(): void {
    if (this.draining) return;
    this.draining = true;
    try {
      while (!this.stalled && !this.closed && this.step());
    } finally {
      this.draining = false;
    }
    this.irrelevant.removeBelow(this.next);
    if (this.reassembler.size > 0) this.reassembler.dropBelow(this.next);
    if (this.next >= this.caughtUpAt && !this.closed) {
      this.caughtUpAt = Infinity;
      this.listener.onCaughtUp(this.writer);
    }
    this.backlog =
      this.stalled ||
      this.caughtUpAt < Infinity ||
      this.reassembler.size > 0 ||
      !(this.held.numbers.empty && this.irrelevant.empty);
  }

  /** Delivers or skips what is next. Returns false if that has yet to come. */
  private step(): boolean {
    const { next, held, irrelevant } = this;
    const change = held.get(next);
    if (change) {
      if (this.deliver(change)) held.removeLowest();
      return true;
    }
    irrelevant.removeBelow(next);
    const skipped = irrelevant.nextAbsent(next);
    if (skipped > next) {
      this.next = Math.min(skipped, held.numbers.lowest);
    } else if (next < this.first) {
      this.next = Math.min(this.first, held.numbers.lowest, irrelevant.lowest);
      this.listener.onLost(this.next - next, this.writer);
    }
    return this.next > next;
  }

  transmit(now: number): void {
    if (this.closed) return;
    const due = now >= this.retryAt;
    if (due || this.replyWanted) this.acknowledge(due, now);
    this.alarm.setBy(this.retryAt, now);
  }

  private acknowledge(due: boolean, now: number): void {
    const partials = this.reassembler.size > 0 ? this.reassembler.numbers() : [];
    const changes = this.missingChanges(partials);
    const fragments = partials
      .map((number) => ({ number, runs: this.reassembler.missing(number, this.isSent(number)) }))
      .filter(({ runs }) => runs.length > 0);
    const wants = !this.heard || changes.length > 0 || fragments.length > 0;
    this.retryAt = Infinity;
    if (wants) {
      const request = `${this.heard} ${changes[0]} ${fragments[0]?.number} ${fragments[0]?.runs[0]}`;
      // Asking for the same at each HEARTBEAT would spin with a writer that answers each request with one.
      const notBefore = this.requestedAt + Math.min(100, 1.5 ** this.repeats);
      if (request === this.requested && !due && now < notBefore) {
        this.retryAt = notBefore;
        return;
      }
      this.repeats = request === this.requested ? Math.min(32, this.repeats + 1) : 0;
      this.requested = request;
      this.requestedAt = now;
      this.retryAt =
        now +
        (this.heard ? Math.min(2000, 10 * 1.5 ** this.repeats) : Math.min(5000, 50 * 2 ** this.repeats));
    }
    if (wants && this.needsRestart) this.sendAckNack([], false, true);
    // Our own writers follow each repair with a HEARTBEAT unasked.
    const prompts = wants && (due || !this.heard || this.remote.implementation !== 'starling');
    if (!wants && !this.replyWanted) return;
    this.sendAckNack(changes, !prompts);
    this.replyWanted = false;
    if (fragments[0]?.number !== this.next) this.reportProgress();
    this.sendNackFrags(fragments);
  }

  private isSent(number: number): boolean {
    return number <= this.last && number !== this.unfinished;
  }

  /** An empty NACK_FRAG says how far a change has got, which opens the writer's window. */
  private reportProgress(): void {
    const { readerId, writerId, next: sequenceNumber } = this;
    const base = sequenceNumber === this.unfinished ? this.reassembler.firstAbsent(sequenceNumber) : 0;
    if (base === 0) return;
    const missing = numberSet(base, []);
    this.route.nackFrag({ readerId, writerId, sequenceNumber, missing, count: this.host.nextCount() });
  }

  /** Fast DDS resends what an earlier match had acknowledged only after an ACKNACK of base 0. */
  private get needsRestart(): boolean {
    if (this.remote.implementation !== 'fast-dds') return false;
    return (
      !this.heard ||
      (this.host.durable && this.caughtUpAt < Infinity && this.repeats >= RESTART_AFTER_REPEATS)
    );
  }

  /** A half-received sample is neither acknowledged nor asked for whole. */
  private missingChanges(partials: number[]): Runs {
    const end = Math.min(this.last + 1, this.next + SET_SPAN);
    if (!this.heard || end <= this.next) return [];
    const begun = new NumberRanges();
    for (const number of partials) begun.add(number, number + 1);
    return [this.held.numbers, this.irrelevant, begun].reduce(
      (runs, had) => had.subtractFrom(runs),
      [this.next, end],
    );
  }

  private sendAckNack(missing: Runs, final: boolean, restart = false): void {
    const { readerId, writerId } = this;
    const count = this.host.nextCount();
    const base = restart ? 0 : Math.min(this.next, this.deferredFrom);
    this.route.ackNack({ readerId, writerId, missing: numberSet(base, missing), count, final });
  }

  private sendNackFrags(samples: { number: number; runs: Runs }[]): void {
    const { readerId, writerId } = this;
    let allowance = MAX_NACK_FRAGS;
    for (const { number, runs } of samples) {
      let base = 0;
      for (let i = 0; i < runs.length; i += 2) {
        for (base = Math.max(base, runs[i]); base < runs[i + 1]; base += SET_SPAN) {
          if (allowance-- === 0) return;
          const missing = numberSet(base, runs);
          this.route.nackFrag({
            readerId,
            writerId,
            sequenceNumber: number,
            missing,
            count: this.host.nextCount(),
          });
        }
      }
    }
  }

  /** Tells the writer what has been delivered, so that it need not wait for our goodbye. */
  acknowledgeLast(): void {
    if (this.heard) this.sendAckNack([], true);
  }

  override close(): void {
    super.close();
    this.backlog = true;
    this.held.shed();
    this.alarm.cancel();
  }
}
