/** The characters of strings, for generated code. A call into the runtime costs more than a short loop. */
import { Fault } from '../values/fault.js';
import { checkUtf8 } from '../values/text.js';

const SHORT = 32;
const MEASURED = 256;
const RECENT = 1024;

/** Short strings are mostly names that come again and again. */
const recent = new Array<string>(RECENT).fill('');

/** An upper bound of the UTF-8 bytes; 0 for what is not a string, which writing will refuse. */
export function maxStringSize(text: unknown): number {
  if (typeof text !== 'string') return 0;
  return text.length < MEASURED ? 3 * text.length : Buffer.byteLength(text);
}

/** Writes the characters alone and returns how many bytes they took. */
export function writeUtf8(text: string, bytes: Buffer, at: number): number {
  const { length } = text;
  if (length <= SHORT) {
    let index = 0;
    for (; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code === 0 || code > 0x7f) break;
      bytes[at + index] = code;
    }
    if (index === length) return length;
  }
  const written = bytes.write(text, at);
  if (written !== length || text.includes('\0')) checkUtf8(text);
  return written;
}

function readShortAscii(bytes: Buffer, at: number, length: number): string | undefined {
  let hash = length;
  for (let index = 0; index < length; index++) {
    const code = bytes[at + index];
    if (code === 0 || code > 0x7f) return undefined;
    hash = (Math.imul(hash, 31) + code) | 0;
  }
  const slot = hash & (RECENT - 1);
  const known = recent[slot];
  if (known.length === length) {
    let index = 0;
    while (index < length && known.charCodeAt(index) === bytes[at + index]) index++;
    if (index === length) return known;
  }
  return (recent[slot] = bytes.toString('latin1', at, at + length));
}

/** The text up to its first NUL, as a peer in C would see it. */
export function readUtf8(bytes: Buffer, at: number, length: number): string {
  const short = length <= SHORT ? readShortAscii(bytes, at, length) : undefined;
  if (short !== undefined) return short;
  const text = bytes.toString('utf8', at, at + length);
  const nul = text.indexOf('\0');
  return nul < 0 ? text : text.slice(0, nul);
}

export function unterminated(): Fault {
  return new Fault('the string does not end with NUL');
}

/** The most bytes within the bound that end between characters. */
export function trimmedUtf8Length(bytes: Buffer, at: number, bound: number): number {
  let length = bound;
  while (length > 0 && (bytes[at + length] & 0xc0) === 0x80) length--;
  return length;
}

export function writeUtf16(
  text: string,
  view: DataView,
  at: number,
  unit: number,
  littleEndian: boolean,
): void {
  for (let index = 0; index < text.length; index++) {
    if (unit === 2) view.setUint16(at + 2 * index, text.charCodeAt(index), littleEndian);
    else view.setUint32(at + 4 * index, text.charCodeAt(index), littleEndian);
  }
}

export function readUtf16(
  bytes: Buffer,
  at: number,
  size: number,
  unit: number,
  littleEndian: boolean,
): string {
  if (size % unit !== 0) throw new Fault(`a wstring cannot be ${size} bytes long`);
  if (unit === 2) {
    const units = bytes.subarray(at, at + size);
    return (littleEndian ? units : Buffer.from(units).swap16()).toString('utf16le');
  }
  let text = '';
  for (let next = at; next < at + size; next += 4) {
    const code = littleEndian ? bytes.readUInt32LE(next) : bytes.readUInt32BE(next);
    if (code > 0x10ffff) throw new Fault(`${code} is not a character`);
    text += String.fromCodePoint(code);
  }
  return text;
}

export function trimUtf16(text: string, bound: number): string {
  const splitsPair = (text.codePointAt(bound - 1) ?? 0) > 0xffff;
  return text.slice(0, splitsPair ? bound - 1 : bound);
}
