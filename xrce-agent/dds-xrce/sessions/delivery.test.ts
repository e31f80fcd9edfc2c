import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Board } from '../testing/board.js';
import { ALL, int32, numberIn, ramp, Rig } from '../testing/rig.js';
import { SlottedBoard } from '../testing/slotted-board.js';

const numbers = { topic: 'Numbers', type: 'Int32', qos: ALL };
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);

async function withWaiting(count: number, qos = ALL, options = {}, client = {}) {
  const rig = await Rig.start(options);
  const board = await Board.connect(rig, client);
  await board.createAll(qos);
  for (const n of upTo(count)) board.write(int32(n));
  await rig.run();
  return { rig, board };
}

test.each([
  ['the number of samples', { maxSamples: 3 }, [3, 3, 3]],
  ['the pace', { minPacePeriod: 400 }, [1, 3, 6]],
  ['bytes per second', { maxBytesPerSecond: 8 }, [2, 4, 6]],
  ['bytes per second, fewer than one sample has', { maxBytesPerSecond: 2 }, [1, 1, 2]],
  ['the time', { maxElapsedTime: 1000, minPacePeriod: 300 }, [1, 4, 4]],
])('delivery control limits %s', async (_, control, counts) => {
  const { rig, board } = await withWaiting(10);
  expect(board.samples).toEqual([]);
  board.read(control);
  for (const [step, count] of counts.entries()) {
    await rig.run(step === 0 ? 50 : 1000);
    expect(board.samples.map(numberIn)).toEqual(upTo(count));
  }
  board.read();
  await rig.run();
  expect(board.samples.map(numberIn)).toEqual(upTo(10));
});

test('a reader keeps the depth that was asked for, and a burst passes whole to a client that reads', async () => {
  const { rig, board } = await withWaiting(10, { history: 2 });
  board.read();
  await rig.run();
  for (const n of [10, 11, 12, 13]) board.write(int32(n));
  await rig.run();
  expect(board.samples.map(numberIn)).toEqual([8, 9, 10, 11, 12, 13]);
});

test('past maxReaderBytes, keep-last drops the oldest by name, and keep-all loses nothing', async () => {
  const limits = { maxReaderBytes: 1000 };
  const last = await withWaiting(100, { history: 1000 }, { limits });
  const all = await withWaiting(100, ALL, { limits });
  for (const { rig, board } of [last, all]) {
    board.read();
    await rig.run(2000);
  }
  expect(last.board.samples.map(numberIn)).toEqual(upTo(100).slice(-7));
  expect(last.rig.logged('(maxReaderBytes)')).toHaveLength(2);
  expect(all.board.samples.map(numberIn)).toEqual(upTo(100));
});

test('a client that delivers locally does not get its own samples back', async () => {
  const { rig, board } = await withWaiting(3, ALL, {}, { properties: new Map([['uxr_sm', '1']]) });
  board.read();
  await rig.settle((await rig.settle((await rig.device()).createWriter(numbers))).write(int32(9)));
  await rig.run();
  expect(board.samples.map(numberIn)).toEqual([9]);
});

test.each([
  ['the setting', { maxSampleSize: 3000 }, 0x80, 3000],
  ['the 16-bit length', { maxSampleSize: 100_000 }, 0x80, 65_531],
  ['the MTU of a best-effort stream', {}, 1, 496],
])('a sample past %s is reported, and the next one comes', async (_, options, stream, limit) => {
  const { rig, board } = await withWaiting(0, ALL, options);
  board.read({ stream });
  for (const size of [limit, limit + 1, 5]) board.write(ramp(size));
  await rig.run(1000);
  expect(board.samples.map((sample) => sample.equals(ramp(sample.length)) && sample.length)).toEqual([
    limit,
    5,
  ]);
  expect(rig.logged(/^warning/)).toEqual([
    expect.stringMatching(`${limit + 1} bytes on "Numbers".* limit is ${limit} bytes`),
  ]);
});

test('a client gets every sample that its slots hold and none that would hang it, also under loss', async () => {
  const sizes = fc.array(
    fc.oneof(fc.integer({ min: 1, max: 9000 }), fc.constantFrom(1992, 1993, 3992, 3993, 7992, 7993)),
    { minLength: 1, maxLength: 6 },
  );
  await fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.constantFrom(4, 8, 16),
      fc.constantFrom(0, 0.2),
      sizes,
      async (seed, slots, loss, sent) => {
        const rig = await Rig.start({}, seed);
        const board = await SlottedBoard.reading(rig, slots);
        const writer = await rig.settle((await rig.device({ mtu: 10_000 })).createWriter(numbers));
        rig.faults = { loss, duplication: loss, jitter: 10 * loss };
        for (const size of [...sent, 9]) await rig.settle(writer.write(ramp(size)));
        const fitting = [...sent, 9].filter((size) => size <= 500 * slots - 8);
        await rig.net.runUntil(() => board.samples.length === fitting.length);
        expect(board.samples.map((sample) => sample.equals(ramp(sample.length)) && sample.length)).toEqual(
          fitting,
        );
        expect(rig.logged(`limit is ${500 * slots - 8} bytes`).length > 0).toBe(
          fitting.length <= sent.length,
        );
      },
    ),
    { seed: 3, numRuns: 40 },
  );
});

test('reliable streams deliver once and in order under loss, duplication and reordering', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.array(fc.integer({ min: 4, max: 1900 }), { minLength: 30, maxLength: 60 }),
      async (seed, sizes) => {
        const rig = await Rig.start({}, seed);
        const board = await Board.connect(rig);
        rig.faults = { loss: 0.2, duplication: 0.1, jitter: 20 };
        await board.createAll(ALL);
        board.read();
        const sent = sizes.map((size, n) => Buffer.concat([int32(n), ramp(size)], size));
        for (const sample of sent) board.write(sample);
        await rig.net.runUntil(() => board.samples.length === sent.length, 30_000);
        await rig.run(2000);
        expect(Buffer.concat(board.samples).equals(Buffer.concat(sent))).toBe(true);
      },
    ),
    { seed: 4, numRuns: 10 },
  );
});

test('a lost last message is asked for, though the client never heartbeats', async () => {
  const { rig, board } = await withWaiting(0);
  const write = (sequence: number) =>
    board.send(Buffer.concat([Buffer.of(0x81, 0x80, sequence, 0, 7, 1, 8, 0, 0, 99, 0, 5), int32(sequence)]));
  board.off = true;
  write(7);
  write(6);
  await rig.run(10);
  board.received.length = 0;
  await rig.run(100);
  expect(board.received.map((message) => message.toString('hex', 4))).toEqual(['0a0105000800000180']);
});

test('a reminder is not taken for the answer to a probe that was lost', async () => {
  const { rig, board } = await withWaiting(0);
  board.read();
  await rig.run();
  board.write(ramp(3000));
  await rig.run(0.15);
  board.off = true;
  await rig.net.runUntil(() => board.received.some((message) => message[1] === 0x80 && message[4] === 11));
  board.off = false;
  board.send(Buffer.from('810000000a0105000600000180', 'hex'));
  await rig.run(5000);
  expect(board.samples).toEqual([ramp(3000)]);
});
