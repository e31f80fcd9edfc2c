/** Where a framer delivers. */
export interface FrameSink {
  /** `address` is the sender's on a line that several share, and otherwise 0. */
  onFrame(message: Buffer, address: number): void;
  /** Bytes were dropped. If `fatal`, no later frame can be found, and the connection is closed. */
  onDamage(reason: string, fatal?: boolean): void;
}

/** Finds the messages in one byte stream, and marks those that go out. */
export interface Framer {
  push(chunk: Buffer): void;
  frame(message: Uint8Array, address: number): Uint8Array;
}

/** Makes the framer of a new connection. */
export type Framing = (sink: FrameSink) => Framer;

/** Both framings of DDS-XRCE have a 16-bit length. */
export const MAX_FRAME_SIZE = 0xffff;

/** Gathers a message that arrives in pieces. It grows with what has come, never with what was promised. */
export class FrameBuffer {
  length = 0;
  private bytes = Buffer.alloc(0);

  append(chunk: Buffer, start: number, end: number): void {
    this.reserve(end - start);
    this.length += chunk.copy(this.bytes, this.length, start, end);
  }

  appendByte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  /** The contents, valid until the next append. */
  peek(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(64, 2 * this.length, this.length + count));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }
}
