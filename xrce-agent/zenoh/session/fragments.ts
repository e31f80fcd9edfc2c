/**
 * Data fragmentation (draft §2.3). The pieces of a payload go in consecutive data messages. The draft has no way
 * to split anything else, so such a message is encoded and goes as the payload of StreamData with the id 0.
 */
import { FrameBuffer } from '../../transports/index.js';
import { visitBatch } from '../wire/decode.js';
import { encodeMessage } from '../wire/encode.js';
import {
  isReliable,
  isSequenced,
  type Frag,
  type Sequenced,
  type StreamData,
  type WriteData,
} from '../wire/messages.js';
import { natSize } from '../wire/primitives.js';
import type { ChannelContext } from './context.js';
import type { SequenceSpace } from './sequence-space.js';

const CARRIER_ID = 0;
const NO_BYTES = new Uint8Array(0);
/** Room for the URI and header of a message that is carried whole. */
const CARRIER_SLACK = 4096;

export interface Piece {
  bytes: Uint8Array;
  /** Where the message's own header is, after the marker. */
  headerAt: number;
  last: boolean;
}

/** `first` is the number of the first piece, and `encoded` the message that was too long. */
export function* fragment(
  message: Sequenced,
  encoded: Uint8Array,
  first: number,
  space: SequenceSpace,
  room: number,
): Generator<Piece, void> {
  const snBase = space.toWire(first);
  const pieceSize = (data: StreamData | WriteData): number => {
    const sn = Math.min(space.size - 1, first + data.payload.length);
    const empty = encodeMessage(
      { ...data, sn, payload: NO_BYTES },
      { kind: 'frag', snBase, count: data.payload.length },
    );
    return room - empty.length - natSize(room) + 1;
  };
  const whole: StreamData = {
    kind: 'stream',
    reliable: isReliable(message),
    sync: false,
    sn: 0,
    id: CARRIER_ID,
    payload: encoded,
  };
  const data =
    (message.kind === 'stream' || message.kind === 'write') && pieceSize(message) >= room / 4
      ? message
      : whole;
  const size = Math.max(1, pieceSize(data));
  const marker: Frag & { count: number } = {
    kind: 'frag',
    snBase,
    count: Math.ceil(data.payload.length / size),
  };
  const headerAt = encodeMessage(marker).length;
  for (let i = 0; i < marker.count; i++) {
    const piece = {
      ...data,
      sn: space.toWire(first + i),
      payload: data.payload.subarray(i * size, (i + 1) * size),
    };
    yield { bytes: encodeMessage(piece, marker), headerAt, last: i === marker.count - 1 };
  }
}

interface Series {
  marker: Frag;
  first: StreamData | WriteData;
  pieceSize: number;
  received: number;
  /** Absent once it has proved too long; its other pieces are then passed over. */
  payload: FrameBuffer | undefined;
}

/** Takes one channel's messages in order, and hands on whole ones. */
export class Reassembler {
  private series: Series | undefined;

  constructor(
    private readonly context: ChannelContext,
    private readonly deliver: (message: Sequenced) => void,
  ) {}

  /** `afterGap` says that messages before this one were lost. */
  push(message: Sequenced, marker: Frag | undefined, afterGap = false): void {
    if (this.series && (afterGap || marker?.snBase !== this.series.marker.snBase)) {
      // Without a count, a series ends where the next message is not of it.
      this.finish(!afterGap && this.series.marker.count === undefined);
    }
    if (!marker) return this.deliver(message);
    if (message.kind !== 'stream' && message.kind !== 'write') {
      return this.context.onProblem('malformed', 'only StreamData and WriteData can be fragments');
    }
    const { payload } = message;
    if (!this.series && marker.snBase !== message.sn) return;
    const series = (this.series ??= {
      marker,
      first: message,
      pieceSize: payload.length,
      received: 0,
      payload: new FrameBuffer(),
    });
    this.append(series, payload);
    series.received++;
    const { count } = series.marker;
    if (count === undefined ? payload.length < series.pieceSize : series.received >= count) this.finish(true);
  }

  private append(series: Series, piece: Uint8Array): void {
    if (!series.payload) return;
    const { budget, maxSampleSize } = this.context;
    const { first, payload } = series;
    const slack = first.kind === 'stream' && first.id === CARRIER_ID ? CARRIER_SLACK : 0;
    const fits = payload.length + piece.length <= maxSampleSize + slack;
    if (fits && budget.take(piece.length)) return payload.append(Buffer.from(piece), 0, piece.length);
    budget.give(payload.length);
    series.payload = undefined;
    const cause = fits
      ? 'no memory is left for it (maxBytes)'
      : `it is longer than ${maxSampleSize} bytes (maxSampleSize)`;
    this.context.onProblem('sampleTooLarge', `a fragmented sample was dropped because ${cause}`);
  }

  private finish(complete: boolean): void {
    const { first, payload } = this.series as Series;
    this.series = undefined;
    if (!payload) return;
    this.context.budget.give(payload.length);
    if (!complete)
      return this.context.onProblem('incomplete', 'a sample was dropped because a fragment was lost');
    if (first.kind === 'write' || first.id !== CARRIER_ID)
      return this.deliver({ ...first, payload: payload.peek() });
    const fault = visitBatch(payload.peek(), (inner) => {
      if (isSequenced(inner) && isReliable(inner) === first.reliable) this.deliver(inner);
    });
    if (fault)
      this.context.onProblem('malformed', `a reassembled message was dropped because ${fault.message}`);
  }
}
