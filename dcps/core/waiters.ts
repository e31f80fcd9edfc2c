import type { Clock, Timer } from '../../rtps/index.js';
import { badParameter, TimeoutError } from './errors.js';

/** What every wait takes. */
export interface WaitOptions {
  /** Milliseconds until the wait rejects with a `TimeoutError`; no limit by default. */
  timeout?: number;
  /** Makes the wait reject with the signal's reason. */
  signal?: AbortSignal;
}

export type Timers = Pick<Clock, 'setTimer'>;

/** Resolves when this turn of the event loop ends. */
export function endOfTurn(clock: Clock): Promise<void> {
  return new Promise((resolve) => clock.defer(resolve));
}

/** Calls `fail` on timeout or abort, until the returned function is called. Throws if aborted already. */
export function limitWait(
  timers: Timers,
  options: WaitOptions | undefined,
  awaited: () => string,
  fail: (error: unknown) => void,
): () => void {
  checkWaitOptions(options);
  const { timeout = Infinity, signal } = options ?? {};
  let timer: Timer | undefined;
  if (timeout !== Infinity) {
    timer = timers.setTimer(timeout, () =>
      fail(new TimeoutError(`Timed out after ${timeout} ms waiting for ${awaited()}`)),
    );
  }
  const abort = (): void => fail(signal?.reason);
  signal?.addEventListener('abort', abort);
  return () => {
    timer?.cancel();
    signal?.removeEventListener('abort', abort);
  };
}

export function checkWaitOptions(options: WaitOptions | undefined): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null) {
    throw badParameter('The options', 'an object such as { timeout: 1000 }', options);
  }
  const { timeout, signal } = options;
  if (timeout !== undefined && !(typeof timeout === 'number' && timeout >= 0)) {
    throw badParameter('timeout', 'a number of milliseconds, 0 or more', timeout);
  }
  signal?.throwIfAborted();
}

/** Reads the arguments of `waitForReaders` and `waitForWriters`. */
export function countedWait(
  first: number | (WaitOptions & { count?: number }) | undefined,
  second: WaitOptions | undefined,
): { count: number; options: WaitOptions | undefined } {
  const count = (typeof first === 'object' ? first?.count : first) ?? 1;
  if (!Number.isInteger(count) || count < 0) throw badParameter('count', 'a whole number', count);
  return { count, options: typeof first === 'object' ? first : second };
}

interface Waiter {
  poll(): void;
  fail(error: unknown): void;
}

/** Promises that wait for something to become true of one object. */
export class Waiters {
  private readonly waiting = new Set<Waiter>();
  private closedWith: (() => Error) | undefined;

  constructor(private readonly timers: Timers) {}

  get size(): number {
    return this.waiting.size;
  }

  /** Resolves with the first result of `check`, now or on a `notify`, that is neither undefined nor false. */
  until<T>(check: () => T | undefined | false, awaited: () => string, options?: WaitOptions): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.closedWith) throw this.closedWith();
      const end = (): void => {
        this.waiting.delete(waiter);
        release();
      };
      const waiter: Waiter = {
        poll: () => {
          try {
            const result = check();
            if (result === undefined || result === false) return;
            end();
            resolve(result);
          } catch (error) {
            waiter.fail(error);
          }
        },
        fail: (error) => {
          end();
          reject(error);
        },
      };
      const release = limitWait(this.timers, options, awaited, waiter.fail);
      this.waiting.add(waiter);
      waiter.poll();
    });
  }

  notify(): void {
    if (this.waiting.size > 0) for (const waiter of this.waiting) waiter.poll();
  }

  /** Rejects every wait that one last check does not settle, and all later ones. */
  close(error: () => Error): void {
    this.notify();
    this.closedWith = error;
    for (const waiter of this.waiting) waiter.fail(error());
  }
}
