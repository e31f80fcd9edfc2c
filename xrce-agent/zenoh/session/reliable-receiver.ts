import type { Frag, Sequenced, Synch } from '../wire/messages.js';
import type { ChannelContext } from './context.js';
import { Reassembler } from './fragments.js';

const MAX_EARLY = 1024;
/** zhe reads no longer a mask. */
const MASK_BITS = 31;
/** A sender that never sets S is still acknowledged this often. */
const ACK_EVERY = 32;

/** The receiving end of a reliable channel, which delivers in order and asks for what is missing. */
export class ReliableReceiver {
  /** The number to deliver next. */
  next = 0;
  /** One past the highest number known to have been sent. */
  private end = 0;
  private started = false;
  private reported = 0;
  private pauses = 0;
  private readonly early = new Map<number, { message: Sequenced; marker: Frag | undefined; cost: number }>();
  /** Numbers that were delivered and may not be acknowledged yet, oldest first. */
  private readonly holds = new Set<{ number: number }>();
  private readonly reassembler: Reassembler;

  constructor(
    private readonly conduit: number,
    private readonly context: ChannelContext,
    deliver: (message: Sequenced) => void,
  ) {
    this.reassembler = new Reassembler(context, deliver);
  }

  /** `cost` is the size of the batch, all of which a kept message holds on to. */
  receive(message: Sequenced, marker: Frag | undefined, cost: number): void {
    const ahead = this.context.space.distance(this.next, message.sn);
    const number = this.next + ahead;
    if (number >= this.end) this.end = number + 1;
    if (ahead === 0 && this.pauses === 0 && !this.early.has(number)) {
      this.deliver(message, marker);
      if (this.early.size > 0) this.drain();
    } else if (ahead >= 0 && ahead < MAX_EARLY && !this.early.has(number) && this.context.budget.take(cost)) {
      this.early.set(number, { message, marker, cost });
    }
    const missing = this.end > this.next && this.pauses === 0;
    if (message.sync || missing || this.next - this.reported >= ACK_EVERY) this.acknowledgeSoon();
  }

  onSynch({ sn, count, sync }: Synch): void {
    const { space } = this.context;
    let end = this.next + space.distance(this.next, sn);
    // The first Synch may start the channel anywhere.
    if (!this.started && end < count) end += space.size;
    const oldest = end - Math.min(count, space.size / 2);
    if (oldest > this.next && Number.isSafeInteger(end)) {
      if (this.started)
        this.context.onProblem('skipped', 'the peer no longer has reliable messages that never came');
      for (const [number, { cost }] of this.early)
        if (number < oldest && this.early.delete(number)) this.context.budget.give(cost);
      this.next = this.reported = oldest;
    }
    this.started = true;
    this.end = Math.max(this.end, this.next, Math.min(end, this.next + space.size / 2));
    this.drain();
    if (sync || this.end > this.next) this.acknowledgeSoon();
  }

  /** Delivers and acknowledges nothing more, and so holds the sender back, until the function is called. */
  pause(): () => void {
    this.pauses++;
    return () => {
      this.pauses--;
      this.drain();
      this.acknowledgeSoon();
    };
  }

  /** Leaves the message that is being delivered unacknowledged until the function is called. */
  hold(): () => void {
    const hold = { number: this.next - 1 };
    this.holds.add(hold);
    return () => this.holds.delete(hold) && this.acknowledgeSoon();
  }

  private deliver(message: Sequenced, marker: Frag | undefined): void {
    this.started = true;
    this.next++;
    this.reassembler.push(message, marker);
  }

  private drain(): void {
    while (this.pauses === 0) {
      const kept = this.early.get(this.next);
      if (!kept) return;
      this.early.delete(this.next);
      this.context.budget.give(kept.cost);
      this.deliver(kept.message, kept.marker);
    }
  }

  private acknowledgeSoon(): void {
    this.context.batcher.beforeFlush(this.acknowledge);
  }

  private readonly acknowledge = (): void => {
    const [held] = this.holds;
    const { next, end } = this;
    let mask: number | undefined;
    // A request also acknowledges all before it, so it must wait for the holds.
    if (end > next && !held && this.pauses === 0) {
      mask = 0;
      for (let i = 0; i < MASK_BITS && next + 1 + i < end; i++)
        if (!this.early.has(next + 1 + i)) mask |= 1 << i;
    }
    this.reported = next;
    const sn = this.context.space.toWire(held?.number ?? next);
    this.context.batcher.addMessage(this.conduit, { kind: 'acknack', sn, mask });
  };
}
