import type { Timer } from '../../../dcps/index.js';
import { NO_STREAM, Submessage } from '../wire/constants.js';
import { encodeMessage, sequenceDistance, sequenceOf, type SubmessageReader } from '../wire/message.js';
import { BITMAP_SIZE, encodeAckNack } from '../wire/reliability-payloads.js';
import { InputStream } from './input-stream.js';
import { Reassembly } from './reassembly.js';

/** Messages ahead of the next one that are kept; eProsima's largest example sends this many at once. */
const WINDOW = 128;
/** When to remind a peer on a lossy link, counted from the reminder before. */
const REMINDER_DELAYS = [50, 100, 200, 400, 800];

export class ReliableInput extends InputStream {
  private next = 0;
  /** One past the highest number that the peer is known to have sent. */
  private announced = 0;
  private readonly held = new Map<number, Buffer>();
  private readonly reassembly = new Reassembly(this.id, this.context);
  private ackNackDue = false;
  private lossy = false;
  private reminder: Timer | undefined;

  receive(message: Buffer): void {
    const sequence = sequenceOf(message);
    const ahead = sequenceDistance(this.next, sequence);
    if (sequence !== this.announced) this.lossy = true;
    this.scheduleAckNack();
    if (ahead < 0 || this.held.has(sequence)) return;
    this.announce(sequence);
    if (ahead === 0 && this.tryOpen(message)) {
      this.next = (this.next + 1) & 0xffff;
    } else if (ahead < WINDOW && !this.context.budget.exceededBy(message.length)) {
      this.context.budget.take(message.length);
      this.held.set(sequence, message);
    }
    this.drain();
  }

  /** The first number of a HEARTBEAT is not heeded: a reliable stream never skips. */
  onHeartbeat(last: number): void {
    if (sequenceDistance(this.announced, last) >= 0) this.lossy = true;
    this.announce(last);
    this.scheduleAckNack();
  }

  /** Sends at once the ACKNACK that would leave at the end of the turn. */
  readonly flush = (): void => {
    if (!this.ackNackDue || this.closed) return;
    this.ackNackDue = false;
    this.sendAckNack(0);
    if (this.lossy) this.remind(0);
  };

  override close(): void {
    super.close();
    this.reminder?.cancel();
    this.reassembly.clear();
    for (const message of this.held.values()) this.context.budget.give(message.length);
    this.held.clear();
  }

  protected takeNext(): Buffer | undefined {
    const message = this.held.get(this.next);
    if (!message) return undefined;
    this.held.delete(this.next);
    this.context.budget.give(message.length);
    this.next = (this.next + 1) & 0xffff;
    this.scheduleAckNack();
    return message;
  }

  protected override handle(submessage: SubmessageReader): void {
    const whole = submessage.id === Submessage.FRAGMENT ? this.reassembly.add(submessage) : submessage;
    if (whole) super.handle(whole);
  }

  private announce(sequence: number): void {
    const ahead = sequenceDistance(this.next, sequence);
    if (ahead >= sequenceDistance(this.next, this.announced)) {
      this.announced = (this.next + Math.min(ahead + 1, WINDOW)) & 0xffff;
    }
  }

  /** One ACKNACK answers all that arrives in a turn. */
  private scheduleAckNack(): void {
    if (this.ackNackDue) return;
    this.ackNackDue = true;
    this.context.clock.defer(this.flush);
  }

  /** While the stream is stopped nothing is asked for, since any bit makes eProsima's client resend all. */
  private sendAckNack(missing: number): void {
    const { context } = this;
    const count = Math.min(BITMAP_SIZE, sequenceDistance(this.next, this.announced));
    for (let i = 0; i < count; i++) if (!this.held.has((this.next + i) & 0xffff)) missing |= 1 << i;
    const ackNack = encodeAckNack(this.id, this.next, context.accepts(this.id) ? missing : 0);
    context.transmit(encodeMessage(context.address, NO_STREAM, ackNack));
  }

  /** eProsima's client never heartbeats if it polls quickly, so ask in case its last message was lost. */
  private remind(round: number): void {
    this.reminder?.cancel();
    if (round === REMINDER_DELAYS.length) return;
    this.reminder = this.context.clock.setTimer(REMINDER_DELAYS[round], () => {
      this.sendAckNack(1);
      this.remind(round + 1);
    });
  }
}
