import { viewOf } from './identifiers.js';

/** A reusable buffer that holds serialized changes or a message being built. */
export interface Slab {
  readonly bytes: Buffer;
  readonly view: DataView;
  users: number;
  generation: number;
}

const MAX_IDLE_BYTES = 32 << 20;

/** Up to the next eighth of a power of two, so that similar sizes share a class. */
function sizeClass(size: number): number {
  const step = Math.max(1024, 2 ** (28 - Math.clz32(size)));
  return Math.ceil(size / step) * step;
}

export class SlabPool {
  private readonly idle = new Map<number, Slab[]>();
  private idleBytes = 0;
  private released: Slab[] = [];
  private generation = 0;
  private used = false;

  acquire(size: number): Slab {
    const length = sizeClass(size);
    const slab = this.idle.get(length)?.pop();
    this.used ||= length > 65536;
    if (!slab) {
      const bytes = Buffer.allocUnsafeSlow(length);
      return { bytes, view: viewOf(bytes), users: 1, generation: this.generation };
    }
    this.idleBytes -= length;
    slab.users = 1;
    slab.generation = this.generation;
    return slab;
  }

  /** An unsent message may still refer to it, so it is reused only after `recycle`. */
  release(slab: Slab): void {
    if (--slab.users === 0) this.released.push(slab);
  }

  recycle(): void {
    for (let slab = this.released.pop(); slab; slab = this.released.pop()) this.reuse(slab);
  }

  /** For a slab to which nothing refers. */
  reuse(slab: Slab): void {
    const { length } = slab.bytes;
    if (slab.generation !== this.generation || this.idleBytes + length > MAX_IDLE_BYTES) return;
    const slabs = this.idle.get(length);
    if (slabs) slabs.push(slab);
    else this.idle.set(length, [slab]);
    this.idleBytes += length;
  }

  /** A socket kept some bytes for later, so no slab that is now in use may ever be reused. */
  abandon(): void {
    this.generation++;
  }

  /** Gives the memory back if no large slab has been needed since the last call. */
  trim(): void {
    if (!this.used && this.idleBytes > 1 << 20) {
      this.idle.clear();
      this.idleBytes = 0;
    }
    this.used = false;
  }
}
