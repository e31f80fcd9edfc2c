/** The submessages of RTPS 2.5 §9.4.5, as the receiver decodes them. */
import type { ReceivedChange } from '../contract.js';
import type { EntityId } from './identifiers.js';

export const PAD = 0x01;
export const ACKNACK = 0x06;
export const HEARTBEAT = 0x07;
export const GAP = 0x08;
export const INFO_TS = 0x09;
export const INFO_SRC = 0x0c;
export const INFO_REPLY_IP4 = 0x0d;
export const INFO_DST = 0x0e;
export const INFO_REPLY = 0x0f;
export const NACK_FRAG = 0x12;
export const HEARTBEAT_FRAG = 0x13;
export const DATA = 0x15;
export const DATA_FRAG = 0x16;

export const FLAG_LITTLE_ENDIAN = 0x01;
export const FLAG_FINAL = 0x02;
export const FLAG_LIVELINESS = 0x04;
export const FLAG_INVALIDATE = 0x02;
export const FLAG_INLINE_QOS = 0x02;
export const FLAG_DATA = 0x04;
export const FLAG_KEY = 0x08;
export const FLAG_FRAGMENT_KEY = 0x04;

export const HEADER_SIZE = 20;
export const INFO_TS_SIZE = 12;
export const DATA_HEADER_SIZE = 24;
export const DATA_FRAG_HEADER_SIZE = 36;
/** `RTPS`, read big-endian. */
export const MAGIC = 0x52545053;
export const PROTOCOL_VERSION = { major: 2, minor: 5 };
/** The most numbers that a SequenceNumberSet or FragmentNumberSet spans. */
export const SET_SPAN = 256;

/** Ascending runs of numbers, as start and end (exclusive) in turn. */
export type Runs = number[];

export interface NumberSet {
  base: number;
  span: number;
  runs: Runs;
}

export interface Addressed {
  readerId: EntityId;
  writerId: EntityId;
}

/** The fragment fields hold for DATA_FRAG alone; `offset` to `end` is then the fragments. */
export interface Data extends Addressed, ReceivedChange {
  firstFragment: number;
  fragmentSize: number;
  sampleSize: number;
}

export interface Heartbeat extends Addressed {
  first: number;
  last: number;
  count: number;
  final: boolean;
  liveliness: boolean;
}

export interface HeartbeatFrag extends Addressed {
  sequenceNumber: number;
  lastFragment: number;
}

export interface Gap extends Addressed {
  runs: Runs;
}

export interface AckNack extends Addressed {
  missing: NumberSet;
  count: number;
  final: boolean;
}

export interface NackFrag extends Addressed {
  sequenceNumber: number;
  missing: NumberSet;
  count: number;
}

/** The first word of a little-endian submessage. */
export function submessageHeader(id: number, flags: number, length: number): number {
  return id | ((flags | FLAG_LITTLE_ENDIAN) << 8) | (length << 16);
}

export function writeSequenceNumber(view: DataView, at: number, value: number): void {
  view.setInt32(at, (value / 2 ** 32) | 0, true);
  view.setUint32(at + 4, value >>> 0, true);
}

/** Negative if it is negative or too large to count with exactly, which no writer reaches. */
export function readSequenceNumber(view: DataView, at: number, littleEndian: boolean): number {
  const high = view.getUint32(at, littleEndian);
  const low = view.getUint32(at + 4, littleEndian);
  if (high === 0) return low;
  return high < 2 ** 20 ? high * 2 ** 32 + low : -1;
}
