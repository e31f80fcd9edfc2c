import { encodeMessage } from '../wire/encode.js';
import type { Frag, Sequenced, Synch } from '../wire/messages.js';
import type { ChannelContext } from './context.js';
import { fragment, Reassembler } from './fragments.js';

/** After so long a silence, a Synch that seems to be behind has gone round instead. */
const SILENCE = 1000;

/** Both ends of a best-effort channel, which may drop messages and never reorders them. */
export class BestEffortChannel {
  private sent = 0;
  /** Absent until something comes. */
  private expected: number | undefined;
  private heardAt = -Infinity;
  private afterGap = false;
  private readonly reassembler: Reassembler;

  constructor(
    private readonly conduit: number,
    private readonly context: ChannelContext,
    deliver: (message: Sequenced) => void,
  ) {
    this.reassembler = new Reassembler(context, deliver);
  }

  send(message: Sequenced): void {
    const { space, batcher } = this.context;
    const room = batcher.room(this.conduit);
    message.sn = space.toWire(this.sent);
    const encoded = encodeMessage(message);
    if (encoded.length <= room) return this.transmit(encoded);
    for (const { bytes } of fragment(message, encoded, this.sent, space, room)) this.transmit(bytes);
  }

  /** Tells a peer that has been away where the numbers are now. */
  synch(): void {
    const sn = this.context.space.toWire(this.sent);
    if (this.sent > 0)
      this.context.batcher.addMessage(this.conduit, {
        kind: 'synch',
        reliable: false,
        sync: false,
        sn,
        count: 0,
      });
  }

  receive(message: Sequenced, marker: Frag | undefined, now: number): void {
    const ahead = this.expected === undefined ? 1 : this.context.space.distance(this.expected, message.sn);
    if (ahead < 0) return;
    const afterGap = this.afterGap || ahead > 0;
    this.expected = message.sn + 1;
    this.heardAt = now;
    this.afterGap = false;
    this.reassembler.push(message, marker, afterGap);
  }

  onSynch({ sn }: Synch, now: number): void {
    const ahead = this.expected === undefined ? 1 : this.context.space.distance(this.expected, sn);
    if (ahead === 0 || (ahead < 0 && now - this.heardAt < SILENCE)) return;
    this.expected = sn;
    this.afterGap = true;
  }

  /** Takes whatever number comes next. */
  forgetOrder(): void {
    this.expected = undefined;
  }

  private transmit(bytes: Uint8Array): void {
    this.sent++;
    this.context.batcher.add(this.conduit, bytes);
  }
}
