/** Memory for payloads and typed arrays. Allocating an ArrayBuffer costs more than coding a small sample. */
import { markAsUntransferable } from 'node:worker_threads';
import type { Serializer } from '../sample-codec.js';

/** Two views of the same bytes, from the start of `buffer` unless they came from a caller. */
export interface Memory {
  buffer: ArrayBufferLike;
  bytes: Buffer;
  view: DataView;
}

const SLAB_BYTES = 16384;
export const MAX_POOLED_BYTES = 4096;

export function memoryOf(buffer: ArrayBufferLike, offset = 0, length = buffer.byteLength): Memory {
  return { buffer, bytes: Buffer.from(buffer, offset, length), view: new DataView(buffer, offset, length) };
}

/** Small results share slabs, as Node's Buffers do. Bytes that were handed out are never used again. */
export const pool = { slab: memoryOf(new ArrayBuffer(0)), used: SLAB_BYTES };

const roundUp = (size: number): number => (size + 7) & ~7;

/** Returns the offset of `size` fresh bytes in `pool.slab`, which it may replace. */
export function claim(size: number): number {
  if (pool.used + size > SLAB_BYTES) {
    pool.slab = memoryOf(new ArrayBuffer(SLAB_BYTES));
    pool.used = 0;
    markAsUntransferable(pool.slab.buffer);
  }
  const offset = pool.used;
  pool.used += roundUp(size);
  return offset;
}

/** Not zeroed. */
export function allocate(size: number): ArrayBufferLike {
  return Buffer.allocUnsafeSlow(size).buffer;
}

export function serialize(serializer: Serializer<unknown>, value: unknown): Uint8Array {
  const size = serializer.maxSize(value);
  if (size > MAX_POOLED_BYTES) {
    const { buffer, bytes, view } = memoryOf(allocate(size));
    const end = serializer.write(value, bytes, view, 0);
    bytes.fill(0, end);
    return new Uint8Array(buffer, 0, end);
  }
  const offset = claim(size);
  const { slab, used } = pool;
  const end = serializer.write(value, slab.bytes, slab.view, offset);
  // Gives back what was not needed, unless a getter in the value has claimed more meanwhile.
  if (pool.slab === slab && pool.used === used) pool.used = roundUp(end);
  return new Uint8Array(slab.buffer, offset, end - offset);
}
