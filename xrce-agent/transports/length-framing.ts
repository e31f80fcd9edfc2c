import { FrameBuffer, type Framer, type FrameSink } from './framing.js';

/** DDS-XRCE over TCP: a little-endian 16-bit length, then the message. */
export function lengthFraming(sink: FrameSink): Framer {
  const partial = new FrameBuffer();
  let lengthBytes = 0;
  let length = 0;
  return {
    push(chunk) {
      let at = 0;
      while (at < chunk.length) {
        if (lengthBytes < 2) {
          length |= chunk[at++] << (8 * lengthBytes++);
          if (lengthBytes === 2 && length === 0) lengthBytes = 0;
          continue;
        }
        const end = Math.min(chunk.length, at + length - partial.length);
        partial.append(chunk, at, end);
        at = end;
        if (partial.length < length) return;
        // A copy, so that a message that is kept does not hold on to a whole chunk.
        const message = Buffer.from(partial.peek());
        partial.length = lengthBytes = length = 0;
        sink.onFrame(message, 0);
      }
    },
    frame(message) {
      const frame = Buffer.allocUnsafe(2 + message.length);
      frame[0] = message.length;
      frame[1] = message.length >> 8;
      frame.set(message, 2);
      return frame;
    },
  };
}
