import { describe, expect, test } from 'vitest';
import { defaultPolicies } from './index.js';
import { payload, upTo } from './testing/node.js';
import { hex, meetStranger, PREFIX, READER, WRITER, type Sent } from './testing/wire.js';

const [ACKNACK, HEARTBEAT, GAP, NACK_FRAG, DATA] = [0x06, 0x07, 0x08, 0x12, 0x15];
/** The low word of the sequence number at this offset. */
const numberAt = ({ body }: Sent, at: number) => body.readUInt32LE(at + 4);
const request = (ackNack: Sent) => ({ base: numberAt(ackNack, 8), bits: ackNack.body.readUInt32LE(16) });

describe.each([true, false])('with littleEndian %s', (littleEndian) => {
  async function withWriter(options = {}) {
    const s = await meetStranger({ littleEndian, ...options });
    const reader = s.node.reader();
    await s.announce(WRITER);
    await s.send(s.heartbeat(WRITER, 1, 0, 1));
    s.sent.length = 0;
    return { ...s, reader, sample: (n: number) => s.data(WRITER, n, 4, payload(n)) };
  }

  async function withReader(options = {}) {
    const s = await meetStranger({ littleEndian, ...options });
    const writer = s.node.writer();
    await s.announce(READER, s.parameter(0x1a, s.u32(2), s.u32(0), s.u32(0)));
    return { ...s, writer, id: writer.endpoint.guid.slice(24) };
  }

  test('a last submessage of length 0 runs to the end, but an empty PAD or INFO_TS does not', async () => {
    const s = await withWriter();
    const last = s.sample(2).fill(0, 2, 4);
    const stamp = s.submessage(0x09, 0, s.u32(7), s.u32(2 ** 31));
    await s.send(s.submessage(0x01, 0), stamp, s.sample(1), s.submessage(0x09, 2), last);
    expect(s.reader.got).toEqual([1, 2]);
    expect(s.reader.changes).toMatchObject([{ seconds: 7, nanoseconds: 500_000_000 }, { seconds: -1 }]);
  });

  test('vendor and unknown submessages are stepped over without a word', async () => {
    const s = await withWriter();
    await s.send(
      s.submessage(0x80, 0, '15050000'),
      s.sample(1),
      s.submessage(0x42, 0, 'ffffffff'),
      s.sample(2),
    );
    expect([s.reader.got, s.node.warnings, s.node.engine.report().counters]).toEqual([[1, 2], [], {}]);
  });

  test('INFO_DST, INFO_SRC and INFO_REPLY say whose the rest is and where to answer', async () => {
    const s = await withWriter();
    const to = (prefix: string) => s.submessage(0x0e, 0, prefix);
    const from = (prefix: string) => s.submessage(0x0c, 0, '00000000 0203 01aa', prefix);
    const other = 'ff'.repeat(12);
    const wrong = s.data(WRITER, 1, 4, payload(9));
    await s.send(to(other), wrong, to('00'.repeat(12)), from(other), wrong, from(PREFIX), s.sample(1));
    await s.send(
      s.submessage(0x0f, 0, s.u32(1), s.locator(0, '10.0.0.2', 6500).subarray(4)),
      s.heartbeat(WRITER, 1, 1, 2),
    );
    expect([s.reader.got, s.take(ACKNACK, WRITER).map(({ port }) => port)]).toEqual([[1], [6500]]);
  });

  test('what is malformed is counted and dropped, and what came before it is kept', async () => {
    const s = await withWriter();
    await s.sendRaw(Buffer.from('GET / HTTP/1.1\r\n\r\n and more'));
    await s.send(s.sample(1), s.sample(2).subarray(0, 30));
    await s.send(s.heartbeat(WRITER, 9, 2, 2), s.sample(2));
    expect([s.reader.got, s.node.count('malformedDatagrams'), s.node.warnings]).toEqual([[1], 3, []]);
  });

  test('a HEARTBEAT that is not final is answered although nothing is missing', async () => {
    const s = await withWriter();
    await s.send(s.sample(1), s.heartbeat(WRITER, 1, 1, 2, 2));
    expect(s.take(ACKNACK, WRITER)).toEqual([]);
    await s.send(s.heartbeat(WRITER, 1, 1, 3));
    expect(s.take(ACKNACK, WRITER).map(request)).toEqual([{ base: 2, bits: 0 }]);
  });

  test('a GAP with a bitmap closes the holes that it names', async () => {
    const s = await withWriter();
    await s.send(s.sample(3), s.sample(6), s.sample(8));
    await s.send(
      s.submessage(GAP, 0, '00000000', WRITER, s.number(1), s.number(3), s.u32(3), s.u32(0x60000000)),
    );
    expect([s.reader.got, s.reader.lost]).toEqual([[3, 6], 0]);
  });

  test('a writer that starts its counts again is heard, and our own counts keep rising', async () => {
    const s = await withWriter();
    await s.send(s.heartbeat(WRITER, 1, 0, 900));
    await s.send(s.heartbeat(WRITER, 1, 0, 899));
    const before = s.take(ACKNACK, WRITER);
    await s.net.runFor(1000);
    await s.send(s.heartbeat(WRITER, 1, 0, 1));
    s.reader.endpoint.unmatch(PREFIX + WRITER);
    await s.announce(WRITER);
    const counts = [...before, ...s.take(ACKNACK, WRITER)].map(({ body }) => body.readUInt32LE(20));
    expect(counts).toEqual(upTo(3, counts[0]));
  });

  test('a reader that misses data asks again at a low rate while the writer is silent', async () => {
    const s = await withWriter();
    await s.send(s.heartbeat(WRITER, 1, 2, 2));
    await s.net.runFor(10_000);
    s.sent.length = 0;
    await s.net.runFor(10_000);
    expect(s.take(ACKNACK, WRITER).map(request)).toEqual(Array(5).fill({ base: 1, bits: 2 }));
  });

  test('fragments of any size, grouping and order make a sample, acknowledged only when whole', async () => {
    const s = await withWriter();
    const sample = payload(1, 10_000);
    await s.send(
      s.fragments(1, sample, 1344, 6, 3),
      s.fragments(1, sample, 1344, 1, 2),
      s.fragments(1, sample, 1344, 2, 2),
    );
    await s.send(s.submessage(0x13, 0, '00000000', WRITER, s.number(1), s.u32(8), s.u32(1)));
    const [ackNack] = s.sent.filter(({ id }) => id === ACKNACK);
    const [nackFrag] = s.take(NACK_FRAG, WRITER);
    expect(request(ackNack).base).toBe(1);
    expect(nackFrag.body.subarray(8, 28)).toEqual(hex('00000000 01000000 04000000 02000000 000000c0'));
    await s.send(s.fragments(1, sample, 1344, 4, 2));
    expect(s.reader.got).toEqual([1]);
  });

  test('more than 256 missing fragments are asked for in one round, with rising counts', async () => {
    const s = await withWriter();
    await s.send(s.fragments(1, payload(1, 7000), 10, 1, 1), s.heartbeat(WRITER, 1, 1, 2));
    const windows = s
      .take(NACK_FRAG, WRITER)
      .map(({ body }) => [16, 20, body.length - 4].map((at) => body.readUInt32LE(at)));
    const count = windows[0][2];
    expect(windows).toEqual([
      [2, 256, count],
      [258, 256, count + 1],
      [514, 187, count + 2],
    ]);
  });

  test('a false sample size is not allocated for', async () => {
    const s = await withWriter();
    const before = process.memoryUsage().arrayBuffers;
    for (const n of upTo(50)) await s.send(s.fragments(n, payload(n, 1000), 1000, 1, 1, 100_000_000));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(20_000_000);
  });

  test('an ACKNACK of base 0 asks for a HEARTBEAT, and the rest of its datagram counts', async () => {
    const s = await withReader();
    const reader = s.node.reader();
    await s.announce(WRITER);
    s.sent.length = 0;
    await s.send(s.ackNack(s.id, 0, 0, 0, 0), s.data(WRITER, 1, 4, payload(1)));
    expect([s.take(HEARTBEAT, s.id).length, reader.got, s.node.count('malformedDatagrams')]).toEqual([
      1,
      [1],
      0,
    ]);
  });

  test('data waits until the reader has answered, and a request for what is gone gets one GAP', async () => {
    const s = await withReader();
    s.writer.stream(upTo(20));
    await s.net.runFor(100);
    expect(s.take(DATA, s.id)).toEqual([]);
    await s.send(s.ackNack(s.id, 1, 0, 1));
    expect(s.take(DATA, s.id).map((data) => numberAt(data, 12))).toEqual(upTo(20));
    await s.send(s.ackNack(s.id, 21, 0, 2));
    await s.send(s.ackNack(s.id, 3, 10, 3));
    expect(s.take(GAP, s.id).map((gap) => [numberAt(gap, 8), numberAt(gap, 16)])).toEqual([[3, 21]]);
  });

  test('an absent policy is the default for that side, and foreign vendor parameters mean nothing', async () => {
    const s = await meetStranger({ littleEndian });
    const foreign = [
      s.parameter(0x8003),
      s.parameter(0x8007, 'ff'),
      s.parameter(0xc001, 'ff'),
      s.parameter(0x3abc, 'ff'),
    ];
    await s.announce(WRITER, ...foreign);
    await s.announce(READER, ...foreign);
    expect([...s.node.endpoints.values()]).toMatchObject([
      { keyed: true, qos: { ...defaultPolicies('writer'), autodispose: false } },
      { keyed: true, qos: defaultPolicies('reader') },
    ]);
  });

  test('an announcement that cannot be read is reported, and the next is taken', async () => {
    const s = await meetStranger({ littleEndian });
    await s.announce(WRITER, s.parameter(0x29, s.u32(0x7fffffff)));
    expect([s.node.endpoints.size, s.node.warnings]).toEqual([
      0,
      [expect.stringContaining('shorter than its value')],
    ]);
    await s.announce(WRITER);
    expect(s.node.endpoints.size).toBe(1);
  });

  test("an endpoint's own locators win over the participant's, and kinds that we lack are passed over", async () => {
    const s = await meetStranger({ littleEndian });
    s.node.reader();
    await s.announce(WRITER, s.locator(0x2f, '0.0.0.0', 7000, 16), s.locator(0x2f, '10.0.0.2', 7001));
    expect(s.take(ACKNACK, WRITER).map(({ port }) => port)).toEqual([7001]);
  });

  test.each(['key hash', 'key'])('a withdrawal may name its GUID by a %s', async (form) => {
    const s = await meetStranger({ littleEndian });
    const status = s.parameter(0x71, '00000003');
    const naming = (id: number, entity: string): [number, ...Buffer[]] =>
      form === 'key'
        ? [2 | 8, status, s.sentinel, s.list(s.parameter(id, PREFIX, entity))]
        : [2, s.parameter(0x70, PREFIX, entity), status, s.sentinel];
    await s.announce(WRITER);
    await s.discover(WRITER, ...naming(0x5a, WRITER));
    expect(s.node.events).toEqual(['writer left']);
    await s.send(s.data('000100c2', 2, ...naming(0x50, '000001c1')));
    expect(s.node.events).toEqual(['writer left', 'participant left']);
  });

  test('a serialized key is longer than a key hash, so that Fast DDS does not take it for one', async () => {
    const s = await withReader();
    await s.send(s.ackNack(s.id, 1, 0, 1));
    s.writer.write(1, 8, { status: 1 });
    await s.net.runFor(1);
    const [{ body }] = s.take(DATA, s.id);
    expect(body.subarray(-20)).toEqual(Buffer.concat([payload(1, 8)], 20));
  });

  test('traffic to an announced address that never answers is bounded', async () => {
    const s = await withReader({ address: '10.0.9.9' });
    await s.announce(READER);
    s.writer.stream(upTo(2000), () => 1000);
    await s.net.runFor(600_000);
    const bytes = s.sent.reduce(
      (sum, { address, body }) => sum + (address === '10.0.9.9' ? body.length + 4 : 0),
      0,
    );
    expect(bytes).toBeLessThan(16_000);
    expect(s.node.count('unreachableLocators')).toBeGreaterThan(0);
  });
});

test.each([
  ['OpenDDS 3.13 in nanoseconds', '0103', 250_000_000],
  ['others in 2^-32 s', '01aa', 2 ** 30],
])('a fraction of a second is announced to %s', async (_, vendor, fraction) => {
  const s = await meetStranger({ vendor });
  s.node.writer('t', { deadline: 1250 });
  await s.send(s.submessage(0x06, 2, '000003c7', '000003c2', s.number(1), s.u32(0), s.u32(1)));
  await s.net.runFor(1);
  const deadline = s.parameter(0x23, s.u32(1), s.u32(fraction));
  expect(s.take(DATA, '000003c2').map(({ body }) => body.includes(deadline))).toEqual([true]);
});

test('our entity kinds follow the type, and our vendor id is unknown', async () => {
  const { node } = await meetStranger();
  const options = { reliable: true, durable: false, keepLast: false, listener: undefined as never };
  const kinds = [true, false].flatMap((keyed) =>
    [node.engine.createWriter({ ...options, keyed }), node.engine.createReader({ ...options, keyed })].map(
      ({ guid }) => guid.slice(30),
    ),
  );
  expect([kinds, node.engine.data.vendorId]).toEqual([['02', '07', '03', '04'], 0]);
});

test('readers in one Cyclone process are never told to skip what another of them needs', async () => {
  const s = await meetStranger({ vendor: '0110' });
  const reliable = s.parameter(0x1a, s.u32(2));
  const writer = s.node.writer();
  const id = writer.endpoint.guid.slice(24);
  await s.announce(READER, reliable);
  await s.send(s.ackNack(id, 1, 0, 1));
  writer.stream([1, 2]);
  await s.announce('00001407', reliable);
  await s.send(s.submessage(ACKNACK, 2, '00001407', id, s.number(1), s.u32(0), s.u32(1)));
  writer.write(3, 12, { audience: (reader) => reader.endsWith(READER) });
  await s.net.runFor(100);
  expect(writer.ready.size).toBe(2);
  const ours = s.sent.filter(({ body }) => body.subarray(4, 8).equals(hex(id)));
  expect(ours.filter((sent) => sent.id === GAP)).toEqual([]);
  expect(new Set(ours.filter((sent) => sent.id === HEARTBEAT).map((sent) => numberAt(sent, 8)))).toEqual(
    new Set([1]),
  );
});
