import type { Clock, Timer } from '../../rtps/index.js';

interface Alarm<T> {
  target: T;
  due: number;
  slot: number;
}

/** Any number of due times on one timer: a binary heap, with at most one alarm for each target. */
export class AlarmQueue<T> {
  private readonly heap: Alarm<T>[] = [];
  private readonly alarms = new Map<T, Alarm<T>>();
  private timer: Timer | undefined;
  private timerDue = Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly onDue: (target: T, now: number) => void,
  ) {}

  get size(): number {
    return this.heap.length;
  }

  has(target: T): boolean {
    return this.alarms.has(target);
  }

  /** `due` is on the monotonic clock; `Infinity` cancels. */
  set(target: T, due: number): void {
    this.cancel(target);
    if (due === Infinity) return;
    const alarm = { target, due, slot: this.heap.length };
    this.alarms.set(target, alarm);
    this.heap.push(alarm);
    this.settle(alarm);
    this.arm();
  }

  cancel(target: T): void {
    if (this.heap.length === 0) return;
    const alarm = this.alarms.get(target);
    if (!alarm) return;
    this.alarms.delete(target);
    const last = this.heap.pop()!;
    if (last === alarm) return;
    last.slot = alarm.slot;
    this.settle(last);
  }

  /** Fires what is due, without waiting for the timer. */
  poll(): void {
    if (this.heap.length === 0) return;
    const now = this.clock.now();
    while (this.heap.length > 0 && this.heap[0].due <= now) {
      const { target } = this.heap[0];
      this.cancel(target);
      this.onDue(target, now);
    }
  }

  clear(): void {
    this.heap.length = 0;
    this.alarms.clear();
    this.timer?.cancel();
    this.timerDue = Infinity;
  }

  private arm(): void {
    if (this.heap.length === 0 || this.heap[0].due >= this.timerDue) return;
    this.timer?.cancel();
    this.timerDue = this.heap[0].due;
    // Never 0: rounding could otherwise leave an alarm forever a hair short of due.
    this.timer = this.clock.setTimer(Math.max(this.timerDue - this.clock.now(), 0.001), () => {
      this.timerDue = -Infinity;
      this.poll();
      this.timerDue = Infinity;
      this.arm();
    });
  }

  /** Moves an alarm up or down from its slot to where it belongs. */
  private settle(alarm: Alarm<T>): void {
    const { heap } = this;
    for (;;) {
      let next = (alarm.slot - 1) >> 1;
      if (next < 0 || heap[next].due <= alarm.due) {
        next = alarm.slot * 2 + 1;
        if (next + 1 < heap.length && heap[next + 1].due < heap[next].due) next++;
        if (next >= heap.length || heap[next].due >= alarm.due) break;
      }
      heap[alarm.slot] = heap[next];
      heap[next].slot = alarm.slot;
      alarm.slot = next;
    }
    heap[alarm.slot] = alarm;
  }
}
