import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DISPOSED } from './index.js';
import { createNode, upTo } from './testing/node.js';
import { pair } from './testing/pair.js';

const durable = { durability: 'transient-local' } as const;
const bestEffort = { reliability: 'best-effort' } as const;

describe('a reliable keep-all reader', () => {
  test('that defers acknowledgement goes on receiving, under loss too, and acknowledges as far as it allows', async () => {
    const { net, writer, reader } = await pair();
    const defer = (from: number) => reader.endpoint.deferAcknowledgment(writer.endpoint.guid, from);
    net.faults = { loss: 0.2 };
    defer(11);
    writer.stream(upTo(200), () => 1000);
    await net.runUntil(() => reader.got.length > 11);
    await net.runFor(5000);
    expect(writer.endpoint.acknowledged).toBe(10);
    defer(13);
    await net.runFor(5000);
    expect(writer.endpoint.acknowledged).toBe(12);
    defer(Infinity);
    await net.runUntil(() => writer.settled);
    expect(reader.got).toEqual(upTo(200));
  });

  test('gets every sample once and in order under loss, duplication, reordering and healed partitions', async () => {
    const percent = (max: number) => fc.integer({ min: 0, max }).map((value) => value / 100);
    const faults = fc.record({
      loss: percent(35),
      duplication: percent(30),
      delay: fc.nat(40),
      jitter: fc.nat(20),
    });
    const step = fc.record({
      sizes: fc.array(fc.constantFrom(12, 12, 400, 1360, 1372, 3000, 20_000), { maxLength: 40 }),
      cut: fc.constantFrom('none', 'both', 'data', 'acks'),
      pause: fc.nat(2500),
    });
    const property = fc.asyncProperty(
      fc.nat(),
      faults,
      fc.array(step, { maxLength: 4 }),
      async (seed, faults, steps) => {
        const lease = { leaseDuration: 60_000 };
        const { net, hosts, writer, reader, nodes } = await pair({ seed, a: lease, b: lease });
        net.faults = faults;
        let written = 0;
        for (const { sizes, cut, pause } of steps) {
          if (cut === 'both' || cut === 'data') net.partition(hosts[0], hosts[1], { oneWay: cut === 'data' });
          if (cut === 'acks') net.partition(hosts[1], hosts[0], { oneWay: true });
          for (const size of sizes) writer.write(++written, size);
          await net.runFor(pause);
          net.heal();
        }
        await net.runUntil(() => writer.settled);
        expect(reader.got).toEqual(upTo(written));
        expect([reader.lost, nodes[0].warnings, nodes[1].warnings]).toEqual([0, [], []]);
      },
    );
    await fc.assert(property, { seed: 20, numRuns: 40 });
  });

  test('gets sizes around each limit under loss, live and as a late joiner, within the MTU', async () => {
    const { net, writer, reader, traffic } = await pair({ writerQos: durable });
    net.faults = { loss: 0.15, jitter: 1 };
    const sizes = [1280, 1368, 2560, 65_000, 65_536].flatMap((size) => [size - 4, size, size + 4]);
    writer.stream(upTo(sizes.length), (n) => sizes[n - 1]);
    await net.runUntil(() => writer.settled);
    const late = (await createNode(net.addHost())).reader('t', durable);
    await net.runUntil(() => late.caughtUp === 1);
    expect([reader.got, late.got]).toEqual([upTo(sizes.length), upTo(sizes.length)]);
    expect(traffic.largest).toBeLessThanOrEqual(1472);
  });

  test('gets a 10 MB sample through default kernel buffers without sending it twice', async () => {
    const { net, writer, reader, traffic } = await pair({ host: { maxReceiveBuffer: 212_992 / 2 } });
    writer.write(1, 10_000_000);
    await net.runUntil(() => writer.settled);
    expect(reader.got).toEqual([1]);
    expect(traffic.bytes).toBeLessThan(14_000_000);
  });

  test('is sent large samples just once when nothing is lost', async () => {
    const { net, writer, reader, traffic } = await pair();
    writer.stream(upTo(6), () => 1_000_000);
    await net.runUntil(() => writer.settled);
    expect(reader.got).toEqual(upTo(6));
    expect(traffic.bytes).toBeLessThan(6_000_000 * 1.08);
  });

  test('that has no room pushes back on the writer, and loses nothing', async () => {
    const { net, writer, reader } = await pair({ a: { limits: { writerWindow: 50_000 } } });
    reader.room = 10;
    writer.stream(upTo(3000), () => 100);
    await net.runFor(5000);
    expect([reader.got.length, writer.endpoint.full, writer.endpoint.acknowledged]).toEqual([10, true, 10]);
    reader.room = Infinity;
    reader.endpoint.resume();
    await net.runUntil(() => writer.settled);
    expect(reader.got).toEqual(upTo(3000));
  });

  test('is not sent a repair again while the first is on its way', async () => {
    const { net, hosts, writer, reader, traffic } = await pair();
    net.faults = { delay: 300 };
    writer.stream(upTo(3));
    await net.runUntil(() => writer.settled);
    net.partition(hosts[0], hosts[1]);
    writer.stream(upTo(30, 4), () => 1000);
    await net.runFor(1);
    net.heal();
    traffic.bytes = 0;
    await net.runUntil(() => writer.settled);
    expect(reader.got).toEqual(upTo(33));
    expect(traffic.bytes).toBeLessThan(1.2 * 30 * 1100);
  });

  test.each([2 ** 16, 2 ** 31, 2 ** 32])(
    'follows sequence numbers and counts across %d',
    async (boundary) => {
      const origin = { sequenceNumber: boundary - 200, count: (boundary - 12) | 0 };
      const { net, writer, reader } = await pair({ host: { origin } });
      net.faults = { loss: 0.2, duplication: 0.1, jitter: 2 };
      writer.stream(upTo(600), (n) => (n % 50 === 0 ? 9000 : 400));
      await net.runUntil(() => writer.settled);
      expect([reader.got, reader.lost, writer.endpoint.acknowledged]).toEqual([upTo(600), 0, boundary + 400]);
    },
  );

  test('skips a sample over the size limit, names the limit, and goes on', async () => {
    const { net, nodes, writer, reader } = await pair({ b: { limits: { maxSampleSize: 10_000 } } });
    writer.stream([1, 2, 3], (n) => (n === 2 ? 50_000 : 5000));
    await net.runUntil(() => writer.settled);
    expect([reader.got, reader.lost]).toEqual([[1, 3], 1]);
    expect(nodes[1].warnings).toEqual([expect.stringContaining('limits.maxSampleSize allows 10000')]);
  });

  test('gets everything although little may be held out of order', async () => {
    const { net, writer, reader } = await pair({ b: { limits: { maxPendingBytes: 40_000 } } });
    net.faults = { loss: 0.2 };
    writer.stream(upTo(60), (n) => (n % 3 === 0 ? 16_000 : 1000));
    await net.runUntil(() => writer.settled);
    expect(reader.got).toEqual(upTo(60));
  });
});

describe('a writer', () => {
  test('packs one turn into shared datagrams, with status, key hash and inline QoS intact', async () => {
    const { net, hosts, writer, reader } = await pair();
    await net.runFor(5000);
    let datagrams = 0;
    net.filter = ({ from, port }) => void (datagrams += Number(from === hosts[0] && port === 7411));
    const keyHash = Uint8Array.from(upTo(16));
    const options = { status: DISPOSED, keyHash, inlineQos: [{ id: 0x56, value: Uint8Array.of(1, 2, 3) }] };
    writer.stream(upTo(20));
    writer.write(21, 12, options);
    await net.runUntil(() => writer.settled);
    expect(datagrams).toBe(1);
    writer.write(22, 5000, options);
    await net.runUntil(() => writer.settled);
    for (const n of [21, 22]) {
      expect(reader.changes[n - 1]).toMatchObject({
        sequenceNumber: n,
        seconds: 100,
        nanoseconds: 2 * n,
        status: DISPOSED,
        payload: 'key',
        keyHash: Buffer.from(keyHash),
        inlineQos: [{ id: 0x56, value: Buffer.of(1, 2, 3, 0) }],
      });
    }
  });

  test('gives a durable late joiner what is left of its history, and a volatile one nothing', async () => {
    const { net, writer, reader } = await pair({ writerQos: { ...durable, history: 1 } });
    for (const n of upTo(5000)) {
      writer.write(n);
      if (n > 2 && n % 1000 !== 1) writer.endpoint.remove(n - 1);
      if (n % 500 === 0) await net.runUntil(() => writer.settled);
    }
    expect(reader.got).toEqual(upTo(5000));
    const node = await createNode(net.addHost());
    const late = [
      node.reader('t', durable),
      node.reader('t'),
      node.reader('t', { ...durable, ...bestEffort }),
    ];
    await net.runUntil(() => writer.ready.size === 4);
    await net.runFor(100);
    writer.write(5001);
    await net.runFor(100);
    const history = [1, 1000, 2000, 3000, 4000, 5000, 5001];
    expect(late.map(({ got }) => got)).toEqual([history, [5001], history]);
    expect(late.map(({ lost }) => lost)).toEqual([0, 0, 0]);
  });

  test('sends a change to its audience alone', async () => {
    const { net, nodes, writer, reader } = await pair();
    const other = nodes[1].reader('t', bestEffort);
    await net.runUntil(() => writer.ready.size === 2);
    for (const n of upTo(6))
      writer.write(n, 12, { audience: (guid) => (guid === other.endpoint.guid) === (n % 3 === 0) });
    await net.runUntil(() => writer.settled);
    expect([reader.got, other.got, reader.lost, other.lost]).toEqual([[1, 2, 4, 5], [3, 6], 0, 0]);
  });

  test('sends once for all the readers of one participant', async () => {
    const { net, nodes, writer, traffic } = await pair();
    const readers = upTo(9).map(() => nodes[1].reader());
    await net.runUntil(() => writer.ready.size === 10);
    traffic.bytes = 0;
    writer.stream(upTo(200), () => 1000);
    await net.runUntil(() => writer.settled);
    for (const { got } of readers) expect(got).toEqual(upTo(200));
    expect(traffic.bytes).toBeLessThan(1.3 * 200 * 1000);
  });

  test('goes on for the others while a reader is frozen, which then gets everything', async () => {
    const { net, hosts, writer, reader } = await pair({ a: { limits: { writerWindow: 50_000 } } });
    const other = (await createNode(net.addHost())).reader();
    await net.runUntil(() => writer.ready.size === 2);
    hosts[1].freeze(6000);
    writer.stream(upTo(1000), () => 1000);
    await net.runUntil(() => other.got.length === 1000, 1500);
    await net.runUntil(() => writer.settled);
    expect(reader.got).toEqual(upTo(1000));
  });

  test('tells a keep-last reader what it has lost', async () => {
    const { net, hosts, writer, reader } = await pair({ writerQos: { history: 1 } });
    net.partition(hosts[0], hosts[1]);
    for (const n of upTo(10)) {
      writer.endpoint.remove(writer.write(n) - 1);
      await net.runFor(50);
    }
    net.heal();
    await net.runUntil(() => writer.settled);
    expect([reader.got, reader.lost]).toEqual([[10], 9]);
  });

  test('reaches readers of its own participant, and one that asked for multicast', async () => {
    const { net, nodes, writer } = await pair();
    const own = nodes[0].reader();
    const listeners = [await createNode(net.addHost()), await createNode(net.addHost())];
    const grouped = listeners.map((node) => node.reader('t', {}, '239.1.2.3'));
    await net.runUntil(() => writer.ready.size === 4);
    const carriers = new Set<string>();
    net.filter = ({ address, bytes }) => void (bytes.length > 1000 && carriers.add(address));
    writer.stream(upTo(5), () => 100_000);
    await net.runUntil(() => writer.settled);
    for (const { got } of [own, ...grouped]) expect(got).toEqual(upTo(5));
    expect(carriers).toEqual(new Set(['10.0.0.2', '239.1.2.3']));
  });
});

describe('a best-effort reader', () => {
  test('gets samples in order, never twice, and counts the incomplete and the missing as lost', async () => {
    const { net, writer, reader } = await pair({ readerQos: bestEffort });
    writer.write(1);
    await net.runFor(10);
    net.faults = { loss: 0.1, duplication: 0.2, jitter: 0.05 };
    writer.stream(upTo(300, 2), (n) => (n % 2 ? 6000 : 1000));
    await net.runFor(1000);
    net.faults = {};
    writer.write(302);
    await net.runFor(10);
    expect(reader.got).toEqual([...new Set(reader.got)].sort((a, b) => a - b));
    expect([reader.got[0], reader.got.length + reader.lost]).toEqual([1, 302]);
    expect(reader.lost).toBeGreaterThan(0);
  });

  test('gets a 2 MB sample through a default kernel buffer, because fragments are paced', async () => {
    const { net, writer, reader } = await pair({
      readerQos: bestEffort,
      host: { maxReceiveBuffer: 212_992 },
    });
    writer.write(1, 2_000_000);
    await net.runFor(100);
    expect([reader.got, net.overflows]).toEqual([[1], 0]);
  });
});

describe('after a lease has run out on one side alone', () => {
  test.each(['writer', 'reader'])('data resumes when the %s forgot the other', async (forgetful) => {
    const [a, b] = forgetful === 'writer' ? [60_000, 10_000] : [10_000, 60_000];
    const { net, hosts, nodes, writer, reader } = await pair({
      writerQos: durable,
      a: { leaseDuration: a },
      b: { leaseDuration: b },
    });
    const keeper = nodes[1].reader('t', durable);
    await net.runUntil(() => writer.ready.size === 2);
    writer.stream([1, 2]);
    await net.runUntil(() => writer.settled);
    net.partition(hosts[0], hosts[1]);
    await net.runFor(30_000);
    expect(nodes.map(({ participants }) => participants.size)).toEqual(
      forgetful === 'writer' ? [0, 1] : [1, 0],
    );
    net.heal();
    await net.runFor(4000);
    writer.write(3);
    await net.runUntil(() => writer.settled, 1000);
    expect(reader.got).toEqual([1, 2, 3]);
    expect(keeper.got).toEqual(forgetful === 'writer' ? [1, 2, 3] : [1, 2, 1, 2, 3]);
  });
});
