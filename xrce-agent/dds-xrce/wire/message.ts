import { CdrReader } from '../../../xtypes/index.js';
import { Flag, Submessage } from './constants.js';
import { malformed } from './errors.js';

export const SUBHEADER_SIZE = 4;
/** A request id and an object id, which are kept here as one 32-bit number. */
export const REQUEST_SIZE = 4;
/** The GUID and sequence number before a replier's request and reply. */
export const IDENTITY_SIZE = 24;
export const MAX_PAYLOAD_SIZE = 0xffff;

/** What a message header says of its sender or receiver. */
export interface SessionAddress {
  sessionId: number;
  clientKey: number;
}

/** Sessions below 0x80 carry the client key in each header. */
export function headerSize(sessionId: number): number {
  return sessionId < 0x80 ? 8 : 4;
}

export function isSession(sessionId: number): boolean {
  return (sessionId & 0x7f) !== 0;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function readAddress(message: Buffer): SessionAddress {
  return { sessionId: message[0], clientKey: message[0] < 0x80 ? message.readUInt32BE(4) : 0 };
}

export function sequenceOf(message: Uint8Array): number {
  return message[2] | (message[3] << 8);
}

export function setSequence(message: Uint8Array, sequence: number): void {
  message[2] = sequence;
  message[3] = sequence >> 8;
}

/** How far `later` is past `earlier`, across the 16-bit wrap; negative if it is before. */
export function sequenceDistance(earlier: number, later: number): number {
  return ((later - earlier) << 16) >> 16;
}

/** A submessage to send. With `request`, its payload starts with that. */
export interface Outgoing {
  id: number;
  flags?: number;
  request?: number;
  body: Uint8Array;
}

export function submessageSize({ request, body }: Outgoing): number {
  return SUBHEADER_SIZE + (request === undefined ? 0 : REQUEST_SIZE) + body.length;
}

export function writeSubmessage(into: Buffer, offset: number, submessage: Outgoing): void {
  const size = submessageSize(submessage);
  into[offset] = submessage.id;
  into[offset + 1] = Flag.LITTLE_ENDIAN | (submessage.flags ?? 0);
  // eProsima's convention for a payload that the length cannot count: 0 is "all that was joined".
  into.writeUInt16LE(size - SUBHEADER_SIZE > MAX_PAYLOAD_SIZE ? 0 : size - SUBHEADER_SIZE, offset + 2);
  if (submessage.request !== undefined) into.writeUInt32BE(submessage.request, offset + SUBHEADER_SIZE);
  into.set(submessage.body, offset + size - submessage.body.length);
}

/** One submessage to a message, since eProsima's client oversteps from one to the next. */
export function encodeMessage(to: SessionAddress, stream: number, submessage: Outgoing): Buffer {
  const offset = headerSize(to.sessionId);
  const message = Buffer.allocUnsafe(offset + submessageSize(submessage));
  message[0] = to.sessionId;
  message[1] = stream;
  setSequence(message, 0);
  if (offset === 8) message.writeUInt32BE(to.clientKey, 4);
  writeSubmessage(message, offset, submessage);
  return message;
}

const noBytes = Buffer.alloc(0);

/** Steps through the submessages of a message. The payload of the current one is `start` to `end`. */
export class SubmessageReader {
  bytes: Buffer = noBytes;
  id = 0;
  flags = 0;
  start = 0;
  end = 0;

  open(message: Buffer, offset = headerSize(message[0])): this {
    this.bytes = message;
    this.end = offset;
    return this;
  }

  /** Opens and reads the one submessage that fragments were joined into. */
  openJoined(joined: Buffer): this {
    if (!this.open(joined, 0).next()) throw malformed('its fragments hold no submessage');
    // The last fragment may end in up to 3 bytes of padding.
    if (this.end === this.start || joined.length - this.start > MAX_PAYLOAD_SIZE + 3)
      this.end = joined.length;
    return this;
  }

  /** Whether another submessage follows. Otherwise this lets go of the message. */
  hasNext(): boolean {
    if (((this.end + 3) & ~3) + SUBHEADER_SIZE <= this.bytes.length) return true;
    this.open(noBytes, 0);
    return false;
  }

  next(): boolean {
    if (!this.hasNext()) return false;
    const { bytes } = this;
    const at = (this.end + 3) & ~3;
    this.id = bytes[at];
    this.flags = bytes[at + 1];
    this.start = at + SUBHEADER_SIZE;
    // eProsima's client declares 16 bytes for CREATE_CLIENT whatever its properties take.
    this.end = this.id === Submessage.CREATE_CLIENT ? bytes.length : this.start + bytes.readUInt16LE(at + 2);
    if (this.end <= bytes.length) return true;
    const reason = `a submessage declares ${this.end - this.start} bytes and has ${bytes.length - this.start}`;
    this.open(noBytes, 0);
    throw malformed(reason);
  }

  get littleEndian(): boolean {
    return (this.flags & Flag.LITTLE_ENDIAN) !== 0;
  }

  /** The request id in the high half and the object id in the low. */
  request(): number {
    if (this.end - this.start < REQUEST_SIZE) throw malformed('a submessage is too short to name its object');
    return this.bytes.readUInt32BE(this.start);
  }

  /** What follows the request. */
  body(): Buffer {
    return this.bytes.subarray(this.start + REQUEST_SIZE, this.end);
  }

  /** The payload as CDR, after `skip` bytes, a multiple of 4. */
  cdr(skip = 0): CdrReader {
    return new CdrReader(this.bytes.subarray(this.start + skip, this.end), {
      littleEndian: this.littleEndian,
    });
  }
}
