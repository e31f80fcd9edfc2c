/** The headers of members, for generated code: EMHEADERs in XCDR2, parameter headers in XCDR1. */
import { MAX_MEMBER_ID } from '../member-id.js';
import { Fault, truncated } from '../values/fault.js';
import { MUST_UNDERSTAND_XCDR1, PID_EXTENDED, PID_LIST_END, PID_MUST_UNDERSTAND } from './layout.js';

const PID_MASK = 0x3fff;
const PID_VENDOR = 0x8000;
const PID_IGNORE = 0x3f03;
const PID_RTPS_SENTINEL = 1;
const MAX_SHORT_ID = 0x3eff;
const MAX_SHORT_LENGTH = 0xffff;
const SHORT_HEADER = 4;
const EXTENDED_HEADER = 12;
const NO_MEMBER = -1;

/** The header read last. The value lies from `start` to `end`, which may be past the enclosing end. */
export const header = { id: 0, mustUnderstand: false, start: 0, end: 0 };

/** `at` is aligned. Returns false at the end of the members. */
export function readEmheader(view: DataView, at: number, end: number, littleEndian: boolean): boolean {
  if (at >= end) return false;
  if (at + 4 > end) throw truncated(4, end - at);
  const word = view.getInt32(at, littleEndian);
  const code = (word >> 28) & 7;
  header.id = word & MAX_MEMBER_ID;
  header.mustUnderstand = word < 0;
  header.start = code === 4 ? at + 8 : at + 4;
  if (code < 4) {
    header.end = at + 4 + (1 << code);
  } else {
    if (at + 8 > end) throw truncated(8, end - at);
    const next = view.getUint32(at + 4, littleEndian);
    header.end = at + 8 + (code < 6 ? next : next * (code === 6 ? 4 : 8));
  }
  return true;
}

/** `at` is aligned. Returns false at the end of the list, with `header.end` just after it. */
export function readParameterHeader(view: DataView, at: number, end: number, littleEndian: boolean): boolean {
  if (at + 4 > end) throw truncated(4, end - at);
  const word = view.getUint16(at, littleEndian);
  const pid = word & PID_MASK;
  const length = view.getUint16(at + 2, littleEndian);
  if (pid === PID_EXTENDED) {
    if (length < 8) throw new Fault(`an extended parameter header cannot be ${length} bytes long`);
    header.start = at + 4 + length;
    if (header.start > end) throw truncated(4 + length, end - at);
    const id = view.getInt32(at + 4, littleEndian);
    header.id = id < 0 ? NO_MEMBER : id & MAX_MEMBER_ID;
    header.mustUnderstand = (id & MUST_UNDERSTAND_XCDR1) !== 0;
    header.end = header.start + view.getUint32(at + 8, littleEndian);
    return true;
  }
  header.id = word & PID_VENDOR || pid > PID_EXTENDED ? NO_MEMBER : pid;
  header.mustUnderstand = (word & PID_MUST_UNDERSTAND) !== 0 && pid !== PID_IGNORE;
  header.start = at + 4;
  header.end = pid === PID_LIST_END ? header.start : header.start + length;
  return pid !== PID_LIST_END;
}

/** As `readParameterHeader`, in a list. RTPS's sentinel is also member 1, so it ends a list only as the last word. */
export function readListedParameter(view: DataView, at: number, end: number, littleEndian: boolean): boolean {
  if (!readParameterHeader(view, at, end, littleEndian)) return false;
  return !(header.id === PID_RTPS_SENTINEL && header.end === at + 4 && header.end === end);
}

/** The room to leave before a value for `writeParameterHeader`. */
export function parameterHeaderSize(id: number): number {
  return id <= MAX_SHORT_ID ? SHORT_HEADER : EXTENDED_HEADER;
}

/**
 * Puts a header before the value from `start` to `end`, and returns the value's end, as a long one is moved
 * to make room. The header is short where it can be and the length leaves out padding: Fast CDR reads
 * neither a padded length nor the flags of an extended header.
 */
export function writeParameterHeader(
  bytes: Buffer,
  view: DataView,
  start: number,
  end: number,
  id: number,
  mustUnderstand: boolean,
  littleEndian: boolean,
): number {
  const at = start - parameterHeaderSize(id);
  const length = end - start;
  if (id <= MAX_SHORT_ID && length <= MAX_SHORT_LENGTH) {
    view.setUint16(at, mustUnderstand ? PID_MUST_UNDERSTAND | id : id, littleEndian);
    view.setUint16(at + 2, length, littleEndian);
    return end;
  }
  if (id <= MAX_SHORT_ID) bytes.copyWithin(at + EXTENDED_HEADER, start, end);
  view.setUint16(at, PID_MUST_UNDERSTAND | PID_EXTENDED, littleEndian);
  view.setUint16(at + 2, 8, littleEndian);
  view.setUint32(at + 4, mustUnderstand ? MUST_UNDERSTAND_XCDR1 | id : id, littleEndian);
  view.setUint32(at + 8, length, littleEndian);
  return at + EXTENDED_HEADER + length;
}

export function notUnderstood(id: number): Fault {
  const member = id === NO_MEMBER ? 'a vendor-specific member' : `the member with id ${id}`;
  return new Fault(`${member} must be understood, and this type does not have it`);
}

export function notAMember(): Fault {
  return new Fault('the list of members ends before it');
}
