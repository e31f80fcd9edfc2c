import type { Waiters } from '../core/waiters.js';
import type { Sample } from './sample-info.js';

/** The options of `DataReader.samples`. */
export interface IterationOptions {
  /** Makes the iteration throw the signal's reason. */
  signal?: AbortSignal;
  /** Whether to yield the samples without data too, which tell of disposals and departed writers. */
  invalid?: boolean;
}

export interface SampleSource {
  readonly closed: boolean;
  readonly waiters: Waiters;
  /** How many iterations are under way. */
  iterators: number;
  takeOldest(invalid: boolean): Sample | undefined;
}

type Result<T> = IteratorResult<Sample<T>, undefined>;

/** Takes a reader's samples one by one. Not a generator, which would cost several promises for each. */
export class SampleIterator<T> implements AsyncIterableIterator<Sample<T>> {
  private readonly signal: AbortSignal | undefined;
  private readonly invalid: boolean;
  private done = false;
  /** Calls of `next` that wait, which a later one must not overtake. */
  private waiting = 0;

  constructor(
    private readonly source: SampleSource,
    { signal, invalid = false }: IterationOptions,
  ) {
    this.signal = signal;
    this.invalid = invalid;
    source.iterators++;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result<T>> {
    const result = this.waiting > 0 || this.signal?.aborted ? undefined : this.poll();
    if (result !== undefined) return Promise.resolve(result);
    this.waiting++;
    const check = (): Result<T> | undefined => {
      const found = this.poll();
      if (found) this.waiting--;
      return found;
    };
    const wait = this.source.waiters.until(check, () => 'a sample', this.signal && { signal: this.signal });
    if (this.signal) wait.catch(() => this.finish());
    return wait;
  }

  return(): Promise<Result<T>> {
    this.finish();
    this.source.waiters.notify();
    return Promise.resolve({ value: undefined, done: true });
  }

  private poll(): Result<T> | undefined {
    if (this.done || this.source.closed) return { value: undefined, done: true };
    const value = this.source.takeOldest(this.invalid) as Sample<T> | undefined;
    return value === undefined ? undefined : { value, done: false };
  }

  private finish(): void {
    if (!this.done) this.source.iterators--;
    this.done = true;
  }
}
