import { TimeoutError, Waiters, type DomainParticipant, type WaitOptions } from '../dcps/index.js';
import { RosError } from './errors.js';

export type Clock = DomainParticipant['clock'];

/** The waits of one entity. Each ends by its condition, its timeout, its signal or the entity's closing. */
export class Waits {
  readonly #waiters: Waiters;
  readonly #running = new Set<AbortController>();
  #closed: Error | undefined;

  constructor(private readonly clock: Clock) {
    this.#waiters = new Waiters(clock);
  }

  get size(): number {
    return this.#running.size;
  }

  /** Gives `steps` one signal for all that may end them. `explain` says what a timeout found missing. */
  async limit<T>(
    { timeout = Infinity, signal }: WaitOptions,
    explain: () => string,
    steps: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    if (typeof timeout !== 'number' || !(timeout >= 0)) {
      throw new RosError(`A timeout is a number of milliseconds, not ${String(timeout)}.`);
    }
    if (this.#closed) throw this.#closed;
    signal?.throwIfAborted();
    const controller = new AbortController();
    const abort = (): void => controller.abort(signal?.reason);
    const timer = this.clock.setTimer(timeout, () =>
      controller.abort(new TimeoutError(`Timed out after ${timeout} ms: ${explain()}`)),
    );
    signal?.addEventListener('abort', abort);
    this.#running.add(controller);
    try {
      return await steps(controller.signal);
    } finally {
      timer.cancel();
      signal?.removeEventListener('abort', abort);
      this.#running.delete(controller);
    }
  }

  /** Resolves with the first truthy result of `probe`, which is asked now and on each `notify`. */
  until<T>(probe: () => T | undefined | false, options: WaitOptions, explain: () => string): Promise<T> {
    return this.limit(options, explain, (signal) =>
      this.#waiters.until(() => probe() || undefined, explain, { signal }),
    );
  }

  notify(): void {
    this.#waiters.notify();
  }

  close(reason: Error): void {
    this.#closed = reason;
    for (const controller of this.#running) controller.abort(reason);
  }
}

export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
