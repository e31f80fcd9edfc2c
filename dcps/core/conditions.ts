import type { Timer } from '../../rtps/index.js';
import { badParameter } from './errors.js';
import { STATUS_NAMES, type StatusName } from './statuses.js';
import { Waiters, type Timers, type WaitOptions } from './waiters.js';

/** Something that a WaitSet can wait for. */
export abstract class Condition {
  /** @internal */
  readonly waitSets = new Set<WaitSet>();
  /** @internal The clock of the entity behind the condition. */
  timers: Timers | undefined;

  abstract get triggerValue(): boolean;

  /** @internal */
  signal(): void {
    if (this.waitSets.size > 0) for (const waitSet of this.waitSets) waitSet.waiters.notify();
  }

  /** @internal The entity is closing: a wait that has nothing else left to wait for must not hang. */
  detachEverywhere(error: () => Error): void {
    for (const waitSet of this.waitSets) waitSet.abandon(this, error);
  }
}

/** A condition that the application triggers. */
export class GuardCondition extends Condition {
  #triggered = false;

  get triggerValue(): boolean {
    return this.#triggered;
  }

  set triggerValue(value: boolean) {
    this.#triggered = value;
    this.signal();
  }
}

/** Triggered while one of an entity's enabled statuses has changed since it was last read. */
export class StatusCondition extends Condition {
  #enabled: readonly StatusName[] = STATUS_NAMES;
  readonly #changes: () => StatusName[];

  /** @internal */
  constructor(changes: () => StatusName[], timers: Timers) {
    super();
    this.#changes = changes;
    this.timers = timers;
  }

  /** All of them by default. */
  get enabledStatuses(): readonly StatusName[] {
    return [...this.#enabled];
  }

  set enabledStatuses(names: readonly StatusName[]) {
    if (!Array.isArray(names) || names.some((name: StatusName) => !STATUS_NAMES.includes(name))) {
      throw badParameter('enabledStatuses', `a list from ${STATUS_NAMES.join(', ')}`, names);
    }
    this.#enabled = [...(names as StatusName[])];
    this.signal();
  }

  get triggerValue(): boolean {
    return this.#changes().some((name) => this.#enabled.includes(name));
  }
}

const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** For a WaitSet of guard conditions alone, which has no participant to ask for the time. */
function setSystemTimer(delay: number, callback: () => void): Timer {
  const handle = setTimeout(callback, Math.min(delay, LONGEST_TIMEOUT));
  return { cancel: () => clearTimeout(handle) };
}

/** Waits until any of several conditions is triggered. */
export class WaitSet {
  readonly #conditions = new Set<Condition>();
  readonly #timers: Timers = {
    setTimer: (delay, callback) =>
      this.conditions.find((condition) => condition.timers)?.timers?.setTimer(delay, callback) ??
      setSystemTimer(delay, callback),
  };
  /** @internal */
  waiters = new Waiters(this.#timers);

  constructor(conditions: Iterable<Condition> = []) {
    for (const condition of conditions) this.attach(condition);
  }

  get conditions(): Condition[] {
    return [...this.#conditions];
  }

  attach(condition: Condition): this {
    if (!(condition instanceof Condition)) throw badParameter('The argument', 'a condition', condition);
    this.#conditions.add(condition);
    condition.waitSets.add(this);
    this.waiters.notify();
    return this;
  }

  detach(condition: Condition): this {
    this.#conditions.delete(condition);
    condition.waitSets.delete(this);
    return this;
  }

  /** Resolves with the triggered conditions, at once if there are any. */
  wait(options?: WaitOptions): Promise<Condition[]> {
    const triggered = (): Condition[] | false => {
      const active = this.conditions.filter((condition) => condition.triggerValue);
      return active.length > 0 && active;
    };
    return this.waiters.until(triggered, () => 'a condition of the WaitSet', options);
  }

  /** @internal */
  abandon(condition: Condition, error: () => Error): void {
    this.detach(condition);
    if (this.#conditions.size > 0) return;
    this.waiters.close(error);
    this.waiters = new Waiters(this.#timers);
  }
}
