/** Batches on a byte stream, which the draft leaves open. Both forms are zhe's. */
import { FrameBuffer, type Framer, type FrameSink } from '../../transports/index.js';
import { readMessage } from './decode.js';
import { encodeNat } from './encode.js';
import { WireError, WireReader } from './primitives.js';

/** An unframed message is parsed again as its bytes come, so it must be short. */
const MAX_UNFRAMED = 4096;
const MAX_LENGTH_BYTES = 3;
const MAX_BATCH = 0xffff;

/** Messages one after another, with nothing between them. */
export function unframed(sink: FrameSink): Framer {
  let pending: Buffer = Buffer.alloc(0);
  return {
    push(chunk) {
      pending = Buffer.concat([pending, chunk]);
      const reader = new WireReader(pending);
      let start = 0;
      try {
        while (!reader.done) {
          const { kind } = readMessage(reader);
          if (kind === 'conduit' || kind === 'frag') continue;
          sink.onFrame(Buffer.from(pending.subarray(start, reader.position)), 0);
          start = reader.position;
        }
      } catch (error) {
        if (!(error instanceof WireError)) throw error;
        if (!error.truncated) {
          start = pending.length;
          sink.onDamage(error.message);
        }
      }
      if (pending.length - start > MAX_UNFRAMED) {
        start = pending.length;
        sink.onDamage(`an unframed message is longer than ${MAX_UNFRAMED} bytes`);
      }
      pending = pending.subarray(start);
    },
    frame: (batch) => batch,
  };
}

/** Each batch follows its length as a variable-length number. After a length of 0 the sender's stream is unframed. */
export function lengthPrefixed(sink: FrameSink): Framer {
  const batch = new FrameBuffer();
  let rest: Pick<Framer, 'push'> | undefined;
  let length = 0;
  let lengthBytes = 0;
  let inBatch = false;
  return {
    push(chunk) {
      let at = 0;
      while (at < chunk.length && !rest) {
        if (inBatch) {
          const end = Math.min(chunk.length, at + length - batch.length);
          batch.append(chunk, at, end);
          at = end;
          if (batch.length < length) return;
          const whole = Buffer.from(batch.peek());
          batch.length = length = lengthBytes = 0;
          inBatch = false;
          sink.onFrame(whole, 0);
          continue;
        }
        const byte = chunk[at++];
        length |= (byte & 0x7f) << (7 * lengthBytes++);
        inBatch = byte < 0x80;
        if (inBatch && length === 0) {
          rest = unframed(sink);
        } else if (length > MAX_BATCH || (!inBatch && lengthBytes === MAX_LENGTH_BYTES)) {
          rest = { push: () => undefined };
          sink.onDamage(`a batch is longer than ${MAX_BATCH} bytes`, true);
        }
      }
      if (at < chunk.length) rest?.push(chunk.subarray(at));
    },
    frame: (bytes) => Buffer.concat([encodeNat(bytes.length), bytes]),
  };
}
