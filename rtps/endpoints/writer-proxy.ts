import type { ReaderListener, ReceivedChange } from '../contract.js';
import { entityOf, type EntityId } from '../messages/identifiers.js';
import type { Data, Gap, Heartbeat, HeartbeatFrag } from '../messages/submessages.js';
import type { Route } from '../transport/route.js';
import { CountFilter, type EndpointContext, type RemoteEndpoint } from './context.js';
import type { WriterProxy } from './endpoint-table.js';
import { Reassembler } from './reassembler.js';

/** The reader, as its proxies see it. */
export interface ProxyHost<W> {
  readonly context: EndpointContext;
  readonly entityId: EntityId;
  readonly durable: boolean;
  readonly maxSampleSize: number;
  readonly listener: ReaderListener<W>;
  nextCount(): number;
}

/** What a reader knows of one matched writer (RTPS 2.5 §8.4.10.4). */
export abstract class BaseWriterProxy<W> implements WriterProxy {
  readonly readerId: EntityId;
  route: Route;
  /** Everything before this has been delivered or given up. */
  next = 1;
  protected readonly writerId: EntityId;
  protected readonly listener: ReaderListener<W>;
  protected readonly reassembler: Reassembler;
  protected closed = false;
  private readonly heartbeats = new CountFilter();

  constructor(
    protected readonly host: ProxyHost<W>,
    protected readonly remote: RemoteEndpoint,
    public writer: W,
  ) {
    this.readerId = host.entityId;
    this.writerId = entityOf(remote.guid);
    this.route = remote.route;
    this.listener = host.listener;
    this.reassembler = new Reassembler(host.context.pending);
  }

  abstract onData(change: ReceivedChange): void;
  abstract onDataFrag(data: Data): void;
  abstract onGap(gap: Gap): void;
  abstract onHeartbeatFrag(heartbeat: HeartbeatFrag): void;
  protected abstract onNewHeartbeat(heartbeat: Heartbeat): void;

  onHeartbeat(heartbeat: Heartbeat, now: number): void {
    if (!this.heartbeats.accept(heartbeat.count, now)) return;
    if (heartbeat.liveliness) this.listener.onAsserted(this.writer);
    if (!this.closed) this.onNewHeartbeat(heartbeat);
  }

  protected isTooLarge(sampleSize: number): boolean {
    if (sampleSize <= this.host.maxSampleSize) return false;
    const { maxSampleSize, context } = this.host;
    context.diagnostics.warn(
      'oversizedSamples',
      this.remote.guid,
      `Writer ${this.remote.guid} sent a sample of ${sampleSize} bytes, which was dropped: ` +
        `limits.maxSampleSize allows ${maxSampleSize}.`,
    );
    return true;
  }

  close(): void {
    this.closed = true;
    this.reassembler.shed();
  }
}

/** Fragments of neighbouring samples may interleave; older ones will not be completed. */
const PARTIAL_SAMPLES = 4;

export class BestEffortWriterProxy<W> extends BaseWriterProxy<W> {
  private started = false;

  onData(change: ReceivedChange): void {
    const number = change.sequenceNumber;
    if (number < this.next) return;
    this.skipTo(number);
    if (this.isTooLarge(change.end - change.offset)) return this.skipTo(number + 1);
    this.next = number + 1;
    if (!this.closed) this.listener.onChange(change, this.writer);
  }

  /** What came before the first change that we saw is not lost. */
  private skipTo(number: number): void {
    const lost = this.started ? number - this.next : 0;
    this.started = true;
    this.next = number;
    if (this.reassembler.size > 0) this.reassembler.dropBelow(number);
    if (lost > 0) this.listener.onLost(lost, this.writer);
  }

  onDataFrag(data: Data): void {
    const number = data.sequenceNumber;
    if (number < this.next) return;
    if (!this.started) this.skipTo(number);
    if (this.isTooLarge(data.sampleSize)) return this.skipTo(number + 1);
    const change = this.reassembler.add(data, true);
    if (change) this.onData(change);
    else if (this.reassembler.size > PARTIAL_SAMPLES) this.abandon(this.reassembler.numbers()[0]);
  }

  private abandon(number: number): void {
    this.host.context.diagnostics.count(
      'incompleteSamples',
      `Fragments of a best-effort sample from ${this.remote.guid} never came. Use a reliable reader, or a ` +
        'larger socket buffer.',
    );
    this.skipTo(number + 1);
  }

  onGap({ runs }: Gap): void {
    if (runs.length === 0 || runs[1] <= this.next) return;
    if (runs[0] > this.next) this.skipTo(runs[0]);
    this.next = runs[1];
  }

  onHeartbeatFrag(): void {}

  protected onNewHeartbeat(): void {}
}
