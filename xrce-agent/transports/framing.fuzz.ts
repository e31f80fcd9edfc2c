import type { FuzzTarget } from '../../interop/fuzz/target.js';
import type { Framing } from './framing.js';
import { lengthFraming } from './length-framing.js';
import { serialFraming } from './serial-framing.js';

const sink = { onFrame() {}, onDamage() {} };
const messages = ['800000000201080000 0afffd02000000', '8180070007010800 00110015017e7d00'].map((hex) =>
  Buffer.from(hex.replace(' ', ''), 'hex'),
);

function target(name: string, framing: Framing): FuzzTarget {
  const frames = messages.map((message) => framing(sink).frame(message, 0));
  return {
    name,
    seeds: () => [...frames, Buffer.concat(frames)],
    run(input) {
      const framer = framing(sink);
      const split = (input[0] ?? 0) % (input.length + 1);
      framer.push(Buffer.from(input.subarray(0, split)));
      framer.push(Buffer.from(input.subarray(split)));
    },
  };
}

export const targets = [
  target('xrce-serial-framing', serialFraming()),
  target('xrce-tcp-framing', lengthFraming),
];
