import { Queue, type Timer } from '../../../dcps/index.js';
import { encodeMessage } from '../wire/encode.js';
import { lowBits, type AckNack, type Sequenced } from '../wire/messages.js';
import type { ChannelContext } from './context.js';
import { fragment, type Piece } from './fragments.js';

/** The window, in messages and in batches. The second keeps a slow line's queue short. */
const MAX_MESSAGES = 512;
const MAX_BATCHES = 64;
const MAX_BYTES = 128 * 1024;
const MIN_TIMEOUT = 30;
/** A sleeping device is asked no more often than this. */
const MAX_TIMEOUT = 5000;

interface Sent {
  bytes: Uint8Array;
  headerAt: number;
  sentAt: number;
  resentAt: number;
  onAcknowledged: (() => void) | undefined;
}

interface Waiting {
  message: Sequenced;
  onAcknowledged: (() => void) | undefined;
  pieces?: Iterator<Piece, void>;
}

/** The sending end of a reliable channel: a window, repaired on AckNack and probed by Synch. */
export class ReliableSender {
  /** When the oldest message in the window began to wait for the peer. */
  waitingSince = Infinity;
  private readonly backlog = new Queue<Waiting>();
  private readonly window: Sent[] = [];
  /** The number of `window[0]`. */
  private base = 0;
  private bytes = 0;
  private readonly maxMessages: number;
  private readonly maxBytes: number;
  private roundTrip = 50;
  private backoff = 1;
  private timer: Timer | undefined;

  constructor(
    private readonly conduit: number,
    private readonly context: ChannelContext,
    private readonly onReady: () => void,
  ) {
    // A quarter of the numbers, so that a late duplicate is not taken for a message of the next round.
    this.maxMessages = Math.min(MAX_MESSAGES, context.space.size / 4);
    this.maxBytes = Math.min(MAX_BYTES, MAX_BATCHES * context.batcher.mtu);
  }

  /** Whether a message would leave at once. */
  get ready(): boolean {
    return this.backlog.length === 0 && this.hasRoom;
  }

  get backlogLength(): number {
    return this.backlog.length;
  }

  /** Takes the message over, and numbers it. Callers that can wait look at `ready` first. */
  send(message: Sequenced, onAcknowledged?: () => void): void {
    this.backlog.push({ message, onAcknowledged });
    this.fill();
  }

  onAckNack({ sn, mask }: AckNack): void {
    const { window, context } = this;
    const count = context.space.distance(this.base, sn);
    if (count < 0) return;
    if (count > window.length) return this.synch(false);
    const now = context.clock.now();
    const acknowledged = window.splice(0, count);
    this.base += count;
    for (const sent of acknowledged) this.bytes -= sent.bytes.length;
    if (count > 0) {
      const newest = acknowledged[count - 1];
      const undisturbed = this.backoff === 1 && acknowledged.every(({ resentAt }) => resentAt === -Infinity);
      if (undisturbed) this.roundTrip += (now - newest.sentAt - this.roundTrip) / 4;
      this.waitingSince = window.length > 0 ? now : Infinity;
    }
    if (mask !== undefined) {
      const bits = lowBits(mask);
      for (let i = 0; i <= 32 && i < window.length; i++)
        if (i === 0 || (bits >>> (i - 1)) & 1) this.resend(window[i], now);
    } else if (count === 0 && window.length > 0 && now - window[0].sentAt >= this.timeout) {
      // A peer that never asks still gets what it has not acknowledged.
      this.resend(window[0], now);
    }
    this.fill();
    for (const { onAcknowledged } of acknowledged) onAcknowledged?.();
    if (count > 0 && this.ready) this.onReady();
  }

  /** The peer is awake, so it need not be spared. */
  onPeerHeard(): void {
    if (this.backoff === 1) return;
    this.backoff = 1;
    this.close();
    if (this.window.length > 0) this.arm(this.timeout);
  }

  close(): void {
    this.timer?.cancel();
    this.timer = undefined;
  }

  private get hasRoom(): boolean {
    return this.window.length < this.maxMessages && this.bytes < this.maxBytes;
  }

  private get timeout(): number {
    return Math.min(MAX_TIMEOUT, Math.max(MIN_TIMEOUT, 2 * this.roundTrip) * this.backoff);
  }

  private fill(): void {
    const { backlog, context } = this;
    while (backlog.length > 0 && this.hasRoom) {
      const waiting = backlog.peek() as Waiting;
      if (!waiting.pieces) {
        const { message } = waiting;
        const number = this.base + this.window.length;
        const room = context.batcher.room(this.conduit);
        message.sn = context.space.toWire(number);
        const bytes = encodeMessage(message);
        if (bytes.length <= room) {
          this.transmit(bytes, 0, backlog.shift());
          continue;
        }
        waiting.pieces = fragment(message, bytes, number, context.space, room);
      }
      const { bytes, headerAt, last } = waiting.pieces.next().value as Piece;
      this.transmit(bytes, headerAt, last ? backlog.shift() : undefined);
    }
  }

  private transmit(bytes: Uint8Array, headerAt: number, finished: Waiting | undefined): void {
    const sentAt = this.context.clock.now();
    if (this.window.length === 0) this.waitingSince = sentAt;
    this.window.push({
      bytes,
      headerAt,
      sentAt,
      resentAt: -Infinity,
      onAcknowledged: finished?.onAcknowledged,
    });
    this.bytes += bytes.length;
    this.context.batcher.add(this.conduit, bytes, headerAt);
    if (!this.timer) this.arm(this.timeout);
  }

  /** A repair that is still on its way is not sent again. */
  private resend(sent: Sent, now: number): void {
    if (now - sent.resentAt < Math.max(2, this.roundTrip)) return;
    sent.resentAt = now;
    this.context.batcher.add(this.conduit, sent.bytes, sent.headerAt);
  }

  private synch(sync: boolean): void {
    const count = this.window.length;
    const sn = this.context.space.toWire(this.base + count);
    this.context.batcher.addMessage(this.conduit, { kind: 'synch', reliable: true, sync, sn, count });
  }

  private arm(delay: number): void {
    this.timer = this.context.clock.setTimer(delay, () => {
      this.timer = undefined;
      if (this.window.length === 0) return;
      const left = this.waitingSince + this.timeout - this.context.clock.now();
      if (left >= 1) return this.arm(left);
      this.synch(true);
      this.backoff = Math.min(2 * this.backoff, MAX_TIMEOUT);
      this.arm(this.timeout);
    });
  }
}
