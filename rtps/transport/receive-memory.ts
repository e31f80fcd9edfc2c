/**
 * Node.js allocates every received datagram anew. At gigabits V8 answers that with full collections, and
 * glibc by giving the pages back each time, which together halve the rate. Nothing here happens below
 * 40 MB a second.
 */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

type Collect = (options: { type: 'minor' }) => void;

/** Less than what makes V8 start a full collection of a small heap. */
const COLLECT_AFTER = 4 << 20;
const WITHIN = 100;
/** glibc keeps twice the largest mapped block that it has seen freed, up to a block of 32 MiB. */
const KEPT_BLOCK = 31 << 20;

let collect: Collect | undefined;
let received = 0;
let since = 0;

/** The flag shows only in contexts that are created while it is set. */
function findCollector(): Collect {
  if (globalThis.gc) return globalThis.gc;
  setFlagsFromString('--expose-gc');
  const found = runInNewContext('globalThis.gc') as Collect | undefined;
  setFlagsFromString('--no-expose-gc');
  return found ?? (() => undefined);
}

/** Collects the young generation while the datagrams before this one are cheap to free. */
export function noteReceived(size: number, now: number): void {
  if (now - since > WITHIN) [received, since] = [0, now];
  if ((received += size) < COLLECT_AFTER) return;
  [received, since] = [0, now];
  if (!collect) {
    collect = findCollector();
    // Never touched, so it takes no memory.
    Buffer.allocUnsafeSlow(KEPT_BLOCK);
  }
  collect({ type: 'minor' });
}
