import { encodeMessage, sequenceDistance, setSequence } from '../wire/message.js';
import { encodeHeartbeat } from '../wire/reliability-payloads.js';
import type { StreamContext } from './context.js';

const MAX_TRIES = 10;

/**
 * A client never announces how many messages it can hold, and eProsima's hangs for good on a sample with
 * more fragments than that. So a harmless message goes out early, numbered for the last slot in question.
 * Once it has arrived, harmless fillers close the gap, and the client's next ACKNACK tells if it was kept.
 */
export class SlotProbe {
  private readonly sequence: number;
  private fillersLeft: number;
  private tries = 0;
  private arrived = false;
  private wasKept: boolean | undefined;

  constructor(
    private readonly stream: number,
    private readonly first: number,
    slots: number,
    private readonly context: StreamContext,
    private readonly done: (holds: boolean, certain: boolean) => void,
  ) {
    this.sequence = (first + slots - 1) & 0xffff;
    this.fillersLeft = slots - 1;
    this.retry();
  }

  retry(): void {
    if (++this.tries > MAX_TRIES) return;
    const probe = this.harmlessMessage();
    setSequence(probe, this.sequence);
    this.context.transmit(probe);
  }

  nextFiller(): Buffer | undefined {
    if (this.fillersLeft === 0 || (!this.arrived && this.tries <= MAX_TRIES)) return undefined;
    this.fillersLeft--;
    return this.harmlessMessage();
  }

  isKept(firstUnacknowledged: number): boolean {
    return sequenceDistance(this.sequence, firstUnacknowledged) === 1;
  }

  /** Returns whether the probe is over. */
  onAckNack(firstUnacknowledged: number, missing: number): boolean {
    // A peer that has seen the probe asks for all before it; one bit alone may be a mere reminder.
    const asksForGap = firstUnacknowledged === this.first && (missing & 3) === 3;
    if (asksForGap && this.tries <= MAX_TRIES) this.arrived = true;
    if (firstUnacknowledged === this.sequence && this.wasKept === undefined) {
      // One more filler takes the probe's number, so that a late copy of it displaces nothing.
      this.wasKept = false;
      this.fillersLeft++;
    }
    if (!this.isKept(firstUnacknowledged)) return false;
    this.done(this.wasKept ?? true, this.arrived);
    return true;
  }

  /** A heartbeat for what is already acknowledged. */
  private harmlessMessage(): Buffer {
    const heartbeat = encodeHeartbeat(this.stream, this.first - 1, this.first - 1);
    return encodeMessage(this.context.address, this.stream, heartbeat);
  }
}
