import { Duplex } from 'node:stream';
import { expect, test } from 'vitest';
import { serialFraming, StreamTransport } from '../../transports/index.js';
import { serialCapture } from '../../transports/testing/serial-capture.js';
import { participantForm } from '../client/creation.js';
import { Board, PARTICIPANT } from '../testing/board.js';
import { ALL, int32, numberIn, Rig } from '../testing/rig.js';
import { Flag, Status, Submessage } from '../wire/constants.js';

const numbers = { topic: 'Numbers', type: 'Int32', qos: ALL };
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);
const idsOf = (messages: Buffer[]) => messages.map((message) => message[4]);

test.each([
  ['reuse and replace, as micro-ROS asks', Flag.REUSE | Flag.REPLACE, 1],
  ['replace, as PX4 asks', Flag.REPLACE, 0],
])('100 board resets leave one set of entities: %s', async (_, flags, status) => {
  const rig = await Rig.start();
  const peer = await rig.join();
  for (let reset = 0; reset < 100; reset++) {
    const board = await Board.connect(rig);
    expect(await board.createAll({}, flags)).toEqual(Array(6).fill(reset === 0 ? 0 : status));
    board.read();
    board.write(int32(reset));
    await rig.net.runUntil(() => board.samples.length > 0);
    expect(board.samples.map(numberIn)).toEqual([reset]);
    board.off = true;
    board.session.abandon(new Error('reset'));
  }
  await rig.run(2000);
  expect(rig.agent.clients()).toEqual([{ key: 0xb0a2d, link: 'link 100', objects: 6 }]);
  expect(peer.discovery.participants()).toHaveLength(1);
  expect(
    peer.discovery
      .endpoints()
      .map(({ side }) => side)
      .sort(),
  ).toEqual(['reader', 'writer']);
});

test('a board that resets with a new key on the same line replaces the old client', async () => {
  const rig = await Rig.start();
  for (let clientKey = 1; clientKey <= 5; clientKey++)
    await (await Board.connect(rig, { clientKey, link: 'line' })).createAll();
  expect(rig.agent.clients()).toEqual([{ key: 5, link: 'line', objects: 6 }]);
});

test('nothing of the old session reaches a client that reconnects', async () => {
  const rig = await Rig.start();
  const writer = await rig.settle((await rig.device()).createWriter(numbers));
  const before = await Board.connect(rig, { link: 'line' });
  await before.createAll({ history: 100 });
  before.read();
  await rig.run();
  before.off = true;
  for (const n of upTo(30)) await rig.settle(writer.write(int32(n)));
  await rig.run();
  expect(idsOf(before.received)).toContain(Submessage.DATA);

  const after = await Board.connect(rig, { link: 'line' });
  await rig.settle(writer.write(int32(30)));
  await rig.run(5000);
  expect(idsOf(after.received)).toEqual([Submessage.STATUS_AGENT]);
  after.read();
  await rig.run();
  // The first 16 were on their way to the old session; the rest waited in the reader.
  expect(after.samples.map(numberIn)).toEqual(upTo(31).slice(16));
});

test('a restarted agent answers pings, confirms no unknown session, and gives advice once', async () => {
  const rig = await Rig.start();
  const board = await Board.connect(rig);
  await board.createAll();
  expect(await rig.settle(board.session.ping())).toBe(true);
  await rig.settle(rig.agent.close());
  await rig.startAgent();
  board.received.length = 0;
  for (const n of upTo(200)) board.write(int32(n), n % 2 ? 0x80 : 1);
  await rig.run(1000);
  expect(board.received).toEqual([]);
  expect(await rig.settle(board.session.ping())).toBe(false);
  expect(rig.logged(/^warning/)).toEqual([
    expect.stringMatching(/link 1 uses session 0x81.*If the agent restarted/),
  ]);
});

test('traffic resumes by itself when the agent is restarted under its clients', async () => {
  const rig = await Rig.start();
  let reconnections = 0;
  const options = { pingPeriod: 500, onReconnect: () => reconnections++ };
  const received: number[] = [];
  await rig.settle(
    (await rig.device(options)).createReader(numbers, (sample) => received.push(numberIn(sample))),
  );
  const writer = await rig.settle((await rig.device(options)).createWriter(numbers));
  for (const round of upTo(3)) {
    await rig.settle(writer.write(int32(round)));
    await rig.run();
    await rig.settle(rig.agent.close());
    await rig.run(3000);
    await rig.startAgent();
    await rig.net.runUntil(() => reconnections === 2 * (round + 1), 2000);
    await rig.run();
  }
  expect(received).toEqual([0, 1, 2]);
  expect(rig.agent.clients().map(({ objects }) => objects)).toEqual([4, 4]);
});

test.each([
  ['its own uxr_hl', {}, new Map([['uxr_hl', '001000']])],
  ["the agent's timeout", { clientTimeout: 1000 }, new Map()],
])('a board that loses power leaves the graph after %s', async (_, options, properties) => {
  const rig = await Rig.start(options);
  const peer = await rig.join();
  const board = await Board.connect(rig, { properties });
  await board.createAll();
  await rig.run(10_000);
  expect(peer.discovery.endpoints()).toHaveLength(2);
  board.off = true;
  board.received.length = 0;
  await rig.run(1700);
  expect(idsOf(board.received)).toEqual(Array(3).fill(Submessage.GET_INFO));
  expect(rig.agent.clients()).toEqual([]);
  expect(peer.discovery.endpoints()).toEqual([]);
  expect(rig.logged('was silent for 1000 ms')).toHaveLength(1);
  await rig.run(11_000);
  expect(peer.discovery.participants()).toEqual([]);
  expect(rig.host.pendingEvents).toBe(0);
});

test('a board that sleeps keeps its session, is not sent to for ever, and gets what it missed', async () => {
  const rig = await Rig.start();
  const board = await Board.connect(rig);
  await board.createAll();
  board.read();
  const writer = await rig.settle((await rig.device()).createWriter(numbers));
  board.off = true;
  await rig.settle(writer.write(int32(7)));
  await rig.run(60_000);
  const heard = board.received.length;
  await rig.run(120_000);
  expect(board.received).toHaveLength(heard);
  board.off = false;
  expect(await rig.settle(board.session.ping())).toBe(true);
  await rig.run(1000);
  expect(board.samples.map(numberIn)).toEqual([7]);
});

test('many clients that reconnect at once cost a fixed amount each, and an established one keeps its rate', async () => {
  const rig = await Rig.start();
  const steady = await Board.connect(rig, { clientKey: 1 });
  await steady.createAll();
  steady.read();
  const crowd = upTo(200).map((n) => new Board(rig, { clientKey: 100 + n }));
  for (const round of upTo(5)) {
    for (const board of crowd)
      void board.session.open().then(() =>
        board.session.request({
          id: 1,
          flags: 6,
          request: PARTICIPANT,
          body: Buffer.from('010300000200000000000000', 'hex'),
        }),
      );
    steady.write(int32(round));
    await rig.run(0.25);
    expect(steady.samples).toHaveLength(round + 1);
    await rig.run(100);
  }
  for (const board of crowd) expect(board.received).toHaveLength(5 * 3);
  expect(rig.host.sockets.size).toBeLessThan(6);
});

test('TIMESTAMP is answered at once while the reliable stream waits for a stuck DDS reader', async () => {
  const rig = await Rig.start();
  rig.host.clockOffset = 5000;
  const peer = await rig.join();
  const reader = peer.createReader(peer.createOpaqueTopic('Numbers', { typeName: 'Int32' }), {
    ...ALL,
    resourceLimits: { maxSamples: 1 },
  });
  const device = await rig.device({ mtu: 60_000 });
  const writer = await rig.settle(device.createWriter(numbers));
  await rig.settle(reader.waitForWriters());
  await rig.run();
  let written = 0;
  void (async () => {
    for (; written < 400; written++) await writer.write(Buffer.concat([int32(written)], 50_000));
  })();
  await rig.run(2000);
  expect(written).toBeLessThan(400);
  const asked = rig.net.now;
  expect(await rig.settle(device.client.clockOffset())).toBeCloseTo(5000, 1);
  expect(rig.net.now - asked).toBeLessThan(0.25);

  const received: number[] = [];
  void (async () => {
    for await (const { data } of reader) received.push(numberIn(data.payload.subarray(4)));
  })();
  await rig.net.runUntil(() => received.length === 400);
  expect(received).toEqual(upTo(400));
});

test.each([
  ['key 0', '58524345 0100010f 00000000 8100fc01', Status.ERR_INVALID_DATA, 'its key is 0'],
  ['a wrong cookie', '58524346 0100010f 00000001 8100fc01', Status.ERR_INVALID_DATA, '"XRCE"'],
  ['version 2', '58524345 0200010f 00000001 8100fc01', Status.ERR_INCOMPATIBLE, 'XRCE 2.0'],
  ['a tiny MTU', '58524345 0100010f 00000001 81000800', Status.ERR_INVALID_DATA, 'its MTU is 8'],
  [
    'properties cut short',
    '58524345 0100010f 00000001 81010000 ffffffff',
    Status.ERR_INVALID_DATA,
    'malformed',
  ],
])('a session with %s is refused', async (_, payload, status, reason) => {
  const rig = await Rig.start();
  const board = new Board(rig);
  board.send(Buffer.from(`80000000 00011000 ${payload}`.replaceAll(' ', ''), 'hex'));
  await rig.run();
  expect(board.received.map((message) => [message[0], message[4], message[8]])).toEqual([
    [0x81, Submessage.STATUS_AGENT, status],
  ]);
  expect(rig.logged(reason)).toHaveLength(1);
  expect(rig.agent.clients()).toEqual([]);
});

test('sessions that carry their key share an address, and follow a new one', async () => {
  const rig = await Rig.start();
  const one = await Board.connect(rig, { clientKey: 1, sessionId: 1, link: 'bus' });
  await Board.connect(rig, { clientKey: 2, sessionId: 1, link: 'bus' });
  await one.createAll();
  one.read();
  one.write(Buffer.alloc(1500, 1));
  await rig.run();
  expect(one.samples).toEqual([Buffer.alloc(1500, 1)]);
  expect(rig.agent.clients().map(({ objects }) => objects)).toEqual([6, 0]);
  new Board(rig, { link: 'elsewhere' }).send(Buffer.from('010000000000000102010800000afffd02000000', 'hex'));
  await rig.run();
  expect(rig.agent.clients()[0].link).toBe('elsewhere');
});

test('a known key with another session id starts afresh', async () => {
  const rig = await Rig.start();
  await (await Board.connect(rig)).createAll();
  await Board.connect(rig, { sessionId: 0x82 });
  expect(rig.agent.clients()).toEqual([{ key: 0xb0a2d, link: 'link 2', objects: 0 }]);
});

test("a client's text cannot start a line of the log", async () => {
  const rig = await Rig.start();
  await (await Board.connect(rig)).create(PARTICIPANT, participantForm(`a\nerror b${'c'.repeat(5000)}`), 0);
  expect(rig.logged('created')).toEqual([expect.stringMatching(/^info .* "a\\nerror bc{1,1000}\.\.\.$/)]);
});

test('line noise costs only the damaged frames', async () => {
  const line = new Duplex({ read() {}, write: (_chunk, _, done) => done() });
  const rig = await Rig.start({ transports: [new StreamTransport('line', line)] });
  const peer = await rig.join();
  const reader = peer.createReader(peer.createOpaqueTopic('S', { typeName: 'Int32' }), ALL);
  // The recorded session up to its writer.
  for (const { fromClient, frame } of serialCapture().slice(6, 24)) if (fromClient) line.push(frame);
  await rig.settle(reader.waitForWriters());
  await rig.run();
  const framer = serialFraming(1)({ onFrame() {}, onDamage() {} });
  for (const n of upTo(60)) {
    const frame = Buffer.from(
      framer.frame(Buffer.concat([Buffer.of(0x81, 1, n, 0, 7, 1, 8, 0, 0, 20, 0, 0x15), int32(n)]), 0),
    );
    if (n % 3 === 1) frame[1 + (n % (frame.length - 1))] ^= 0x10;
    line.push(n % 3 === 2 ? frame.subarray(0, n % frame.length) : frame);
    line.push(Buffer.of(0x7e, 0x7d, 0xff, n).subarray(n % 4));
    await rig.run(1);
  }
  await rig.run();
  expect(reader.take().map(({ data }) => numberIn(data.payload.subarray(4)))).toEqual(
    upTo(60).filter((n) => n % 3 === 0),
  );
  expect(rig.logged('dropped a frame')).toHaveLength(2);
});
