/** How long the event loop stays awake after a datagram, and the gap that counts as dense, in milliseconds. */
const PATIENCE = 0.15;
/** A lone sample and its acknowledgement must not start it. */
const DENSE_AFTER = 8;

let latestAt = -Infinity;
let streak = 0;
let polling = false;

function poll(): void {
  polling = performance.now() - latestAt < PATIENCE;
  if (polling) setImmediate(poll);
}

/**
 * Waking a sleeping core can take longer than a round trip, above all in a virtual machine. So while
 * datagrams follow each other closely, the event loop polls between them instead of sleeping.
 */
export function pollWhileDense(now: number): void {
  streak = now - latestAt < PATIENCE ? Math.min(2 * DENSE_AFTER, streak + 1) : streak >> 1;
  latestAt = now;
  if (polling || streak < DENSE_AFTER) return;
  polling = true;
  setImmediate(poll);
}
