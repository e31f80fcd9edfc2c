import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lengthFraming } from './length-framing.js';
import { crc16, serialFraming } from './serial-framing.js';
import { serialCapture } from './testing/serial-capture.js';

function open(framing) {
  const frames = [];
  const damage = [];
  const framer = framing({
    onFrame: (message, address) => frames.push({ message, address }),
    onDamage: (reason) => damage.push(reason),
  });
  return { framer, frames, damage };
}

const messages = fc.array(
  fc
    .array(fc.oneof(fc.constantFrom(0x7e, 0x7d, 0x5e, 0), fc.nat(255)), { minLength: 1, maxLength: 300 })
    .map((bytes) => Buffer.from(bytes)),
  { minLength: 1 },
);

test('the checksum is CRC-16/ARC', () => {
  expect(crc16(Buffer.from('123456789'))).toBe(0xbb3d);
});

test("eProsima's serial frames decode, and encode to the same bytes", () => {
  for (const { fromClient, frame } of serialCapture()) {
    const [source, destination] = fromClient ? [1, 0] : [0, 1];
    const receiver = open(serialFraming(destination));
    receiver.framer.push(frame);
    expect(receiver.frames.map(({ address }) => address)).toEqual([source]);
    expect(open(serialFraming(source)).framer.frame(receiver.frames[0].message, destination)).toEqual(frame);
  }
});

test.each([
  ['serial', serialFraming()],
  ['TCP', lengthFraming],
])('%s frames survive any split of the stream', (_, framing) => {
  fc.assert(
    fc.property(messages, fc.integer({ min: 1, max: 40 }), (sent, step) => {
      const { framer, frames } = open(framing);
      const stream = Buffer.concat(sent.map((message) => framer.frame(message, 0)));
      for (let at = 0; at < stream.length; at += step) framer.push(stream.subarray(at, at + step));
      expect(frames.map(({ message }) => message)).toEqual(sent);
    }),
    { seed: 1 },
  );
});

test('line noise costs only the damaged frames', () => {
  const damage = fc.array(
    fc.record({ kind: fc.constantFrom('none', 'flip', 'cut', 'junk'), at: fc.nat(), junk: fc.uint8Array() }),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(messages, damage, (sent, plan) => {
      const { framer, frames } = open(serialFraming());
      const intact = [];
      sent.forEach((message, index) => {
        const { kind, at, junk } = plan[index % plan.length];
        let frame = Buffer.from(framer.frame(message, 0));
        // The checksum does not cover the two addresses.
        if (kind === 'flip') frame[3 + (at % (frame.length - 3))] ^= 0x81;
        else if (kind === 'cut') frame = frame.subarray(0, at % frame.length);
        else intact.push(message);
        if (kind === 'junk') framer.push(Buffer.from(junk));
        framer.push(frame);
      });
      const received = frames.map(({ message }) => message.toString('hex'));
      let next = 0;
      for (const message of intact)
        expect((next = received.indexOf(message.toString('hex'), next) + 1)).toBeGreaterThan(0);
      for (const message of received) expect(sent.map((each) => each.toString('hex'))).toContain(message);
    }),
    { seed: 2 },
  );
});

test('a wrong checksum is reported, and a frame for another address is passed over', () => {
  const { framer, frames, damage } = open(serialFraming());
  framer.push(Buffer.from(framer.frame(Buffer.from('abc'), 5)));
  framer.push(Buffer.from('7e01000100410000', 'hex'));
  expect(frames).toEqual([]);
  expect(damage).toEqual(['its checksum is wrong']);
});
