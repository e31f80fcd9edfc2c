import { createHash } from 'node:crypto';

/** Values at which lengths, counts and offsets tend to go wrong. */
const BOUNDARIES = [
  0, 1, 2, 3, 4, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xfffffff0,
  0xffffffff,
];
const MAX_LENGTH = 1 << 16;

/** Derives inputs from valid ones. The same name and seed give the same inputs. */
export class Mutator {
  private state: number;

  constructor(
    private readonly seeds: readonly Uint8Array[],
    name: string,
    seed: number,
  ) {
    this.state = createHash('md5').update(`${name} ${seed}`).digest().readInt32LE() || 1;
  }

  /** Xorshift. */
  private below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  private pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  private pieceOf(bytes: Uint8Array): Uint8Array {
    const start = this.below(bytes.length);
    return bytes.subarray(start, start + 1 + this.below(this.pick([2, 8, 40])));
  }

  next(): Uint8Array {
    let bytes: Buffer = Buffer.from(this.pick(this.seeds));
    for (let rounds = this.pick([1, 1, 1, 2, 2, 3, 6]); rounds > 0; rounds--) bytes = this.mutate(bytes);
    return bytes.subarray(0, MAX_LENGTH);
  }

  private mutate(bytes: Buffer): Buffer {
    const at = this.below(bytes.length);
    const splice = (removed: number, ...added: Uint8Array[]): Buffer =>
      Buffer.concat([bytes.subarray(0, at), ...added, bytes.subarray(at + removed)]);
    switch (this.below(10)) {
      case 0:
        return bytes.subarray(0, at);
      case 1:
        return splice(1 + this.below(8));
      case 2:
        return splice(this.below(2) * this.below(8), this.pieceOf(this.pick(this.seeds)));
      case 3: {
        // Many copies of a piece make deep nesting and long lists.
        const piece = bytes.subarray(at, at + 1 + this.below(12));
        return splice(0, ...Array<Uint8Array>(this.below(64) === 0 ? 2000 : 1 + this.below(6)).fill(piece));
      }
      case 4:
      case 5: {
        const size = this.pick([2, 4]);
        const aligned = at - (at % size);
        if (aligned + size > bytes.length) return bytes;
        bytes[this.below(4) ? 'writeUIntLE' : 'writeUIntBE'](
          this.pick(BOUNDARIES) % 2 ** (8 * size),
          aligned,
          size,
        );
        return bytes;
      }
      case 6:
        bytes[at] ^= 1 << this.below(8);
        return bytes;
      case 7:
        bytes[at] += this.pick([-4, -1, 1, 4]);
        return bytes;
      default:
        bytes[at] = this.below(256);
        return bytes;
    }
  }
}
