/** The XCDR2 forms that type information and the TypeLookup service are built of. */
import { CdrReader } from '../cdr-reader.js';
import { CdrWriter } from '../cdr-writer.js';
import { DecodeError } from '../errors.js';
import { TypeObjectError } from './errors.js';

const MEMBER_ID_MASK = 0x0fffffff;
const LENGTH_FOLLOWS = 4;

/** Little-endian, without an encapsulation header. */
export function serialize(write: (out: CdrWriter) => void): Uint8Array {
  const out = new CdrWriter({ maxAlign: 4 });
  write(out);
  return out.finish();
}

/** Runs `read` on a peer's bytes. Whatever is wrong with them comes out as a `TypeObjectError`. */
export function deserialize<T>(bytes: Uint8Array, littleEndian: boolean, read: (input: CdrReader) => T): T {
  try {
    return read(new CdrReader(bytes, { littleEndian, maxAlign: 4 }));
  } catch (error) {
    if (error instanceof DecodeError) throw new TypeObjectError(error.reason, { cause: error });
    throw error;
  }
}

/** A sequence of elements that are not primitive. */
export function writeSequence<T>(out: CdrWriter, items: readonly T[], write: (item: T) => void): void {
  out.delimited(() => {
    out.u32(items.length);
    for (const item of items) write(item);
  });
}

/** A count and that many elements, each of at least one byte. */
export function readCounted<T>(input: CdrReader, read: () => T): T[] {
  const count = input.u32();
  if (count > input.remaining) {
    throw new TypeObjectError(`a list claims ${count} elements, and ${input.remaining} bytes remain`);
  }
  return Array.from({ length: count }, () => read());
}

export function readSequence<T>(input: CdrReader, read: () => T): T[] {
  return input.delimited(() => readCounted(input, read));
}

export function writeOptional<T>(out: CdrWriter, value: T | undefined, write: (value: T) => void): void {
  out.bool(value !== undefined);
  if (value !== undefined) write(value);
}

/** An appendable struct from an older peer may end before its optional members. */
export function readOptional<T>(input: CdrReader, read: () => T): T | undefined {
  return input.remaining > 0 && input.bool() ? read() : undefined;
}

export function writeMutableMember(out: CdrWriter, id: number, write: () => void): void {
  out.u32((LENGTH_FOLLOWS << 28) | id).delimited(write);
}

/** Reads a mutable struct, with a reader for each member id that is wanted. */
export function readMutable(input: CdrReader, readers: Record<number, (member: CdrReader) => void>): void {
  input.delimited(() => {
    while (input.remaining >= 8) {
      const header = input.u32();
      const value = readMemberValue(input, (header >>> 28) & 7);
      const member = new CdrReader(value, { littleEndian: input.littleEndian, maxAlign: 4 });
      readers[header & MEMBER_ID_MASK]?.(member);
    }
  });
}

function readMemberValue(input: CdrReader, lengthCode: number): Uint8Array {
  if (lengthCode < LENGTH_FOLLOWS) return input.bytes(1 << lengthCode);
  if (lengthCode === LENGTH_FOLLOWS) return input.bytes(input.u32());
  return readWithLength(input, [1, 4, 8][lengthCode - 5]);
}

/** A value that starts with its length in units, that word included. */
export function readWithLength(input: CdrReader, unit = 1): Uint8Array {
  const rest = input.bytes(input.u32() * unit);
  return new Uint8Array(rest.buffer, rest.byteOffset - 4, rest.length + 4);
}
