export interface CdrOptions {
  /** True by default. */
  littleEndian?: boolean;
  /** 8 for XCDR1, the default, and 4 for XCDR2. */
  maxAlign?: number;
}

/** Writes CDR by hand into a buffer that grows. For protocol messages; samples have generated codecs. */
export class CdrWriter {
  readonly littleEndian: boolean;
  private readonly maxAlign: number;
  private buffer = new Uint8Array(128);
  private view = new DataView(this.buffer.buffer);
  private end = 0;

  constructor({ littleEndian = true, maxAlign = 8 }: CdrOptions = {}) {
    this.littleEndian = littleEndian;
    this.maxAlign = maxAlign;
  }

  get length(): number {
    return this.end;
  }

  align(alignment: number): this {
    this.claim(0, alignment);
    return this;
  }

  u8(value: number): this {
    const at = this.claim(1);
    this.view.setUint8(at, value);
    return this;
  }

  i8(value: number): this {
    const at = this.claim(1);
    this.view.setInt8(at, value);
    return this;
  }

  u16(value: number): this {
    const at = this.claim(2);
    this.view.setUint16(at, value, this.littleEndian);
    return this;
  }

  i16(value: number): this {
    const at = this.claim(2);
    this.view.setInt16(at, value, this.littleEndian);
    return this;
  }

  u32(value: number): this {
    const at = this.claim(4);
    this.view.setUint32(at, value, this.littleEndian);
    return this;
  }

  i32(value: number): this {
    const at = this.claim(4);
    this.view.setInt32(at, value, this.littleEndian);
    return this;
  }

  u64(value: bigint): this {
    const at = this.claim(8);
    this.view.setBigUint64(at, value, this.littleEndian);
    return this;
  }

  i64(value: bigint): this {
    const at = this.claim(8);
    this.view.setBigInt64(at, value, this.littleEndian);
    return this;
  }

  f32(value: number): this {
    const at = this.claim(4);
    this.view.setFloat32(at, value, this.littleEndian);
    return this;
  }

  f64(value: number): this {
    const at = this.claim(8);
    this.view.setFloat64(at, value, this.littleEndian);
    return this;
  }

  bool(value: boolean): this {
    return this.u8(value ? 1 : 0);
  }

  /** The bytes alone. */
  bytes(bytes: Uint8Array): this {
    const at = this.claim(bytes.length, 1);
    this.buffer.set(bytes, at);
    return this;
  }

  /** A sequence of octets. */
  octets(bytes: Uint8Array): this {
    return this.u32(bytes.length).bytes(bytes);
  }

  string(text: string): this {
    return this.octets(Buffer.from(`${text}\0`));
  }

  /** Puts a DHEADER before what `body` writes. */
  delimited(body: () => void): this {
    const at = this.claim(4);
    body();
    this.view.setUint32(at, this.end - at - 4, this.littleEndian);
    return this;
  }

  finish(): Uint8Array {
    return this.buffer.subarray(0, this.end);
  }

  /** May replace `buffer` and `view`. */
  private claim(size: number, alignment = size): number {
    const at = this.end + (-this.end & (Math.min(alignment, this.maxAlign) - 1));
    this.end = at + size;
    if (this.end > this.buffer.length) {
      const larger = new Uint8Array(2 * this.end);
      larger.set(this.buffer);
      this.buffer = larger;
      this.view = new DataView(larger.buffer);
    }
    return at;
  }
}
