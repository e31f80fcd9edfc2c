import type { Clock } from '../../../dcps/index.js';

/** Heavy load is this many messages in this many milliseconds: a short burst does not count. */
const MESSAGES = 256;
const PERIOD = 8;

/**
 * A turn of the event loop brings at most 32 datagrams, so under heavy load the agent would wake its DDS
 * readers thousands of times a second for a few samples each. This tells when to gather for longer.
 */
export class LoadGauge {
  private messages = 0;
  private countedFrom = -Infinity;
  private heavyUntil = -Infinity;

  constructor(private readonly clock: Clock) {}

  count(): void {
    if (++this.messages < MESSAGES) return;
    const now = this.clock.now();
    if (now - this.countedFrom < PERIOD) this.heavyUntil = now + PERIOD;
    this.countedFrom = now;
    this.messages = 0;
  }

  readonly isHeavy = (): boolean => this.clock.now() < this.heavyUntil;
}
