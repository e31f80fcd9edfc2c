import { Submessage } from './constants.js';
import { malformed } from './errors.js';
import type { Outgoing, SubmessageReader } from './message.js';

/** How many messages an ACKNACK can ask for. */
export const BITMAP_SIZE = 16;

/** Bit i of `missing` asks for `first` + i. */
export function encodeAckNack(stream: number, first: number, missing: number): Outgoing {
  return { id: Submessage.ACKNACK, body: Uint8Array.of(first, first >> 8, missing >> 8, missing, stream) };
}

export function encodeHeartbeat(stream: number, first: number, last: number): Outgoing {
  return { id: Submessage.HEARTBEAT, body: Uint8Array.of(first, first >> 8, last, last >> 8, stream) };
}

/** The stream that an ACKNACK or HEARTBEAT is about. Call this before the others: it checks the length. */
export function streamOf({ bytes, start, end }: SubmessageReader): number {
  if (end - start < 5) throw malformed('an ACKNACK or HEARTBEAT is cut short');
  return bytes[start + 4];
}

function sequenceAt({ bytes, start, littleEndian }: SubmessageReader, offset: number): number {
  return littleEndian ? bytes.readUInt16LE(start + offset) : bytes.readUInt16BE(start + offset);
}

export function firstOf(submessage: SubmessageReader): number {
  return sequenceAt(submessage, 0);
}

export function lastOf(heartbeat: SubmessageReader): number {
  return sequenceAt(heartbeat, 2);
}

/** The bitmap has its high byte first in either byte order. */
export function missingOf({ bytes, start }: SubmessageReader): number {
  return bytes.readUInt16BE(start + 2);
}
