/** Memory for typed arrays, and bulk copies of them. */
import { markAsUntransferable } from 'node:worker_threads';
import type { NumberArray, NumberArrayClass } from '../values/primitives.js';

export const HOST_IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** V8 keeps typed arrays up to this size in its heap, where they are cheap; larger ones cost a malloc. */
export const IN_HEAP_BYTES = 64;
/** Up to here a loop beats the views that a bulk copy needs. */
export const LOOPED_ELEMENTS = 32;

const SLAB_BYTES = 16384;
const MAX_POOLED_BYTES = 2048;
/** A shorter array would keep much more of a datagram alive than it uses. */
const MIN_BORROWED_BYTES = 512;

/** Arrays of middling size share slabs, as Node's Buffers do. A slab is never reused. */
export const pool = { slab: new ArrayBuffer(0) };
let used = SLAB_BYTES;

/** Returns the offset of `size` fresh bytes in `pool.slab`, which it may replace. */
export function claim(size: number): number {
  if (used + size > SLAB_BYTES) {
    pool.slab = new ArrayBuffer(SLAB_BYTES);
    markAsUntransferable(pool.slab);
    used = 0;
  }
  const offset = used;
  used += (size + 7) & ~7;
  return offset;
}

export function writeNumbers(numbers: NumberArray, bytes: Buffer, at: number): void {
  bytes.set(new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength), at);
}

/** For numbers in the host's byte order. */
export function readNumbers(
  array: NumberArrayClass,
  view: DataView,
  at: number,
  count: number,
  borrow: boolean,
): NumberArray {
  const size = count * array.BYTES_PER_ELEMENT;
  const start = view.byteOffset + at;
  if (borrow && size >= MIN_BORROWED_BYTES && start % array.BYTES_PER_ELEMENT === 0) {
    return new array(view.buffer, start, count);
  }
  const pooled = size <= MAX_POOLED_BYTES;
  const offset = pooled ? claim(size) : 0;
  const buffer = pooled ? pool.slab : Buffer.allocUnsafeSlow(size).buffer;
  const copy = new Uint8Array(buffer, offset, size);
  copy.set(new Uint8Array(view.buffer, start, size));
  return array === Uint8Array ? copy : new array(buffer, offset, count);
}
