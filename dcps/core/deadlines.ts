import type { Clock } from '../../rtps/index.js';
import { AlarmQueue } from './alarm-queue.js';

export interface Watched {
  /** When the current period began, or -1 while no deadline applies. */
  renewedAt: number;
}

/** DEADLINE for the instances of one endpoint. A sample costs one store; the alarm looks when it fires. */
export class Deadlines<T extends Watched> {
  period = Infinity;
  private readonly alarms: AlarmQueue<T>;

  constructor(
    private readonly clock: Clock,
    onMissed: (instance: T, periods: number) => void,
  ) {
    this.alarms = new AlarmQueue(clock, (instance, now) => {
      // A period of 0 is always missed, and is counted once a millisecond.
      const period = Math.max(this.period, 1);
      const periods = Math.floor((now - instance.renewedAt) / period + 1e-9);
      instance.renewedAt += periods * period;
      this.alarms.set(instance, instance.renewedAt + period);
      if (periods > 0) onMissed(instance, periods);
    });
  }

  renew(instance: T): void {
    if (this.period === Infinity) return;
    const now = this.clock.now();
    if (instance.renewedAt < 0) this.alarms.set(instance, now + this.period);
    instance.renewedAt = now;
  }

  stop(instance: T): void {
    instance.renewedAt = -1;
    this.alarms.cancel(instance);
  }

  /** A new period starts now for each of the live instances. */
  setPeriod(period: number, live: () => Iterable<T>): void {
    if (period === this.period) return;
    this.period = period;
    for (const instance of live()) {
      this.stop(instance);
      this.renew(instance);
    }
  }

  close(): void {
    this.alarms.clear();
  }
}
