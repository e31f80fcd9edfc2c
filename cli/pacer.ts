import { setTimeout as sleep } from 'node:timers/promises';

/** A timer's lateness is made up for; after a longer pause than this, there is no burst. */
const MAX_LAG = 100;

/** Gives a function that resolves at once when first called, and then `rate` times a second. */
export function pacer(rate: number, signal: AbortSignal): () => Promise<void> {
  let due = -Infinity;
  return async () => {
    signal.throwIfAborted();
    const now = performance.now();
    if (now - due > MAX_LAG) due = now;
    if (due > now) await sleep(due - now, undefined, { signal });
    due += 1000 / rate;
  };
}
