import type { StreamContext } from '../streams/context.js';
import type { Streams } from '../streams/streams.js';
import { RELIABLE_STREAM } from '../wire/constants.js';
import { headerSize, MAX_PAYLOAD_SIZE, REQUEST_SIZE, SUBHEADER_SIZE } from '../wire/message.js';

/** What micro-ROS and PX4 have. eProsima's client needs a power of two. */
const ASSUMED_SLOTS = 4;
/** How long to believe a probe that the client may never have got. */
const DOUBTFUL_RESULT_LIFETIME = 10_000;
const DATA_OVERHEAD = SUBHEADER_SIZE + REQUEST_SIZE;
const MAX_SAMPLE_SIZE = MAX_PAYLOAD_SIZE - REQUEST_SIZE;

/** `refused` names the limit; `unknown` lasts until the stream has more acknowledged. */
export type Fit = 'fits' | 'unknown' | { refused: string };

/** Decides how large a sample one session can take on each stream. */
export class SampleLimit {
  private readonly slots = new Map<number, { count: number; noMoreUntil: number }>();

  constructor(
    private readonly session: StreamContext,
    private readonly streams: Streams,
    private readonly setting: number | undefined,
  ) {}

  check(stream: number, size: number): Fit {
    const { mtu, address } = this.session;
    if (this.setting !== undefined && size > this.setting)
      return { refused: `${this.setting} bytes (--max-sample-size)` };
    const unfragmented = mtu - headerSize(address.sessionId) - DATA_OVERHEAD;
    if (size <= unfragmented) return 'fits';
    if (stream < RELIABLE_STREAM) {
      return {
        refused: `${unfragmented} bytes on a best-effort stream at MTU ${mtu}; a reliable stream can carry fragments`,
      };
    }
    if (size > MAX_SAMPLE_SIZE)
      return { refused: `${MAX_SAMPLE_SIZE} bytes, the most that a DATA can carry` };
    return this.setting === undefined ? this.checkSlots(stream, size) : 'fits';
  }

  private checkSlots(stream: number, size: number): Fit {
    const { clock } = this.session;
    const output = this.streams.output(stream);
    const slots = this.slots.get(stream) ?? { count: ASSUMED_SLOTS, noMoreUntil: -Infinity };
    this.slots.set(stream, slots);
    const limit = slots.count * output.fragmentSize - DATA_OVERHEAD;
    if (size <= limit) return 'fits';
    if (clock.now() < slots.noMoreUntil) {
      return {
        refused: `${limit} bytes, which fill the client's ${slots.count} slots; raise its stream history or MTU`,
      };
    }
    if (output.acknowledged) {
      output.probeSlots(2 * slots.count, (holds, certain) => {
        if (holds) slots.count *= 2;
        else slots.noMoreUntil = certain ? Infinity : clock.now() + DOUBTFUL_RESULT_LIFETIME;
      });
    }
    return 'unknown';
  }
}
