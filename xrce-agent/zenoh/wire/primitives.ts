/** Bytes, variable-length natural numbers and sequences (draft §2, Notation). */
import type { Nat } from './messages.js';

/** The bytes are no message of the draft. */
export class WireError extends Error {
  override name = 'WireError';

  constructor(
    message: string,
    /** More bytes might have made them one. */
    readonly truncated = false,
  ) {
    super(message);
  }
}

/** 280 bits, since masks have no upper bound. */
const MAX_NAT_BYTES = 40;

export function natSize(value: Nat): number {
  if (typeof value === 'bigint') return Math.ceil(value.toString(2).length / 7);
  let size = 1;
  for (let limit = 128; value >= limit; limit *= 128) size++;
  return size;
}

export class WireReader {
  position = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get done(): boolean {
    return this.position >= this.bytes.length;
  }

  byte(): number {
    if (this.done) throw new WireError('the message is cut short', true);
    return this.bytes[this.position++];
  }

  nat(): Nat {
    let value = 0;
    for (let scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    let large = BigInt(value);
    for (let i = 7; i < MAX_NAT_BYTES; i++) {
      const byte = this.byte();
      large |= BigInt(byte & 0x7f) << BigInt(7 * i);
      if (byte < 0x80) return large <= Number.MAX_SAFE_INTEGER ? Number(large) : large;
    }
    throw new WireError(`a number is longer than ${MAX_NAT_BYTES} bytes`);
  }

  number(): number {
    const value = this.nat();
    if (typeof value === 'bigint') throw new WireError(`the number ${value} is past 2^53`);
    return value;
  }

  /** A view, not a copy. */
  octets(): Uint8Array {
    const length = this.length();
    return this.bytes.subarray(this.position, (this.position += length));
  }

  /** For what is kept long, and must not hold on to its whole datagram. */
  copiedOctets(): Uint8Array {
    return new Uint8Array(this.octets());
  }

  string(): string {
    const { buffer, byteOffset, length } = this.octets();
    return Buffer.from(buffer, byteOffset, length).toString();
  }

  sequence<T>(element: () => T): T[] {
    const elements: T[] = [];
    for (let left = this.length(); left > 0; left--) elements.push(element());
    return elements;
  }

  /** Every element takes a byte at least. */
  private length(): number {
    const length = this.number();
    const left = this.bytes.length - this.position;
    if (length > left) throw new WireError(`a length is ${length}, and ${left} bytes remain`, true);
    return length;
  }
}

const SCRATCH_SIZE = 2048;

export class WireWriter {
  length = 0;
  private buffer = Buffer.allocUnsafeSlow(SCRATCH_SIZE);

  byte(value: number): this {
    this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  nat(value: Nat): this {
    if (typeof value === 'bigint') {
      for (; value > 127n; value >>= 7n) this.byte(Number(value & 127n) | 0x80);
    } else {
      for (; value > 127; value = Math.floor(value / 128)) this.byte((value % 128) | 0x80);
    }
    return this.byte(Number(value));
  }

  octets(bytes: Uint8Array): this {
    this.nat(bytes.length).reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  string(text: string): this {
    return this.octets(Buffer.from(text));
  }

  sequence<T>(elements: readonly T[], write: (element: T) => void): this {
    this.nat(elements.length);
    for (const element of elements) write(element);
    return this;
  }

  /** A copy of what was written. The writer starts again. */
  take(): Buffer {
    const { buffer, length } = this;
    this.length = 0;
    if (buffer.length > SCRATCH_SIZE) {
      this.buffer = Buffer.allocUnsafeSlow(SCRATCH_SIZE);
      return buffer.subarray(0, length);
    }
    const bytes = Buffer.allocUnsafe(length);
    if (length > 32) buffer.copy(bytes, 0, 0, length);
    else for (let i = 0; i < length; i++) bytes[i] = buffer[i];
    return bytes;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(2 * this.buffer.length, this.length + count));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }
}
