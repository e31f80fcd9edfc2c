/** Bulk copies of typed arrays, for generated code. */
import type { NumberArray, NumberArrayClass } from '../values/primitives.js';
import { allocate, arrayPool, MAX_POOLED_BYTES } from './memory.js';

export const HOST_IS_LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** V8 keeps typed arrays up to this size in its heap, where they are cheap; larger ones cost a malloc. */
export const IN_HEAP_BYTES = 64;
/** Up to here a loop beats the views that a bulk copy needs. */
export const LOOPED_ELEMENTS = 32;

/** A shorter array would keep much more of a datagram alive than it uses. */
const MIN_BORROWED_BYTES = 512;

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
  const offset = pooled ? arrayPool.claim(size) : 0;
  const buffer = pooled ? arrayPool.slab.buffer : allocate(size);
  const copy = new Uint8Array(buffer, offset, size);
  copy.set(new Uint8Array(view.buffer, start, size));
  return array === Uint8Array ? copy : new array(buffer, offset, count);
}
