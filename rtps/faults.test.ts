import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createNode, payload, upTo } from './testing/node.js';
import { pair } from './testing/pair.js';
import { SimNetwork } from './testing/sim-network.js';
import { meetStranger, READER, WRITER } from './testing/wire.js';

const isRising = (numbers: number[]) => numbers.every((n, i) => n > (numbers[i - 1] ?? 0));

test('after any run of faults traffic resumes, nothing comes twice, and what is missing is counted', async () => {
  const step = fc.record({
    fault: fc.constantFrom('none', 'cut', 'one-way', 'freeze', 'move', 'unplug', 'step the clock'),
    side: fc.nat(1),
    lasting: fc.constantFrom(5, 700, 3000, 13_000),
    sizes: fc.array(fc.constantFrom(12, 12, 1400, 9000, 70_000), { maxLength: 5 }),
    /** How far the samples have got when the fault comes. */
    lead: fc.constantFrom(0, 0.3, 1),
    rest: fc.constantFrom(0, 30, 3000),
  });
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom(0, 0.2),
    fc.array(step, { minLength: 1, maxLength: 4 }),
    async (seed, loss, steps) => {
      const alone = { localDiscovery: false };
      const { net, hosts, nodes, writer, reader } = await pair({ seed, a: alone, b: alone });
      net.faults = { loss, duplication: loss / 2, jitter: loss };
      let written = 0;
      const write = (sizes: number[]) => sizes.forEach((size) => writer.write(++written, size));
      for (const [i, { fault, side, lasting, sizes, lead, rest }] of steps.entries()) {
        const host = hosts[side];
        const address = fault === 'move' ? `10.0.1.${i + 1}` : host.address;
        write(sizes);
        if (lead > 0) net.advance(lead);
        if (fault === 'cut' || fault === 'one-way')
          net.partition(host, hosts[1 - side], { oneWay: fault !== 'cut' });
        if (fault === 'freeze') host.freeze(lasting);
        if (fault === 'move' || fault === 'unplug') host.setAddresses([]);
        if (fault === 'step the clock') host.clockOffset += (side ? 1 : -1) * 3_600_000;
        net.advance(lasting);
        net.heal();
        host.setAddresses([`${address}/16`]);
        write(sizes);
        net.advance(rest);
        await net.runFor(0);
      }
      net.faults = {};
      net.advance(8000);
      write([70_000, 12]);
      net.advance(1000);
      expect([reader.got.at(-1), isRising(reader.got), writer.settled]).toEqual([written, true, true]);
      expect(reader.got.length + reader.lost).toBe(written);
      if (nodes[0].events.length === 0) expect(reader.lost).toBe(0);
      expect(nodes.map((node) => node.count('internalErrors'))).toEqual([0, 0]);
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 40 });
});

describe('a sample larger than the send window', () => {
  test('arrives though all that was first sent of it is lost', async () => {
    const { net, hosts, writer, reader } = await pair();
    net.partition(hosts[0], hosts[1]);
    writer.write(1, 500_000);
    await net.runFor(100);
    net.heal();
    await net.runUntil(() => writer.settled, 1000);
    expect(reader.got).toEqual([1]);
  });

  test('arrives from each of several writers, though there is room for two at a time', async () => {
    const { net, nodes, writer, reader } = await pair({ b: { limits: { maxPendingBytes: 1_100_000 } } });
    const writers = [writer, ...upTo(4).map(() => nodes[0].writer())];
    await net.runUntil(() => writers.every(({ ready }) => ready.size === 1));
    writers.forEach((one, i) => one.write(i + 1, 500_000));
    await net.runUntil(() => writers.every(({ settled }) => settled), 3000);
    expect(reader.got.sort()).toEqual(upTo(5));
  });

  test('is not charged again for a fragment that comes again', async () => {
    const s = await meetStranger({ options: { limits: { maxPendingBytes: 200_000 } } });
    const reader = s.node.reader();
    await s.announce(WRITER);
    const sample = payload(1, 50_000);
    for (let copies = 0; copies < 5; copies++) await s.send(s.fragments(1, sample, 1000, 1, 1));
    await s.send(s.fragments(1, sample, 1000, 2, 49));
    expect([reader.got, s.node.warnings]).toEqual([[1], []]);
  });
});

describe('a reader that has yet to answer loses nothing', () => {
  async function justMatched() {
    const net = new SimNetwork();
    const hosts = [net.addHost(), net.addHost()];
    const nodes = [await createNode(hosts[0]), await createNode(hosts[1])];
    const writer = nodes[0].writer();
    await net.runFor(1000);
    net.filter = ({ port }) => port !== 7411;
    const reader = nodes[1].reader();
    await net.runFor(10);
    writer.stream(upTo(3));
    await net.runFor(10);
    return { net, hosts, nodes, writer, reader };
  }

  test.each(['writer is frozen', 'reader is frozen', 'writer is not heard'])(
    'when the %s for 7 s',
    async (fault) => {
      const { net, hosts, nodes, writer, reader } = await justMatched();
      if (fault === 'writer is not heard') net.partition(hosts[0], hosts[1], { oneWay: true });
      else hosts[fault === 'writer is frozen' ? 0 : 1].freeze(7000);
      await net.runFor(7010);
      net.heal();
      net.filter = undefined;
      await net.runUntil(() => writer.ready.size === 1 && writer.settled);
      expect([reader.got, nodes[0].warnings]).toEqual([upTo(3), []]);
    },
  );
});

test('a request for what is gone gets a HEARTBEAT before the GAP, so that it counts as lost', async () => {
  const s = await meetStranger();
  const writer = s.node.writer();
  writer.stream(upTo(3));
  await s.net.runFor(1);
  await s.announce(READER, s.parameter(0x1a, s.u32(2), s.u32(0), s.u32(0)));
  const id = writer.endpoint.guid.slice(24);
  s.sent.length = 0;
  await s.send(s.ackNack(id, 1, 3, 1));
  expect(
    s.sent
      .map((one) => one.id)
      .filter((kind) => kind === 0x07 || kind === 0x08)
      .slice(0, 2),
  ).toEqual([0x07, 0x08]);
});

test('a reader that asked for multicast is followed to a new address', async () => {
  const { net, hosts, nodes, writer } = await pair();
  const grouped = nodes[1].reader('t', {}, '239.1.2.3');
  await net.runUntil(() => writer.ready.size === 2);
  hosts[1].setAddresses(['10.0.0.99/16']);
  await net.runFor(3000);
  net.faults = { loss: 0.2 };
  writer.stream(upTo(100), () => 1000);
  await net.runUntil(() => writer.settled, 5000);
  expect(grouped.got).toEqual(upTo(100));
});

test.each([300, 800, 10_000])(
  'our own pause is not held against a peer with a lease of %d ms',
  async (lease) => {
    const { net, hosts, nodes } = await pair({ a: { leaseDuration: 60_000 }, b: { leaseDuration: lease } });
    for (const share of [0.9, 1, 1.1, 1.3, 2]) {
      hosts[0].freeze(share * lease);
      net.advance(3.1 * lease);
    }
    expect(nodes[0].events).toEqual([]);
  },
);

test('a sample over the size limit is refused even if it fits one datagram', async () => {
  const { net, nodes, writer, reader } = await pair({ b: { limits: { maxSampleSize: 500 } } });
  const hasty = nodes[1].reader('t', { reliability: 'best-effort' });
  await net.runUntil(() => writer.ready.size === 2);
  writer.stream([1, 2, 3], (n) => (n === 2 ? 504 : 500));
  await net.runUntil(() => writer.settled);
  for (const { got, lost } of [reader, hasty]) expect([got, lost]).toEqual([[1, 3], 1]);
  expect(nodes[1].warnings).toEqual([expect.stringContaining('limits.maxSampleSize allows 500')]);
});

describe('a datagram that is kept counts in full against the pending bytes', () => {
  async function flood(submessages: (s: Awaited<ReturnType<typeof meetStranger>>, n: number) => Buffer[]) {
    const s = await meetStranger({ options: { limits: { maxPendingBytes: 1_000_000 } } });
    s.node.reader();
    await s.announce(WRITER);
    await s.send(s.heartbeat(WRITER, 1, 0, 1));
    for (const n of upTo(20)) await s.send(s.submessage(0x80, 0, Buffer.alloc(60_000)), ...submessages(s, n));
    expect(s.node.warnings).toEqual([expect.stringContaining('limits.maxPendingBytes')]);
  }

  test('for one byte of a fragment', () => flood((s, n) => [s.fragments(n + 1, payload(n), 1, 1, 1, 5000)]));

  test('after the first of its changes has been delivered', () =>
    flood((s, n) =>
      [2 * n, 1000 + n, 2 * n - 1].map((number) => s.data(WRITER, number, 4, payload(number))),
    ));
});

describe('traffic goes on', () => {
  test('while the system cannot list its interfaces', async () => {
    const { net, hosts, nodes, writer, reader } = await pair();
    const list = hosts[0].interfaces.bind(hosts[0]);
    hosts[0].interfaces = () => {
      if (new Error().stack!.includes('rescan')) throw new Error('EMFILE');
      return list();
    };
    await net.runFor(6000);
    writer.write(1);
    await net.runUntil(() => writer.settled);
    expect(reader.got).toEqual([1]);
    expect(nodes[0].warnings).toEqual([expect.stringContaining('EMFILE')]);
  });

  test('when the capture function throws', async () => {
    const capture = () => {
      throw new Error('disk full');
    };
    const { net, nodes, writer, reader } = await pair({ a: { capture } });
    writer.write(1);
    await net.runUntil(() => writer.settled);
    expect([reader.got, nodes[0].warnings]).toEqual([[1], [expect.stringContaining('disk full')]]);
  });

  test('when a peer is to be answered on port 0', async () => {
    const s = await meetStranger({ vendor: '0103' });
    s.host.receive({
      source: '10.0.0.2',
      sourcePort: 0,
      address: s.host.address,
      port: 7410,
      bytes: s.announcement,
    });
    await s.net.runFor(3000);
    expect(s.sent.filter(({ port }) => port === 0)).toEqual([]);
    expect(s.node.participants.size).toBe(1);
  });
});

test.each([
  ['is told goodbye when our address has changed, until it answers', false],
  ['is left alone if it answers all the same', true],
])('a peer that may read locators only once %s', async (_, answers) => {
  const s = await meetStranger({ vendor: '0110' });
  let count = 0;
  const goodbyesWithin = async (seconds: number, answering: boolean) => {
    s.sent.length = 0;
    for (let i = 0; i < 4 * seconds; i++) {
      if (answering) await s.send(s.ackNack('000003c2', 1, 0, ++count));
      await s.net.runFor(250);
    }
    return s.take(0x15, '000100c2').filter(({ flags }) => flags & 8).length;
  };
  await goodbyesWithin(1, true);
  s.host.setAddresses(['10.0.0.9/16']);
  expect(Math.min(2, await goodbyesWithin(12, answers))).toBe(answers ? 0 : 2);
  await goodbyesWithin(0.25, true);
  expect(await goodbyesWithin(8, false)).toBe(0);
});

test.each([
  ['Cyclone DDS, which has dropped them, gets', '0110', 300],
  ['another vendor does not get', '01aa', 1],
])('%s the changes beyond a full ACKNACK again', async (_, vendor, resent) => {
  const s = await meetStranger({ vendor });
  const writer = s.node.writer();
  await s.announce(READER, s.parameter(0x1a, s.u32(2), s.u32(0), s.u32(0)));
  const id = writer.endpoint.guid.slice(24);
  await s.send(s.ackNack(id, 1, 0, 1));
  writer.stream(upTo(427));
  await s.net.runFor(1);
  s.sent.length = 0;
  await s.send(
    s.submessage(0x06, 2, READER, id, s.number(1), s.u32(128), s.u32(2 ** 31), Buffer.alloc(12), s.u32(2)),
  );
  expect(s.take(0x15, id)).toHaveLength(resent);
});

test.each([
  ['Fast DDS is', '010f', true],
  ['another vendor is not', '01aa', false],
])('%s asked with a base of 0 for announcements that it believes acknowledged', async (_, vendor, asked) => {
  const s = await meetStranger({ vendor });
  const restarts = () => s.take(0x06, '000003c2').some(({ body }) => body.readUInt32LE(12) === 0);
  expect(restarts()).toBe(asked);
  await s.send(s.heartbeat('000003c2', 1, 1, 1));
  expect(restarts()).toBe(false);
  await s.net.runFor(2000);
  expect(restarts()).toBe(asked);
  await s.announce(WRITER);
  await s.net.runFor(5000);
  expect(restarts()).toBe(false);
});
