import type { GuidPrefix, Locator } from '../contract.js';
import { viewOf } from './identifiers.js';
import { bitmapSize, readBitmap } from './number-set.js';
import { isUnknownAndRequired, PID } from './parameter-ids.js';
import { ValueReader, walkParameters } from './parameter-reader.js';
import * as wire from './submessages.js';
import { toNanoseconds } from './time.js';

export interface SubmessageHandler {
  /** Who sent what follows. False skips the rest of the message. */
  onSource(prefix: GuidPrefix, vendorId: number): boolean;
  /** An INFO_DST named this participant. */
  onDirected(): void;
  onReplyTo(locators: Locator[]): void;
  /** The object is reused for the next submessage. */
  onData(data: wire.Data): void;
  onDataFrag(data: wire.Data): void;
  onHeartbeat(heartbeat: wire.Heartbeat): void;
  onHeartbeatFrag(heartbeat: wire.HeartbeatFrag): void;
  onGap(gap: wire.Gap): void;
  onAckNack(ackNack: wire.AckNack): void;
  onNackFrag(nackFrag: wire.NackFrag): void;
}

/** What is wrong with a message, if anything. */
type Fault = string | undefined;

const { readSequenceNumber, DATA, DATA_FRAG, INFO_TS, PAD } = wire;
const { FLAG_DATA, FLAG_KEY, FLAG_INLINE_QOS, FLAG_INVALIDATE, FLAG_FINAL } = wire;
const empty = Buffer.alloc(0);

/** The fixed part of each body, by submessage id. */
const shortest = new Uint8Array(256);
shortest[DATA] = 20;
shortest[DATA_FRAG] = 32;
shortest[wire.HEARTBEAT] = 28;
shortest[wire.HEARTBEAT_FRAG] = 24;
shortest[wire.GAP] = 28;
shortest[wire.ACKNACK] = 24;
shortest[wire.NACK_FRAG] = 28;
shortest[wire.INFO_SRC] = 20;
shortest[wire.INFO_DST] = 12;
shortest[wire.INFO_REPLY] = 4;
shortest[wire.INFO_REPLY_IP4] = 8;

/** Validates a message and hands on its submessages (RTPS 2.5 §8.3.4). */
export class MessageReceiver {
  private readonly own: number[];
  private forUs = true;
  private wanted = true;
  private understood = true;
  private readonly data: wire.Data = {
    sequenceNumber: 0,
    seconds: -1,
    nanoseconds: 0,
    status: 0,
    payload: 'none',
    bytes: empty,
    view: viewOf(empty),
    offset: 0,
    end: 0,
    exclusive: true,
    keyHash: undefined,
    inlineQos: undefined,
    littleEndian: true,
    readerId: 0,
    writerId: 0,
    firstFragment: 0,
    fragmentSize: 0,
    sampleSize: 0,
  };

  constructor(
    prefix: GuidPrefix,
    private readonly handler: SubmessageHandler,
  ) {
    const bytes = Buffer.from(prefix, 'hex');
    this.own = [0, 4, 8].map((at) => bytes.readInt32BE(at));
  }

  /** Submessages before a fault have been handled; the rest is dropped (§8.3.4.1). */
  receive(bytes: Buffer): Fault {
    const view = viewOf(bytes);
    const size = bytes.length;
    if (size < wire.HEADER_SIZE || view.getInt32(0) !== wire.MAGIC) return 'it has no RTPS header';
    if (bytes[4] !== wire.PROTOCOL_VERSION.major) return `it is RTPS ${bytes[4]}.${bytes[5]}`;
    const { data } = this;
    data.bytes = bytes;
    data.view = view;
    data.seconds = -1;
    data.nanoseconds = 0;
    this.forUs = true;
    this.wanted = this.handler.onSource(bytes.toString('hex', 8, 20), view.getUint16(6));

    let at = wire.HEADER_SIZE;
    while (at < size && this.wanted) {
      if (at + 4 > size) return 'it ends within a submessage header';
      const id = bytes[at];
      const flags = bytes[at + 1];
      const little = (flags & 1) === 1;
      const length = view.getUint16(at + 2, little);
      const start = at + 4;
      // §9.4.5.1.3: a length of 0 runs to the end, except where the body may be empty.
      at = length === 0 && id !== PAD && id !== INFO_TS ? size : start + length;
      if (at > size || at - start < shortest[id]) return `submessage 0x${id.toString(16)} is cut short`;
      let fault: Fault;
      if (id === DATA) fault = this.forUs ? this.readData(view, flags, start, at) : undefined;
      else if (id === INFO_TS) fault = this.readTimestamp(view, flags, start, at);
      else fault = this.readOther(id, flags, start, at);
      if (fault !== undefined) return fault;
    }
    return undefined;
  }

  private readTimestamp(view: DataView, flags: number, start: number, end: number): Fault {
    const { data } = this;
    if (flags & FLAG_INVALIDATE) {
      data.seconds = -1;
      data.nanoseconds = 0;
      return undefined;
    }
    if (end - start < 8) return 'an INFO_TS is cut short';
    const seconds = view.getUint32(start, (flags & 1) === 1);
    data.seconds = seconds === 0xffffffff ? -1 : seconds;
    data.nanoseconds = toNanoseconds(view.getUint32(start + 4, (flags & 1) === 1));
    return undefined;
  }

  /** What DATA and DATA_FRAG share. Returns whether it is valid. */
  private readChange(view: DataView, flags: number, start: number, end: number, fixed: number): boolean {
    const { data } = this;
    const little = (flags & 1) === 1;
    let offset = start + 4 + view.getUint16(start + 2, little);
    data.readerId = view.getInt32(start + 4);
    data.writerId = view.getInt32(start + 8);
    data.sequenceNumber = readSequenceNumber(view, start + 12, little);
    data.littleEndian = little;
    data.status = 0;
    data.keyHash = undefined;
    data.inlineQos = undefined;
    this.understood = true;
    if (data.sequenceNumber < 1 || offset < start + fixed || offset > end) return false;
    if (flags & FLAG_INLINE_QOS) offset = walkParameters(view, offset, end, little, this.readInlineQos);
    data.offset = offset;
    data.end = end;
    return offset >= 0;
  }

  private readonly readInlineQos = (id: number, start: number, end: number): void => {
    const { data } = this;
    if (id === PID.statusInfo && end - start >= 4) data.status = data.bytes[start + 3] & 3;
    else if (id === PID.keyHash && end - start >= 16) data.keyHash = data.bytes.subarray(start, start + 16);
    else if (isUnknownAndRequired(id)) this.understood = false;
    else (data.inlineQos ??= []).push({ id, value: data.bytes.subarray(start, end) });
  };

  private readData(view: DataView, flags: number, start: number, end: number): Fault {
    const { data } = this;
    if (!this.readChange(view, flags, start, end, 20)) return 'a DATA has a bad number or inline QoS';
    if (flags & FLAG_DATA && flags & FLAG_KEY) return 'a DATA claims to be both data and key';
    if (!this.understood) return this.skipChange();
    if (data.offset === end) data.payload = 'none';
    else data.payload = flags & FLAG_DATA ? 'data' : flags & FLAG_KEY ? 'key' : 'none';
    this.handler.onData(data);
    return undefined;
  }

  /** A change with inline QoS that we must but cannot understand must not stall those after it. */
  private skipChange(): undefined {
    const { readerId, writerId, sequenceNumber } = this.data;
    this.handler.onGap({ readerId, writerId, runs: [sequenceNumber, sequenceNumber + 1] });
  }

  private readDataFrag(flags: number, start: number, end: number): Fault {
    const { data } = this;
    const { view } = data;
    if (!this.readChange(view, flags, start, end, 32)) return 'a DATA_FRAG has a bad number or inline QoS';
    data.firstFragment = view.getUint32(start + 20, data.littleEndian);
    data.fragmentSize = view.getUint16(start + 26, data.littleEndian);
    data.sampleSize = view.getUint32(start + 28, data.littleEndian);
    const from = (data.firstFragment - 1) * data.fragmentSize;
    const length = Math.min(
      view.getUint16(start + 24, data.littleEndian) * data.fragmentSize,
      data.sampleSize - from,
    );
    if (from < 0 || length <= 0 || data.offset + length > end) return 'a DATA_FRAG lies outside its sample';
    if (!this.understood) return this.skipChange();
    data.end = data.offset + length;
    data.payload = flags & wire.FLAG_FRAGMENT_KEY ? 'key' : 'data';
    this.handler.onDataFrag(data);
    return undefined;
  }

  private readOther(id: number, flags: number, start: number, end: number): Fault {
    const { bytes, view } = this.data;
    switch (id) {
      case wire.INFO_DST: {
        const words = [view.getInt32(start), view.getInt32(start + 4), view.getInt32(start + 8)];
        const directed = words.every((word, i) => word === this.own[i]);
        this.forUs = directed || words.every((word) => word === 0);
        if (directed) this.handler.onDirected();
        return undefined;
      }
      case wire.INFO_SRC:
        this.data.seconds = -1;
        this.wanted = this.handler.onSource(
          bytes.toString('hex', start + 8, start + 20),
          view.getUint16(start + 6),
        );
        return undefined;
      case wire.INFO_REPLY:
      case wire.INFO_REPLY_IP4:
        return this.readReplyTo(id, new ValueReader(bytes.subarray(start, end), (flags & 1) === 1));
      case DATA_FRAG:
        return this.forUs ? this.readDataFrag(flags, start, end) : undefined;
      default:
        // Unknown and vendor submessages are stepped over.
        return this.forUs && shortest[id] > 0 ? this.readControl(id, flags, start, end) : undefined;
    }
  }

  private readReplyTo(id: number, body: ValueReader): Fault {
    const first = body.uint32();
    if (id === wire.INFO_REPLY_IP4) {
      const address = [24, 16, 8, 0].map((shift) => (first >>> shift) & 0xff).join('.');
      this.handler.onReplyTo([{ kind: 'udp4', address, port: body.uint32() & 0xffff }]);
    } else {
      if (first * 24 > body.remaining) return 'an INFO_REPLY is cut short';
      this.handler.onReplyTo(Array.from({ length: Math.min(first, 8) }, () => body.locator()));
    }
    return undefined;
  }

  private readControl(id: number, flags: number, start: number, end: number): Fault {
    const { view } = this.data;
    const { handler } = this;
    const little = (flags & 1) === 1;
    const readerId = view.getInt32(start);
    const writerId = view.getInt32(start + 4);
    const first = readSequenceNumber(view, start + 8, little);
    const final = (flags & FLAG_FINAL) !== 0;
    if (first < 0) return `submessage 0x${id.toString(16)} has an impossible sequence number`;
    switch (id) {
      case wire.HEARTBEAT: {
        const last = readSequenceNumber(view, start + 16, little);
        if (last < 0 || last < first - 1) return 'a HEARTBEAT ends before it starts';
        const count = view.getInt32(start + 24, little);
        const liveliness = (flags & wire.FLAG_LIVELINESS) !== 0;
        handler.onHeartbeat({ readerId, writerId, first, last, count, final, liveliness });
        return undefined;
      }
      case wire.HEARTBEAT_FRAG: {
        const lastFragment = view.getUint32(start + 16, little);
        handler.onHeartbeatFrag({ readerId, writerId, sequenceNumber: first, lastFragment });
        return undefined;
      }
      case wire.GAP: {
        const list = readBitmap(view, start + 24, end, little, readSequenceNumber(view, start + 16, little));
        if (!list || list.base < 0) return 'a GAP has a bad list';
        handler.onGap({
          readerId,
          writerId,
          runs: first < list.base ? [first, list.base, ...list.runs] : list.runs,
        });
        return undefined;
      }
      case wire.ACKNACK: {
        // Connext and Fast DDS open with a base of 0, which §8.3.7.1.3 forbids.
        const missing = readBitmap(view, start + 16, end - 4, little, first);
        if (!missing) return 'an ACKNACK has a bad set';
        const count = view.getInt32(start + 16 + bitmapSize(missing.span), little);
        handler.onAckNack({ readerId, writerId, missing, count, final });
        return undefined;
      }
      default: {
        const missing = readBitmap(view, start + 20, end - 4, little, view.getUint32(start + 16, little));
        if (!missing || missing.base < 1) return 'a NACK_FRAG has a bad set';
        const count = view.getInt32(start + 20 + bitmapSize(missing.span), little);
        handler.onNackFrag({ readerId, writerId, sequenceNumber: first, missing, count });
        return undefined;
      }
    }
  }
}
