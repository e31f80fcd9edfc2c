import type { Serializer } from '../../xtypes/index.js';
import type { ChangeOptions, Guid, WriterOptions } from '../contract.js';
import { entityOf } from '../messages/identifiers.js';
import type { AckNack, NackFrag } from '../messages/submessages.js';
import { Alarm, type Task } from '../scheduler.js';
import type { Route } from '../transport/route.js';
import { ChangeSender } from './change-sender.js';
import type { EndpointContext, RemoteEndpoint } from './context.js';
import type { RequestHandler } from './endpoint-table.js';
import { BestEffortReaderProxy, type ReaderProxy } from './reader-proxy.js';
import { ReliableReaderProxy, type ProxyOwner } from './reliable-reader-proxy.js';
import { WriterHistory } from './writer-history.js';

/** What one turn may write before the event loop gets to run: four full datagrams. */
const TURN_BYTES = 254 << 10;
/** How long a superseded change may wait for its first sending. */
const SUPERSEDED_WAIT = 100;

/** RTPS 2.5 §8.4.9, best-effort and reliable. */
export class StatefulWriter implements Task, RequestHandler, ProxyOwner {
  scheduled = false;
  acknowledged: number;
  protected readonly readers = new Map<Guid, ReaderProxy>();
  private readonly history: WriterHistory;
  private readonly sender: ChangeSender;
  /** Readers by where their data goes; rebuilt after a change of matches. */
  private groups: ReaderProxy[][] | undefined;
  private readonly unready = new Set<ReaderProxy>();
  private readonly alarm: Alarm;
  private count: number;
  /** The history positions at which the writer is full, and busy. */
  private fullAt: number;
  private busyAt = TURN_BYTES;
  private held = false;
  /** Every reader has been sent the changes up to this. */
  private sentToAll: number;
  private superseded: number[] = [];
  private supersededSince = Infinity;
  protected closed = false;

  constructor(
    protected readonly context: EndpointContext,
    readonly guid: Guid,
    private readonly options: WriterOptions,
  ) {
    const { scheduler, limits, origin } = context;
    const id = entityOf(guid);
    this.history = new WriterHistory(scheduler.slabs, id, limits.maxSampleSize, origin.sequenceNumber);
    this.sender = new ChangeSender(this.history, id, context.fragmentSize);
    this.alarm = new Alarm(context.clock, () => this.wake());
    this.acknowledged = this.sentToAll = this.history.last;
    this.count = origin.count;
    this.fullAt = options.keepLast ? Infinity : limits.writerWindow;
    context.table.writers.set(id, this);
  }

  get lastSequenceNumber(): number {
    return this.history.last;
  }

  get full(): boolean {
    return this.history.position >= this.fullAt;
  }

  get busy(): boolean {
    return this.history.position >= this.busyAt;
  }

  /** Whether this reader has acknowledged the change. */
  isAcknowledgedBy(reader: Guid, sequenceNumber: number): boolean {
    return (this.readers.get(reader)?.done ?? 0) >= sequenceNumber;
  }

  private wake(): void {
    this.context.scheduler.schedule(this);
  }

  nextCount(): number {
    return (this.count = (this.count + 1) | 0);
  }

  write<T>(
    serializer: Serializer<T> | undefined,
    value: T,
    seconds: number,
    nanoseconds: number,
    options?: ChangeOptions,
  ): number {
    const number = this.history.append(serializer, value, seconds, nanoseconds, options);
    if (this.scheduled) return number;
    const { latencyBudget } = this.options;
    if (latencyBudget && !this.busy && !this.full) {
      const now = this.context.clock.now();
      // The budget is a hint, and an endless one must not keep the change for ever.
      this.alarm.setBy(now + Math.min(latencyBudget, 100), now);
    } else {
      this.wake();
    }
    return number;
  }

  remove(sequenceNumber: number): void {
    const row = this.history.rowOf(sequenceNumber);
    if (row < 0) return;
    if (sequenceNumber <= this.sentToAll) return this.history.remove(row);
    this.history.supersede(row);
    this.superseded.push(sequenceNumber);
  }

  addReader(remote: RemoteEndpoint): void {
    const { history, sender, options } = this;
    this.groups = undefined;
    const known = this.readers.get(remote.guid);
    if (known) {
      known.remote = remote;
      return;
    }
    // OpenDDS 3.13 takes the HEARTBEAT of an empty writer to include change 1, and then discards that.
    if (remote.implementation === 'opendds' && !remote.durable && history.last === 0) history.last = 1;
    const getsHistory = options.durable && remote.durable;
    const now = this.context.clock.now();
    const reader =
      options.reliable && remote.reliable
        ? new ReliableReaderProxy(sender, remote, getsHistory, now, this)
        : new BestEffortReaderProxy(sender, remote, getsHistory, now);
    this.readers.set(remote.guid, reader);
    this.unready.add(reader);
    this.findSiblings(remote.process);
    this.acknowledged = Math.min(this.acknowledged, reader.done);
    this.wake();
  }

  unmatch(guid: Guid): void {
    const reader = this.readers.get(guid);
    if (!reader) return;
    this.readers.delete(guid);
    this.unready.delete(reader);
    this.groups = undefined;
    this.findSiblings(reader.remote.process);
    this.wake();
  }

  private findSiblings(process: string | undefined): void {
    if (process === undefined) return;
    const siblings = [...this.readers.values()].filter(({ remote }) => remote.process === process);
    for (const reader of siblings) reader.siblings = siblings;
  }

  awaitsIntroduction(guid: Guid): boolean {
    const reader = this.readers.get(guid);
    return reader !== undefined && !reader.ready && !reader.introduced;
  }

  /** The reader's participant knows this writer now. */
  introduce(guid: Guid): void {
    const reader = this.readers.get(guid);
    if (!reader) return;
    reader.introduced = true;
    this.wake();
  }

  onDormant(reader: ReaderProxy): void {
    this.context.diagnostics.warn(
      'unansweredWriter',
      reader.guid,
      `Reader ${reader.guid} knows of writer ${this.guid} but has never answered it, so the writer no ` +
        'longer waits for it. That side may have refused the match, or a firewall may block its data port.',
    );
  }

  onAckNack(guid: Guid, ackNack: AckNack, now: number): void {
    const reader = this.readers.get(guid);
    if (!(reader instanceof ReliableReaderProxy)) return;
    reader.onAckNack(ackNack, now);
    this.wake();
  }

  onNackFrag(guid: Guid, nackFrag: NackFrag, now: number): void {
    const reader = this.readers.get(guid);
    if (!(reader instanceof ReliableReaderProxy)) return;
    reader.onNackFrag(nackFrag, now);
    this.wake();
  }

  /** Makes a reliable reader answer, which shows that its participant is alive. */
  probe(guid: Guid): void {
    const reader = this.readers.get(guid);
    if (reader instanceof ReliableReaderProxy) reader.heartbeat(false, this.context.clock.now());
  }

  assertLiveliness(): void {
    for (const reader of this.readers.values()) reader.assertLiveliness(this.nextCount());
  }

  transmit(now: number): void {
    let next = Infinity;
    for (const group of (this.groups ??= this.groupReaders())) {
      for (const reader of group) {
        while (this.push(reader, group, now));
        next = Math.min(next, reader.maintain(now));
      }
    }
    this.alarm.setBy(next, now);
  }

  private groupReaders(): ReaderProxy[][] {
    const groups = new Map<Route, ReaderProxy[]>();
    for (const reader of this.readers.values()) {
      const group = groups.get(reader.dataRoute);
      if (group) group.push(reader);
      else groups.set(reader.dataRoute, [reader]);
    }
    return [...groups.values()];
  }

  /** Sends a reader's next changes, once for all in its group that are as far. Returns whether it did. */
  private push(reader: ReaderProxy, group: ReaderProxy[], now: number): boolean {
    const { history } = this;
    const { sent, fragments } = reader;
    const budget = sent < history.last ? reader.credit(now) : 0;
    if (budget <= 0) return false;
    const catchingUp = sent < reader.joinedAt;
    const shared = !catchingUp && !history.hasAudiences;
    const route = shared ? reader.dataRoute : reader.remote.route;
    const until = catchingUp ? reader.joinedAt : history.last;
    const bytes = this.sender.send(route, reader, shared, reader, until, budget);
    for (const other of group) {
      if (other !== reader) {
        const alongside =
          shared && other.sent === sent && other.fragments === fragments && sent >= other.joinedAt;
        if (!alongside || other.credit(now) <= 0) continue;
        other.sent = reader.sent;
        other.fragments = reader.fragments;
      }
      other.onSent(bytes);
      if (reader.sent < history.last) other.maintain(now);
    }
    return true;
  }

  settle(now: number): void {
    if (this.closed) return;
    const { history, options } = this;
    const { writerWindow, maxWriterBacklog } = this.context.limits;
    let done = history.last;
    let sent = history.last;
    let oldest = history.last;
    let pace = Infinity;
    for (const reader of this.readers.values()) {
      // A late joiner's history is kept anyway, so it does not count against the window.
      const needed = Math.max(reader.done, reader.joinedAt);
      done = Math.min(done, reader.done);
      oldest = Math.min(oldest, needed);
      if (reader.isSilent(now)) continue;
      pace = Math.min(pace, needed);
      sent = Math.min(sent, reader.sent);
    }
    this.sentToAll = sent;
    if (this.superseded.length > 0) this.dropSuperseded(now);
    if (!options.durable) history.removeUpTo(done);

    this.held ||= this.full || this.busy;
    this.busyAt = history.position + TURN_BYTES;
    if (!options.keepLast) {
      const retained = history.positionOf(oldest + 1);
      const paced = pace === Infinity ? retained : history.positionOf(pace + 1);
      this.fullAt = Math.min(paced + writerWindow, retained + Math.max(writerWindow, maxWriterBacklog));
    }
    this.notify(done);
  }

  /** Removes those that have been sent or have waited too long, but lets one that is half sent finish. */
  private dropSuperseded(now: number): void {
    const { history, sentToAll } = this;
    const unsent = history.position - history.positionOf(sentToAll + 1);
    const overdue =
      now - this.supersededSince >= SUPERSEDED_WAIT || unsent > this.context.limits.writerWindow;
    const underWay = overdue
      ? [...this.readers.values()].filter((reader) => reader.fragments > 0 && !reader.isSilent(now))
      : [];
    const kept: number[] = [];
    for (const number of this.superseded) {
      const waits = overdue ? underWay.some(({ sent }) => sent + 1 === number) : number > sentToAll;
      const row = waits ? -1 : history.rowOf(number);
      if (waits) kept.push(number);
      else if (row >= 0) history.remove(row);
    }
    if (overdue || kept.length === 0) this.supersededSince = Infinity;
    if (kept.length > 0) {
      this.supersededSince = Math.min(this.supersededSince, now);
      this.alarm.setBy(this.supersededSince + SUPERSEDED_WAIT, now);
    }
    this.superseded = kept;
  }

  private notify(done: number): void {
    const { listener } = this.options;
    const rose = done > this.acknowledged;
    const writable = this.held && !this.full;
    this.acknowledged = done;
    this.held = this.full;
    for (const reader of this.unready) {
      if (!reader.ready) continue;
      this.unready.delete(reader);
      listener.onReaderReady(reader.guid);
    }
    if (rose) listener.onAcknowledged();
    if (writable) listener.onWritable();
  }

  close(): void {
    if (this.closed) return;
    this.transmit(this.context.clock.now());
    this.closed = true;
    this.alarm.cancel();
    this.readers.clear();
    this.unready.clear();
    this.groups = undefined;
    this.history.clear();
    this.context.table.writers.delete(this.sender.writerId);
  }
}
