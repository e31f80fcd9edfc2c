import type { Clock, Timer } from '../../../dcps/index.js';
import type { ReadSpecification } from '../wire/read-data.js';
import type { SampleSource } from './middleware.js';

/** `busy` waits for `pump`; `congested` is tried again shortly. */
export type Offer = 'sent' | 'dropped' | 'busy' | 'congested';

const CONGESTION_RETRY = 5;

/** One READ_DATA in force: it passes samples on as its delivery control allows. */
export class Delivery {
  private remaining: number;
  private readonly endsAt: number;
  /** A bucket of one second's bytes. A larger sample needs it full, and overdraws it. */
  private allowance: number;
  private lastSentAt = -Infinity;
  private timer: Timer | undefined;
  private pumping = false;

  constructor(
    private readonly source: SampleSource,
    private readonly read: ReadSpecification,
    private readonly clock: Clock,
    private readonly offer: (sample: Uint8Array) => Offer,
  ) {
    this.remaining = read.maxSamples;
    this.endsAt = clock.now() + read.maxElapsedTime;
    this.allowance = read.maxBytesPerSecond;
    source.onAvailable = this.pump;
  }

  readonly pump = (): void => {
    if (this.pumping || this.timer) return;
    this.pumping = true;
    try {
      while (this.remaining > 0 && this.step());
    } finally {
      this.pumping = false;
    }
  };

  stop(): void {
    this.remaining = 0;
    this.timer?.cancel();
    this.source.onAvailable = undefined;
  }

  private step(): boolean {
    const sample = this.source.peek();
    const now = this.clock.now();
    if (!sample || now > this.endsAt) return false;
    const { maxBytesPerSecond: rate, minPacePeriod } = this.read;
    const elapsed = now - this.lastSentAt;
    const allowance = rate === Infinity ? rate : Math.min(rate, this.allowance + (elapsed * rate) / 1000);
    const shortfall = Math.min(sample.length, rate) - allowance;
    const wait = Math.max(minPacePeriod - elapsed, shortfall > 0 ? (1000 * shortfall) / rate : 0);
    if (wait > 0) return this.retryAfter(Math.ceil(wait));
    const outcome = this.offer(sample);
    if (outcome === 'busy') return false;
    if (outcome === 'congested') return this.retryAfter(CONGESTION_RETRY);
    if (outcome === 'sent') {
      this.remaining--;
      this.allowance = allowance - sample.length;
      this.lastSentAt = now;
    }
    this.source.shift();
    return true;
  }

  private retryAfter(delay: number): false {
    this.timer = this.clock.setTimer(delay, () => {
      this.timer = undefined;
      this.pump();
    });
    return false;
  }
}
