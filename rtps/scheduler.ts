import type { Clock, Timer } from './environment.js';
import type { MessageBuilder, Outbox } from './messages/message-builder.js';
import { SlabPool } from './messages/slab-pool.js';

/** Something with submessages to send when the turn ends. */
export interface Task {
  /** The scheduler's own mark. */
  scheduled: boolean;
  transmit(now: number): void;
  /** Runs once the turn's datagrams have left, so it may call listeners. */
  settle?(now: number): void;
}

/** Gathers what one turn of the event loop wants to send, and sends it when the turn ends. */
export class Scheduler implements Outbox {
  readonly slabs = new SlabPool();
  /** Set when a datagram arrives. */
  hasReceived = false;
  private tasks: Task[] = [];
  private unsettled: Task[] = [];
  private readonly builders: MessageBuilder[] = [];
  private deferred = false;
  private sending = false;

  constructor(
    private readonly clock: Clock,
    private readonly lingers?: () => boolean,
  ) {}

  schedule(task: Task): void {
    if (task.scheduled) return;
    task.scheduled = true;
    this.tasks.push(task);
    this.wake();
  }

  opened(builder: MessageBuilder): void {
    this.builders.push(builder);
    if (!this.sending) this.wake();
  }

  private wake(): void {
    if (this.deferred) return;
    this.deferred = true;
    if (this.lingers?.()) return void this.clock.setTimer(1, this.endTurn);
    this.clock.defer(this.endTurn);
    // A first reply does not wait for the loop to find its sockets empty; the rest of the turn is batched.
    if (this.hasReceived) this.clock.soon?.(this.send);
  }

  private readonly endTurn = (): void => {
    this.deferred = this.hasReceived = false;
    this.flush();
  };

  private readonly send = (): void => {
    const { tasks, builders } = this;
    if (tasks.length === 0 && builders.length === 0) return;
    const now = this.clock.now();
    this.tasks = [];
    this.sending = true;
    for (const task of tasks) task.scheduled = false;
    for (const task of tasks) task.transmit(now);
    for (const builder of builders) builder.send();
    builders.length = 0;
    this.sending = false;
    this.unsettled = this.unsettled.length === 0 ? tasks : this.unsettled.concat(tasks);
  };

  flush(): void {
    this.send();
    this.slabs.recycle();
    const { unsettled } = this;
    const now = this.clock.now();
    this.unsettled = [];
    for (const task of unsettled) task.settle?.(now);
  }
}

/** One timer for the earliest of many deadlines. It may ring early, and is then set again. */
export class Alarm {
  private timer: Timer | undefined;
  private deadline = Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => void,
  ) {}

  setBy(deadline: number, now: number): void {
    if (deadline >= this.deadline) return;
    this.cancel();
    this.deadline = deadline;
    this.timer = this.clock.setTimer(Math.max(1, Math.ceil(deadline - now)), () => {
      this.deadline = Infinity;
      this.ring();
    });
  }

  cancel(): void {
    this.timer?.cancel();
    this.deadline = Infinity;
  }
}
