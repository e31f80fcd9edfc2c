import type { GuidPrefix } from '../contract.js';
import { RECORD_FLAGS, RECORD_HEADER_SIZE, RECORD_READER_ID } from './change-record.js';
import type { EntityId } from './identifiers.js';
import { bitmapSize, writeBitmap } from './number-set.js';
import type { Slab, SlabPool } from './slab-pool.js';
import * as wire from './submessages.js';

const { submessageHeader, writeSequenceNumber } = wire;

/** Below the 65,466 bytes that OpenDDS takes. */
export const LARGEST_DATAGRAM = 65_440;
/** With a HEARTBEAT_FRAG before it. */
const HEARTBEAT_SIZE = 60;
/** From this size on, referring to bytes is cheaper than copying them. */
const GATHER_FROM = 4096;
const zeros = new Uint8Array(4);

/** The RTPS header, with an INFO_DST if there is a destination. The vendor id is 0x0000, unknown. */
export function messageHeader(source: GuidPrefix, destination?: GuidPrefix): Buffer {
  const header = Buffer.alloc(wire.HEADER_SIZE + (destination ? 16 : 0));
  header.writeInt32BE(wire.MAGIC);
  header.set([wire.PROTOCOL_VERSION.major, wire.PROTOCOL_VERSION.minor], 4);
  header.write(source, 8, 'hex');
  if (destination) {
    header.writeInt32LE(submessageHeader(wire.INFO_DST, 0, 12), 20);
    header.write(destination, 24, 'hex');
  }
  return header;
}

export interface Outbox {
  readonly slabs: SlabPool;
  /** The builder has begun a message, which must be sent when the turn ends. */
  opened(builder: MessageBuilder): void;
}

/** Packs submessages for one destination into as few datagrams as they fit. */
export abstract class MessageBuilder {
  protected datagramSize = LARGEST_DATAGRAM;
  private scratch: Slab | undefined;
  private parts: Uint8Array[] = [];
  /** The scratch bytes from `partStart` to `used` are not yet in `parts`. */
  private partStart = 0;
  private used = 0;
  private size = 0;

  constructor(
    private readonly outbox: Outbox,
    private readonly header: Buffer,
  ) {}

  protected abstract transmit(parts: Uint8Array[], size: number): void;

  /** The bytes of changes that a datagram takes, leaving room for a HEARTBEAT. */
  get capacity(): number {
    return this.datagramSize - this.header.length - HEARTBEAT_SIZE;
  }

  /** How much of the capacity the open message has left. */
  get room(): number {
    return this.scratch ? this.datagramSize - this.size - HEARTBEAT_SIZE : this.capacity;
  }

  send(): void {
    const { scratch, parts } = this;
    if (!scratch) return;
    this.endPart(scratch);
    this.scratch = undefined;
    this.parts = [];
    this.transmit(parts, this.size);
    this.outbox.slabs.reuse(scratch);
  }

  private endPart(scratch: Slab): void {
    const length = this.used - this.partStart;
    if (length > 0) this.parts.push(Buffer.from(scratch.bytes.buffer, this.partStart, length));
    this.partStart = this.used;
  }

  /** The scratch of a message that has room for `size` more bytes. */
  private open(size: number): Slab {
    if (this.scratch && this.size + size <= this.datagramSize) return this.scratch;
    this.send();
    const scratch = (this.scratch = this.outbox.slabs.acquire(65536));
    scratch.bytes.set(this.header);
    this.partStart = 0;
    this.used = this.size = this.header.length;
    this.outbox.opened(this);
    return scratch;
  }

  private advance(size: number): number {
    this.size += size;
    return (this.used += size) - size;
  }

  private copy(scratch: Slab, from: Slab, start: number, length: number): number {
    const at = this.advance(length);
    scratch.bytes.set(new Uint8Array(from.bytes.buffer, start, length), at);
    return at;
  }

  private gather(scratch: Slab, from: Slab, start: number, length: number): void {
    if (length < GATHER_FROM) {
      this.copy(scratch, from, start, length);
    } else {
      this.endPart(scratch);
      this.parts.push(Buffer.from(from.bytes.buffer, start, length));
      this.size += length;
    }
  }

  /** Adjacent records, for every reader at the destination. */
  records(from: Slab, start: number, length: number): void {
    this.gather(this.open(length), from, start, length);
  }

  recordFor(readerId: EntityId, from: Slab, start: number, length: number): void {
    const scratch = this.open(length);
    scratch.view.setInt32(this.copy(scratch, from, start, length) + RECORD_READER_ID, readerId);
  }

  /**
   * Adds up to `most` fragments of a record, from number `first`, as one DATA_FRAG. Returns how many.
   * Each carries the timestamp and inline QoS, since any may be the first to arrive.
   */
  fragments(
    readerId: EntityId,
    record: { slab: Slab; start: number; payload: number; end: number },
    fragmentSize: number,
    first: number,
    most: number,
  ): number {
    const { slab, start, payload, end } = record;
    const inlineQos = payload - start - RECORD_HEADER_SIZE;
    const overhead = wire.INFO_TS_SIZE + wire.DATA_FRAG_HEADER_SIZE + inlineQos;
    const from = payload + (first - 1) * fragmentSize;
    if (this.room < overhead + Math.min(fragmentSize, end - from)) this.send();
    const fitting = Math.max(1, Math.floor((this.room - overhead) / fragmentSize));
    const count = Math.min(most, fitting, Math.ceil((end - from) / fragmentSize));
    const length = Math.min(count * fragmentSize, end - from);
    const padding = -length & 3;

    const scratch = this.open(overhead + length + padding);
    const { view } = scratch;
    const at = this.copy(scratch, slab, start, RECORD_HEADER_SIZE) + wire.INFO_TS_SIZE;
    const dataFlags = slab.bytes[start + RECORD_FLAGS];
    const flags =
      (dataFlags & wire.FLAG_INLINE_QOS) | (dataFlags & wire.FLAG_KEY ? wire.FLAG_FRAGMENT_KEY : 0);
    view.setInt32(at, submessageHeader(wire.DATA_FRAG, flags, 32 + inlineQos + length + padding), true);
    view.setUint16(at + 6, 28, true);
    view.setInt32(at + 8, readerId);
    this.advance(12);
    view.setUint32(at + 24, first, true);
    view.setUint16(at + 28, count, true);
    view.setUint16(at + 30, fragmentSize, true);
    view.setUint32(at + 32, end - payload, true);
    if (inlineQos > 0) this.copy(scratch, slab, start + RECORD_HEADER_SIZE, inlineQos);
    this.gather(scratch, slab, from, length);
    if (padding > 0) scratch.bytes.set(zeros.subarray(0, padding), this.advance(padding));
    return count;
  }

  /** Writes what all control submessages start with, and returns a view and the offset of the rest. */
  private control(
    id: number,
    flags: number,
    ids: wire.Addressed,
    first: number,
    rest: number,
  ): [DataView, number] {
    const { view } = this.open(20 + rest);
    const at = this.advance(20 + rest);
    view.setInt32(at, submessageHeader(id, flags, 16 + rest), true);
    view.setInt32(at + 4, ids.readerId);
    view.setInt32(at + 8, ids.writerId);
    writeSequenceNumber(view, at + 12, first);
    return [view, at + 20];
  }

  heartbeat(heartbeat: wire.Heartbeat): void {
    const flags = (heartbeat.final ? wire.FLAG_FINAL : 0) | (heartbeat.liveliness ? wire.FLAG_LIVELINESS : 0);
    const [view, at] = this.control(wire.HEARTBEAT, flags, heartbeat, heartbeat.first, 12);
    writeSequenceNumber(view, at, heartbeat.last);
    view.setInt32(at + 8, heartbeat.count, true);
  }

  heartbeatFrag(heartbeat: wire.HeartbeatFrag, count: number): void {
    const [view, at] = this.control(wire.HEARTBEAT_FRAG, 0, heartbeat, heartbeat.sequenceNumber, 8);
    view.setUint32(at, heartbeat.lastFragment, true);
    view.setInt32(at + 4, count, true);
  }

  /** Everything from `start` up to but not including `end` is irrelevant. */
  gap(ids: wire.Addressed, start: number, end: number): void {
    const [view, at] = this.control(wire.GAP, 0, ids, start, 12);
    writeSequenceNumber(view, at, end);
    view.setInt32(at + 8, 0);
  }

  ackNack(ackNack: wire.AckNack): void {
    const { missing, final, count } = ackNack;
    const size = bitmapSize(missing.span);
    const [view, at] = this.control(
      wire.ACKNACK,
      final ? wire.FLAG_FINAL : 0,
      ackNack,
      missing.base,
      size + 4,
    );
    writeBitmap(view, at, missing);
    view.setInt32(at + size, count, true);
  }

  nackFrag(nackFrag: wire.NackFrag): void {
    const { missing, sequenceNumber, count } = nackFrag;
    const size = bitmapSize(missing.span);
    const [view, at] = this.control(wire.NACK_FRAG, 0, nackFrag, sequenceNumber, size + 8);
    view.setUint32(at, missing.base, true);
    writeBitmap(view, at + 4, missing);
    view.setInt32(at + 4 + size, count, true);
  }
}
