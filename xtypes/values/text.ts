import type { StringType } from '../model.js';
import { Fault, mismatch, overBound } from './fault.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

/** Refuses what a `string` cannot carry. */
export function checkUtf8(text: string): void {
  if (text.includes('\0')) throw new Fault('a string cannot contain NUL');
  if (LONE_SURROGATE.test(text))
    throw new Fault('it contains half of a surrogate pair, which UTF-8 cannot carry');
}

/** A received byte that is not UTF-8 is read as U+FFFD, and must not make a string too long for its own type. */
export function receivedLength(text: string): number {
  return Buffer.byteLength(text.replaceAll('\ufffd', '?'));
}

export function checkString({ kind, bound }: StringType, value: unknown): string {
  if (typeof value !== 'string') throw mismatch('a string', value);
  if (kind === 'wstring') {
    if (bound > 0 && value.length > bound) throw overBound(value.length, bound, 'UTF-16 units');
    return value;
  }
  checkUtf8(value);
  if (bound > 0 && 3 * value.length > bound && receivedLength(value) > bound) {
    throw overBound(Buffer.byteLength(value), bound, 'bytes');
  }
  return value;
}
