/** A change as a history keeps it: an INFO_TS and a DATA for any reader, ready to be sent as they lie. */
import type { Serializer } from '../../xtypes/index.js';
import type { ChangeOptions } from '../contract.js';
import type { EntityId } from './identifiers.js';
import { PID } from './parameter-ids.js';
import type { Slab } from './slab-pool.js';
import * as wire from './submessages.js';
import { toFraction } from './time.js';

const { DATA, FLAG_DATA, FLAG_KEY, FLAG_INLINE_QOS, submessageHeader, writeSequenceNumber } = wire;
const TIMESTAMP_HEADER = submessageHeader(wire.INFO_TS, 0, 8);

export const RECORD_HEADER_SIZE = wire.INFO_TS_SIZE + wire.DATA_HEADER_SIZE;
export const RECORD_FLAGS = wire.INFO_TS_SIZE + 1;
export const RECORD_READER_ID = wire.INFO_TS_SIZE + 8;

const padded = (length: number): number => (length + 3) & ~3;

export function inlineQosSize({ status, keyHash, inlineQos = [] }: ChangeOptions): number {
  let size = (status ? 8 : 0) + (keyHash ? 20 : 0);
  for (const { value } of inlineQos) size += 4 + padded(value.length);
  return size === 0 ? 0 : size + 4;
}

export function writeInlineQos({ bytes, view }: Slab, start: number, options: ChangeOptions): void {
  let at = start;
  const add = (id: number, value: ArrayLike<number>): void => {
    const length = padded(value.length);
    view.setInt32(at + length, 0);
    view.setInt32(at, id | (length << 16), true);
    bytes.set(value, at + 4);
    at += 4 + length;
  };
  if (options.keyHash) add(PID.keyHash, options.keyHash);
  if (options.status) add(PID.statusInfo, [0, 0, 0, options.status]);
  for (const { id, value } of options.inlineQos ?? []) add(id, value);
  view.setInt32(at, PID.sentinel, true);
}

export function dataFlags(hasPayload: boolean, hasInlineQos: boolean, status: number | undefined): number {
  return (hasPayload ? (status ? FLAG_KEY : FLAG_DATA) : 0) | (hasInlineQos ? FLAG_INLINE_QOS : 0);
}

/** The length of a record too large for one datagram wraps, and is never sent. */
export function writeRecordHeader(
  view: DataView,
  at: number,
  length: number,
  flags: number,
  writerId: EntityId,
  sequenceNumber: number,
  seconds: number,
  nanoseconds: number,
): void {
  view.setInt32(at, TIMESTAMP_HEADER, true);
  view.setUint32(at + 4, seconds, true);
  view.setUint32(at + 8, toFraction(nanoseconds), true);
  view.setInt32(at + 12, submessageHeader(DATA, flags, length - 16), true);
  view.setInt32(at + 16, 16 << 16, true);
  view.setInt32(at + 20, 0);
  view.setInt32(at + 24, writerId);
  writeSequenceNumber(view, at + 28, sequenceNumber);
}

/** For payloads that are serialized already. */
export const verbatim: Serializer<Uint8Array> = {
  maxSize: (payload) => padded(payload.length),
  write(payload, bytes, _view, offset) {
    bytes.set(payload, offset);
    const end = offset + padded(payload.length);
    bytes.fill(0, offset + payload.length, end);
    return end;
  },
};

/** A clock's wall time as the seconds and nanoseconds of a timestamp. */
export function splitTime(milliseconds: number): [number, number] {
  return [Math.floor(milliseconds / 1000), Math.floor(milliseconds % 1000) * 1e6];
}
