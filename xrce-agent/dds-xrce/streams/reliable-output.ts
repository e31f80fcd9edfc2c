import type { Timer } from '../../../dcps/index.js';
import { Flag, NO_STREAM, Submessage } from '../wire/constants.js';
import {
  encodeMessage,
  headerSize,
  sequenceDistance,
  setSequence,
  SUBHEADER_SIZE,
  submessageSize,
  writeSubmessage,
  type Outgoing,
} from '../wire/message.js';
import { encodeHeartbeat } from '../wire/reliability-payloads.js';
import type { StreamContext } from './context.js';
import { SlotProbe } from './slot-probe.js';

const MIN_HEARTBEAT_PERIOD = 20;
const MAX_HEARTBEAT_PERIOD = 200;
const MAX_BACKOFF = 1000;
/** Heartbeats stop after this many go unanswered, some 30 s, and go on when the peer is heard. */
const MAX_UNANSWERED = 32;

interface Unacknowledged {
  message: Buffer;
  sentAt: number;
  resent: boolean;
}

export class ReliableOutput {
  /** The number of the oldest message in flight, or else of the next. */
  private first = 0;
  private readonly inFlight: Unacknowledged[] = [];
  private readonly waiting: Buffer[] = [];
  private roundTrip = 60;
  private unanswered = 0;
  private timer: Timer | undefined;
  private probe: SlotProbe | undefined;

  constructor(
    readonly id: number,
    private readonly context: StreamContext,
  ) {}

  /** Messages that wait for room in the window. */
  get backlog(): number {
    return this.waiting.length;
  }

  /** Whether a message would leave at once. */
  get writable(): boolean {
    return this.inFlight.length < this.context.window && !this.probe;
  }

  get acknowledged(): boolean {
    return this.inFlight.length === 0 && !this.probe;
  }

  /** The bytes of a submessage that one fragment carries. */
  get fragmentSize(): number {
    return this.context.mtu - headerSize(this.context.address.sessionId) - SUBHEADER_SIZE;
  }

  send(submessage: Outgoing): void {
    const size = submessageSize(submessage);
    if (size <= this.fragmentSize + SUBHEADER_SIZE) {
      this.enqueue(submessage);
    } else {
      const whole = Buffer.allocUnsafe(size);
      writeSubmessage(whole, 0, submessage);
      for (let at = 0, end = this.fragmentSize; at < size; at = end, end += this.fragmentSize) {
        this.enqueue({
          id: Submessage.FRAGMENT,
          flags: end >= size ? Flag.LAST : 0,
          body: whole.subarray(at, end),
        });
      }
    }
    this.fillWindow();
  }

  /** Finds out whether the peer can hold this many messages. Call it only when all is acknowledged. */
  probeSlots(slots: number, done: (holds: boolean, certain: boolean) => void): void {
    this.probe = new SlotProbe(this.id, this.first, slots, this.context, done);
    this.restartTimer();
  }

  onAckNack(first: number, missing: number): void {
    const count = sequenceDistance(this.first, first);
    // The peer acknowledges a probe that it kept, though that was never in flight.
    const keptProbe = this.probe?.isKept(first) && count === this.inFlight.length + 1;
    if (count < 0 || (count > this.inFlight.length && !keptProbe)) return;
    const now = this.context.clock.now();
    for (const { message, sentAt, resent } of this.inFlight.splice(0, count)) {
      this.context.budget.give(message.length);
      if (!resent) this.roundTrip += (Math.min(now - sentAt, MAX_BACKOFF) - this.roundTrip) / 8;
    }
    this.first = first;
    const probed = this.probe?.onAckNack(first, missing);
    if (probed) this.probe = undefined;
    this.resend(missing, now);
    // Only progress puts the heartbeat off, or a peer that repeats itself could starve it.
    if (count > 0 || this.unanswered > 1) {
      this.unanswered = 0;
      this.restartTimer();
    }
    this.fillWindow();
    if (count > 0) this.context.onAcknowledged();
  }

  onPeerHeard(): void {
    if (this.unanswered < MAX_UNANSWERED) return;
    this.unanswered = 0;
    this.restartTimer();
  }

  close(): void {
    this.timer?.cancel();
    for (const { message } of this.inFlight.splice(0)) this.context.budget.give(message.length);
    for (const message of this.waiting.splice(0)) this.context.budget.give(message.length);
  }

  private enqueue(submessage: Outgoing): void {
    const message = encodeMessage(this.context.address, this.id, submessage);
    this.context.budget.take(message.length);
    this.waiting.push(message);
  }

  private fillWindow(): void {
    while (this.inFlight.length < this.context.window) {
      const message = this.probe ? this.probe.nextFiller() : this.waiting.shift();
      if (!message) break;
      if (this.probe) this.context.budget.take(message.length);
      setSequence(message, this.first + this.inFlight.length);
      // A client that saw the probe asks for every filler, also those on their way.
      this.inFlight.push({ message, sentAt: this.context.clock.now(), resent: this.probe !== undefined });
      this.context.transmit(message);
    }
    if (!this.timer) this.restartTimer();
  }

  /** A loss is reported by every message that follows it, so a repair gets a round trip to arrive. */
  private resend(missing: number, now: number): void {
    for (let i = 0; missing >> i !== 0 && i < this.inFlight.length; i++) {
      const entry = this.inFlight[i];
      if (!(missing & (1 << i)) || (entry.resent && now - entry.sentAt < this.roundTrip)) continue;
      entry.resent = true;
      entry.sentAt = now;
      this.context.transmit(entry.message);
    }
  }

  private restartTimer(): void {
    this.timer?.cancel();
    this.timer = undefined;
    if (this.acknowledged || this.unanswered >= MAX_UNANSWERED) return;
    const period = Math.min(Math.max(3 * this.roundTrip, MIN_HEARTBEAT_PERIOD), MAX_HEARTBEAT_PERIOD);
    const backoff = 2 ** Math.max(0, this.unanswered - 3);
    this.timer = this.context.clock.setTimer(Math.min(period * backoff, MAX_BACKOFF), () => this.onTimer());
  }

  private onTimer(): void {
    const { context, first, inFlight } = this;
    this.unanswered++;
    this.restartTimer();
    if (inFlight.length > 0) {
      const heartbeat = encodeHeartbeat(this.id, first, first + inFlight.length - 1);
      context.transmit(encodeMessage(context.address, NO_STREAM, heartbeat));
    } else {
      this.probe?.retry();
      this.fillWindow();
    }
  }
}
