/** Memory for payloads and typed arrays. Allocating an ArrayBuffer costs more than coding a small sample. */
import { markAsUntransferable } from 'node:worker_threads';
import type { Serializer } from '../sample-codec.js';

/** Two views of the same bytes, from the start of `buffer` unless they came from a caller. */
export interface Memory {
  buffer: ArrayBufferLike;
  bytes: Buffer;
  view: DataView;
}

export const MAX_POOLED_BYTES = 4096;

export function memoryOf(buffer: ArrayBufferLike, offset = 0, length = buffer.byteLength): Memory {
  return { buffer, bytes: Buffer.from(buffer, offset, length), view: new DataView(buffer, offset, length) };
}

const roundUp = (size: number): number => (size + 7) & ~7;

/** Small results share slabs, as Node's Buffers do. Bytes that were handed out are never used again. */
class Pool {
  slab = memoryOf(new ArrayBuffer(0));
  used: number;

  constructor(private readonly slabSize: number) {
    this.used = slabSize;
  }

  /** Returns the offset of `size` fresh bytes in `slab`, which it may replace. */
  claim(size: number): number {
    if (this.used + size > this.slabSize) {
      this.slab = memoryOf(new ArrayBuffer(this.slabSize));
      this.used = 0;
      markAsUntransferable(this.slab.buffer);
    }
    const offset = this.used;
    this.used += roundUp(size);
    return offset;
  }
}

/** Larger slabs are faster, but one array that a user keeps holds its whole slab. Payloads are seldom kept. */
export const arrayPool = new Pool(16384);
const payloadPool = new Pool(65536);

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
  const offset = payloadPool.claim(size);
  const { slab, used } = payloadPool;
  const end = serializer.write(value, slab.bytes, slab.view, offset);
  // Gives back what was not needed, unless a getter in the value has claimed more meanwhile.
  if (payloadPool.slab === slab && payloadPool.used === used) payloadPool.used = roundUp(end);
  return new Uint8Array(slab.buffer, offset, end - offset);
}
