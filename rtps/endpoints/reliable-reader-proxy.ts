import type { AckNack, NackFrag } from '../messages/submessages.js';
import type { ChangeSender } from './change-sender.js';
import { CountFilter, type RemoteEndpoint } from './context.js';
import { ReaderProxy } from './reader-proxy.js';
import { CYCLONE_REORDER_SPAN, Repairer } from './repairer.js';
import { SendWindow } from './send-window.js';

/** A reader that leaves a HEARTBEAT unanswered for this long no longer sets the pace for the others. */
const SILENT_AFTER = 750;
/**
 * One that knows the writer and ignores this many HEARTBEATs, while its participant answers ours, has not
 * matched it. Time alone would also condemn a reader that is frozen or cut off.
 */
const DORMANT_AFTER = 11;
const PROBE_AFTER_RETRIES = 4;
/** A fast exchange asks for an acknowledgement no more often than this. */
const HEARTBEAT_SPACING = 2;

export interface ProxyOwner {
  nextCount(): number;
  onDormant(reader: ReaderProxy): void;
}

/**
 * Nothing is sent until the reader has answered a HEARTBEAT: volatile readers take the first one that
 * they see as their starting point, and an address that does not answer gets little.
 */
export class ReliableReaderProxy extends ReaderProxy {
  private acked: number;
  /** The last change that a HEARTBEAT has mentioned. */
  private announced: number;
  /** The byte position up to which the reader has everything, counting fragments. */
  private confirmed: number;
  private dormant = false;
  private ignored = 0;
  private answeredAt = -Infinity;
  private openingRequests = 0;
  private readonly window: SendWindow;
  private repairer: Repairer | undefined;
  private readonly ackNacks = new CountFilter();
  private readonly nackFrags = new CountFilter();
  /** Whether the next NACK_FRAG is the first of its batch, and so names the lowest missing fragment. */
  private expectsLowestFragment = false;

  private bytesSinceHeartbeat = 0;
  private heartbeatWanted = true;
  private heartbeatAt = -Infinity;
  /** When the oldest unanswered HEARTBEAT left. */
  private askedAt = Infinity;
  private retryAt = Infinity;
  private retries = 0;

  constructor(
    sender: ChangeSender,
    remote: RemoteEndpoint,
    getsHistory: boolean,
    now: number,
    private readonly owner: ProxyOwner,
  ) {
    super(sender, remote, getsHistory, now);
    this.acked = this.sent;
    this.announced = remote.skipsAnnounced ? this.sent : this.joinedAt;
    this.confirmed = sender.history.positionOf(this.acked + 1);
    this.window = new SendWindow(remote.route.onHost);
  }

  get done(): number {
    return this.dormant ? this.sender.history.last : this.acked;
  }

  private get sentPosition(): number {
    return this.sender.history.positionOf(this.sent + 1) + this.fragments * this.sender.fragmentSize;
  }

  private get free(): number {
    return (
      this.window.size -
      (this.sent === this.acked && this.fragments === 0 ? 0 : this.sentPosition - this.confirmed)
    );
  }

  /** A quarter of the window at a time, so that acknowledgements return while the rest is on its way. */
  credit(): number {
    if (!this.ready) return 0;
    const { free } = this;
    const quarter = this.window.size / 4;
    if (free >= quarter) return quarter;
    // Filling each crumb of the window would make every acknowledgement free only a crumb.
    return free >= this.sender.history.position - this.sentPosition ? free : 0;
  }

  onSent(bytes: number): void {
    this.bytesSinceHeartbeat += bytes;
  }

  isSilent(now: number): boolean {
    return now - this.askedAt > SILENT_AFTER;
  }

  onAckNack({ missing, count, final }: AckNack, now: number): void {
    // Fast DDS and Connext ask for a first HEARTBEAT with a base of 0, and may reuse a count for it.
    if (missing.base > 0 && !this.ackNacks.accept(count, now)) return;
    this.askedAt = Infinity;
    this.heartbeatWanted ||= !final || missing.base === 0;
    if (missing.base === 0) return;
    if (!this.ready) {
      // A request for a first HEARTBEAT is not final and names nothing; some readers answer that way too.
      const opening = !final && missing.span === 0 && missing.base === 1;
      if (this.heartbeatAt === -Infinity || (opening && ++this.openingRequests < 4)) return;
      this.ready = true;
      this.dormant = false;
      this.onProgress();
    }
    this.expectsLowestFragment = true;
    this.window.onMentioned(missing.base - 1 + missing.span, missing.span >= CYCLONE_REORDER_SPAN, now);
    // Under steady loss no ACKNACK reaches as far as the latest change, so repairs are timed instead.
    const repairedAt = missing.base - 1 > this.acked ? this.repairer?.repairedAt : undefined;
    if (repairedAt !== undefined) this.window.onRoundTrip(now - repairedAt);
    this.acknowledge(Math.min(missing.base - 1, this.sender.history.last));
    if (missing.runs.length === 0) return;
    // Readers count as lost what a HEARTBEAT leaves behind, but not what a GAP does.
    if (missing.runs[0] < this.first) this.heartbeat(true, now);
    this.onRepaired(this.repairs.repairChanges(this.remote.route, missing, this.first, now));
  }

  private acknowledge(number: number): void {
    const { history } = this.sender;
    if (number > this.acked) {
      this.acked = number;
      if (number > this.sent) [this.sent, this.fragments] = [number, 0];
      this.confirm(history.positionOf(number + 1));
      this.onProgress();
    } else if (this.getsHistory && Math.max(number, history.first - 1) < this.acked) {
      // The reader forgot this writer, as after a lease that ran out on its side alone.
      this.acked = Math.max(number, history.first - 1);
      this.announced = Math.max(this.announced, this.sent);
      this.confirmed = history.positionOf(this.acked + 1);
    }
  }

  private confirm(position: number): void {
    if (position <= this.confirmed) return;
    this.window.onConfirmed(position - this.confirmed);
    this.confirmed = position;
    this.onProgress();
  }

  private onProgress(): void {
    this.retries = 0;
    this.retryAt = Infinity;
    this.repairer?.onProgress();
  }

  private get repairs(): Repairer {
    return (this.repairer ??= new Repairer(
      this.sender,
      this,
      this.window,
      this.remote.implementation === 'cyclone',
    ));
  }

  private onRepaired(sent: boolean): void {
    if (!sent) return;
    this.heartbeatWanted = true;
    this.window.onLoss(this.confirmed, this.sentPosition);
  }

  onNackFrag({ sequenceNumber, missing, count }: NackFrag, now: number): void {
    if (!this.ready || !this.nackFrags.accept(count, now)) return;
    const { history, fragmentSize } = this.sender;
    this.askedAt = Infinity;
    this.window.onMentioned(sequenceNumber, false, now);
    if (this.expectsLowestFragment && sequenceNumber === this.acked + 1) {
      const received = history.positionOf(sequenceNumber) + (missing.base - 1) * fragmentSize;
      // A reader short of memory drops a partial sample, and must be seen to advance when it starts again.
      if (this.remote.implementation === 'starling') this.confirmed = Math.min(this.confirmed, received);
      this.confirm(Math.min(received, this.sentPosition));
    }
    this.expectsLowestFragment = false;
    this.onRepaired(
      this.repairs.repairFragments(this.remote.route, sequenceNumber, missing, this.first, now),
    );
  }

  private get retryDelay(): number {
    if (!this.ready) return Math.min(25 * 2 ** this.retries, this.retries < 16 ? 400 : 5000);
    const patience = 2 * this.window.roundTrip + 1;
    return Math.min(Math.max(patience, this.retries < 24 ? 250 : 1000), 3000, patience * 1.4 ** this.retries);
  }

  maintain(now: number): number {
    const { history } = this.sender;
    const due = now >= this.retryAt;
    if (due) this.onTimeout(now);
    if (this.dormant && !this.getsHistory)
      this.joinedAt = this.sent = this.acked = this.announced = history.last;
    const waiting = !this.ready || this.acked < history.last;
    const unasked = this.bytesSinceHeartbeat;
    const idle = this.askedAt === Infinity && now >= this.heartbeatAt + HEARTBEAT_SPACING;
    if (
      due ||
      this.heartbeatWanted ||
      (unasked > 0 && (idle || unasked >= this.window.size / 4 || this.credit() <= 0))
    ) {
      this.heartbeat(!waiting, now);
      this.retryAt = Infinity;
    }
    if (!waiting) this.retryAt = Infinity;
    else if (this.retryAt === Infinity) this.retryAt = now + this.retryDelay;
    // The tail of a burst is asked about soon, however long a round trip once took.
    const hasTail = this.bytesSinceHeartbeat > 0 && this.askedAt === Infinity;
    return hasTail ? Math.min(this.retryAt, this.heartbeatAt + HEARTBEAT_SPACING) : this.retryAt;
  }

  private onTimeout(now: number): void {
    this.retries = Math.min(64, this.retries + 1);
    if (!this.ready && !this.dormant && this.introduced && this.retries > PROBE_AFTER_RETRIES)
      this.checkIgnored(now);
    // Others need not report how far a sample has got, so for them the clock opens the window.
    const midSample = this.fragments > 0 && this.acked === this.sent;
    if (midSample && this.remote.implementation !== 'starling' && !this.isSilent(now)) {
      this.confirmed = this.sentPosition;
      this.retries = 0;
    }
  }

  private checkIgnored(now: number): void {
    const answeredAt = this.remote.probe?.() ?? now;
    if (answeredAt === this.answeredAt) return;
    this.answeredAt = answeredAt;
    this.retries = PROBE_AFTER_RETRIES;
    this.dormant = ++this.ignored > DORMANT_AFTER;
    if (this.dormant) this.owner.onDormant(this);
  }

  heartbeat(final: boolean, now: number): void {
    const { first } = this;
    const last = Math.max(this.announced, first - 1, this.sent + (this.fragments > 0 ? 1 : 0));
    const count = this.owner.nextCount();
    const { writerId } = this.sender;
    // Without this, the reader would ask for fragments that are about to be sent anyway.
    if (this.fragments > 0 && this.remote.implementation === 'starling') {
      const progress = { sequenceNumber: this.sent + 1, lastFragment: this.fragments };
      this.remote.route.heartbeatFrag({ readerId: this.entityId, writerId, ...progress }, count);
    }
    this.remote.route.heartbeat({
      readerId: this.entityId,
      writerId,
      first,
      last,
      count,
      final,
      liveliness: false,
    });

    if (last > this.announced && this.fragments === 0) this.window.onAnnounced(last, now);
    this.announced = last;
    if (!final) this.askedAt = Math.min(this.askedAt, now);
    this.heartbeatAt = now;
    this.heartbeatWanted = false;
    this.bytesSinceHeartbeat = 0;
  }
}
