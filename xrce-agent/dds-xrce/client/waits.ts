import type { Clock } from '../../../dcps/index.js';

/** Promises that settle when a condition comes true. */
export class Waits {
  private readonly checks = new Set<(error?: Error) => void>();
  private failure: Error | undefined;

  constructor(private readonly clock: Clock) {}

  /** Resolves with whether the condition came true in time. */
  until(condition: () => boolean, timeout: number): Promise<boolean> {
    if (this.failure) return Promise.reject(this.failure);
    if (condition()) return Promise.resolve(true);
    return new Promise((resolve, reject) => {
      const end = (met: boolean, error?: Error): void => {
        this.checks.delete(check);
        timer.cancel();
        if (error) reject(error);
        else resolve(met);
      };
      const check = (error?: Error): void => {
        if (error || condition()) end(true, error);
      };
      const timer = this.clock.setTimer(timeout, () => end(false));
      this.checks.add(check);
    });
  }

  notify(): void {
    for (const check of this.checks) check();
  }

  /** Rejects these and all later waits. */
  fail(error: Error): void {
    this.failure = error;
    for (const check of this.checks) check(error);
  }
}
