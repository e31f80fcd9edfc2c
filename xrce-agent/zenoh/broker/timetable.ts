import type { Clock, Timer } from '../../../dcps/index.js';
import type { Schedule } from '../wire/messages.js';

/** A device may have no calendar, so a smaller origin counts from the commit; this one is 2001 in Unix time. */
const UNIX_ORIGINS = 1e12;

/** The intervals of a periodic subscription. */
export class Timetable {
  private readonly start: number;
  private timer: Timer | undefined;

  constructor(
    private readonly schedule: Schedule,
    private readonly clock: Clock,
    private readonly onOpen: () => void,
  ) {
    const { origin } = schedule;
    this.start = clock.now() + (origin >= UNIX_ORIGINS ? origin - clock.wallClock() : origin);
  }

  get isOpen(): boolean {
    const elapsed = this.clock.now() - this.start;
    return elapsed >= 0 && elapsed % this.schedule.period < this.schedule.duration;
  }

  /** Has `onOpen` called when the next interval begins. It is called even if the timer is too late for it. */
  awaitOpening(): void {
    const { period } = this.schedule;
    const elapsed = this.clock.now() - this.start;
    this.timer ??= this.clock.setTimer(elapsed < 0 ? -elapsed : period - (elapsed % period), () => {
      this.timer = undefined;
      this.onOpen();
    });
  }

  close(): void {
    this.timer?.cancel();
  }
}
