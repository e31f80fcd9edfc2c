import type { CdrOptions } from './cdr-writer.js';
import { DecodeError } from './errors.js';
import { truncated } from './values/fault.js';

export interface CdrReaderOptions extends CdrOptions {
  /** Where to start, which is also what alignment counts from. */
  offset?: number;
  end?: number;
}

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Reads CDR by hand, for protocol messages. Throws a `DecodeError` rather than read past the end. */
export class CdrReader {
  littleEndian: boolean;
  /** The index of the next byte. */
  position: number;
  private readonly view: DataView;
  private readonly maxAlign: number;
  private readonly origin: number;
  private end: number;

  constructor(
    private readonly source: Uint8Array,
    { littleEndian = true, maxAlign = 8, offset = 0, end = source.length }: CdrReaderOptions = {},
  ) {
    this.view = new DataView(source.buffer, source.byteOffset, source.length);
    this.littleEndian = littleEndian;
    this.maxAlign = maxAlign;
    this.position = this.origin = offset;
    this.end = Math.min(end, source.length);
  }

  get remaining(): number {
    return this.end - this.position;
  }

  /** Stops at the end, where padding may be left out. */
  align(alignment: number): void {
    this.position = Math.min(this.aligned(alignment), this.end);
  }

  skip(length: number): void {
    this.claim(length, 1);
  }

  u8(): number {
    return this.view.getUint8(this.claim(1));
  }

  i8(): number {
    return this.view.getInt8(this.claim(1));
  }

  u16(): number {
    return this.view.getUint16(this.claim(2), this.littleEndian);
  }

  i16(): number {
    return this.view.getInt16(this.claim(2), this.littleEndian);
  }

  u32(): number {
    return this.view.getUint32(this.claim(4), this.littleEndian);
  }

  i32(): number {
    return this.view.getInt32(this.claim(4), this.littleEndian);
  }

  u64(): bigint {
    return this.view.getBigUint64(this.claim(8), this.littleEndian);
  }

  i64(): bigint {
    return this.view.getBigInt64(this.claim(8), this.littleEndian);
  }

  f32(): number {
    return this.view.getFloat32(this.claim(4), this.littleEndian);
  }

  f64(): number {
    return this.view.getFloat64(this.claim(8), this.littleEndian);
  }

  bool(): boolean {
    return this.u8() !== 0;
  }

  /** A view, not a copy. */
  bytes(length: number): Uint8Array {
    return this.source.subarray(this.claim(length, 1), this.position);
  }

  /** A sequence of octets, as a view. */
  octets(): Uint8Array {
    return this.bytes(this.u32());
  }

  /** The text up to its first NUL. */
  string(): string {
    const bytes = this.octets();
    const nul = bytes.indexOf(0);
    return utf8.decode(nul < 0 ? bytes : bytes.subarray(0, nul));
  }

  /** Reads a DHEADER, confines `body` to its length, and skips what `body` leaves. */
  delimited<T>(body: () => T): T {
    const outerEnd = this.end;
    const start = this.claim(this.u32(), 1);
    this.end = this.position;
    this.position = start;
    try {
      return body();
    } finally {
      this.position = this.end;
      this.end = outerEnd;
    }
  }

  private aligned(alignment: number): number {
    return this.position + ((this.origin - this.position) & (Math.min(alignment, this.maxAlign) - 1));
  }

  private claim(size: number, alignment = size): number {
    const at = this.aligned(alignment);
    if (!(size >= 0 && size <= this.end - at)) {
      throw new DecodeError('CDR', `byte ${at - this.origin}`, truncated(size, this.end - at).reason);
    }
    this.position = at + size;
    return at;
  }
}
