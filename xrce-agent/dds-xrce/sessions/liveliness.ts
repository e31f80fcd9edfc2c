import type { Clock, Timer } from '../../../dcps/index.js';

const PROBE_PERIOD = 200;
const MAX_PROBES = 3;

/** Probes a client that has been silent for its timeout, and gives it up if it does not answer. */
export class Liveliness {
  private heardAt: number;
  private probes = 0;
  private timer: Timer | undefined;

  constructor(
    private readonly timeout: number,
    private readonly clock: Clock,
    private readonly probe: () => void,
    private readonly expire: () => void,
  ) {
    this.heardAt = clock.now();
    this.check();
  }

  /** Any message counts: the answer of eProsima's client to a probe is not even well formed. */
  onHeard(): void {
    this.heardAt = this.clock.now();
    this.probes = 0;
  }

  stop(): void {
    this.timer?.cancel();
  }

  private check(): void {
    const left = this.heardAt + this.timeout - this.clock.now();
    if (left <= 0 && this.probes++ === MAX_PROBES) return this.expire();
    this.timer = this.clock.setTimer(left > 0 ? Math.ceil(left) : PROBE_PERIOD, () => this.check());
    if (left <= 0) this.probe();
  }
}
