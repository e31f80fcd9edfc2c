/** The client and the broker together, on the simulated network. */
import { describe, expect, it } from 'vitest';
import { Reading, upTo } from '../../../dcps/testing/world.js';
import { bytes, decodeAll, Rig } from '../testing/rig.js';

async function setUp(brokerOptions = {}, clientOptions = {}) {
  const rig = new Rig();
  const broker = await rig.broker(brokerOptions);
  const [a, b] = [await rig.client(clientOptions), await rig.client(clientOptions)];
  const writeAll = async (uri: string, payloads: unknown[]) => {
    await rig.settle(
      Promise.all(payloads.map((it) => a.write(uri, bytes(String(it))))).then(() => a.flush()),
    );
    await rig.run();
  };
  return { rig, broker, a, b, writeAll };
}
const numbers = (count: number) => upTo(count).map(String);

describe('routing', () => {
  it('names the actual resource under a wildcard, and echoes nothing', async () => {
    const { rig, a, b } = await setUp();
    const own = await rig.follow(a, 'xrce://**');
    const { samples, seen } = await rig.follow(b, 'xrce://house/*/Light');
    const publisher = await rig.settle(a.publisher('xrce://house/hall/Light', { reliable: false }));
    expect(publisher.matched).toBe(true);
    await publisher.write(bytes('1'));
    await rig.run();
    await publisher.writeBatch([bytes('2'), bytes('3')]);
    await a.write('xrce://house/attic/Light', bytes('4'));
    await a.write('xrce://house/attic/Door', bytes('5'));
    await rig.run(3000);
    expect(seen).toEqual(numbers(4));
    expect(samples.map(({ resource }) => resource.split('/')[3])).toEqual(['hall', 'hall', 'hall', 'attic']);
    expect(own.seen).toEqual([]);
    expect(await rig.settle(a.ping())).toBeLessThan(10);
  });

  it('packs a batch into as few messages as fit, at a byte of protocol for each sample', async () => {
    const { rig, a, b } = await setUp();
    const { seen } = await rig.follow(b, 'xrce://a');
    const publisher = await rig.settle(a.publisher('xrce://a'));
    await rig.run(1000);
    a.traffic.sent.length = 0;
    const payloads = numbers(1000).map((it) => it.padStart(4));
    await publisher.writeBatch(payloads.map(bytes));
    await rig.run();
    expect(seen).toEqual(payloads);
    expect(a.traffic.sent.flatMap(decodeAll).map(({ kind }) => kind)).toEqual(Array(4).fill('batch'));
    expect(Buffer.concat(a.traffic.sent).length).toBe(1000 * 5 + 4 * 5 - 1);
  });

  it('applies a predicate, and says when it has no type for one', async () => {
    const { rig, a, b } = await setUp();
    const { samples } = await rig.follow(b, 'xrce://*/T?{value > 1}');
    const publisher = await rig.settle(a.publisher('xrce://typed/T', { type: Reading }));
    for (const value of upTo(3)) await publisher.write(Reading.encode({ id: 1, value }));
    await a.write('xrce://untyped/T', bytes('x'));
    await rig.run(3000);
    expect(samples.map(({ payload, typeName }) => [typeName, Reading.decode(payload).value])).toEqual([
      [Reading.name, 2],
      [Reading.name, 3],
    ]);
    expect(rig.log).toEqual([expect.stringContaining('neither side declared its type')]);
  });

  it("gives a resource's properties under /property", async () => {
    const { rig, a, b } = await setUp();
    await rig.settle(a.publisher('xrce://a/b', { properties: [{ id: 7, value: bytes('hall') }] }));
    const { samples } = await rig.follow(b, 'xrce://a/*/property');
    await rig.run();
    expect(samples).toEqual([{ resource: 'xrce://a/b/property', payload: bytes('\x01\x07\x04hall') }]);
  });

  it('works on a lossy link with an MTU of 20 and 7-bit numbers', async () => {
    const { rig, a, b, writeAll } = await setUp({}, { mtu: 20, sequenceBits: 7 });
    rig.net.faults = { loss: 0.2, duplication: 0.05, delay: 5, jitter: 2 };
    const { seen, samples } = await rig.follow(b, 'xrce://myhouse/**/LightStatus');
    const uri = 'xrce://myhouse/floor/2/bedroom/erik/LightStatus';
    const payloads = [...numbers(20), 'x'.repeat(3000), ''];
    await writeAll(uri, payloads);
    await rig.net.runUntil(() => seen.length === payloads.length);
    expect(seen).toEqual(payloads);
    expect(samples[0].resource).toBe(uri);
    const batches = [a, b].flatMap(({ traffic }) => [...traffic.sent, ...traffic.received]);
    expect(Math.max(...batches.map(({ length }) => length))).toBe(20);
  });

  it('holds a publisher back for a slow subscriber, and loses nothing', async () => {
    const { rig, a, writeAll } = await setUp({ limits: { maxQueuedSamples: 16 } });
    const { seen } = await rig.follow(await rig.client({ sequenceBits: 4, mtu: 20 }), 'xrce://a');
    await writeAll('xrce://a', numbers(2000));
    await rig.run(500);
    expect(seen).toEqual(numbers(2000));
    await expect(a.write('xrce://a', Buffer.alloc(5 << 20))).rejects.toThrow('maxSampleSize');
  });
});

describe('modes', () => {
  it('pull stores samples until they are asked for', async () => {
    const { rig, b, writeAll } = await setUp({}, { conduits: 2 });
    const { seen, subscriber } = await rig.follow(b, 'xrce://a', { mode: 'pull', conduit: 1 });
    expect(await rig.settle(subscriber.pull())).toBe(0);
    await writeAll('xrce://a', numbers(5));
    expect(seen).toEqual([]);
    expect([await rig.settle(subscriber.pull(2)), await rig.settle(subscriber.pull())]).toEqual([2, 3]);
    expect(seen).toEqual(numbers(5));
    expect(b.traffic.received.flatMap(decodeAll)).toContainEqual(
      expect.objectContaining({ kind: 'batch', samples: expect.objectContaining({ length: 3 }) }),
    );
  });

  it.each(['periodic-push', 'periodic-pull'])('%s delivers within its intervals only', async (mode) => {
    const { rig, a, b } = await setUp();
    const times: number[] = [];
    const start = b.host.now();
    const options = { mode, origin: 300, period: 1000, duration: 100 };
    const subscriber = await rig.settle(
      b.subscribe('xrce://a', () => times.push(b.host.now() - start), options),
    );
    for (let i = 0; i < 100; i++) {
      await a.write('xrce://a', bytes('x'));
      if (mode === 'periodic-pull' && i % 9 === 0) void subscriber.pull();
      await rig.run(30);
    }
    await rig.run(1000);
    expect(times).toHaveLength(100);
    expect(times.filter((time) => time % 1000 < 300 || time % 1000 > 410)).toEqual([]);
    expect(new Set(times.map((time) => Math.floor(time / 1000))).size).toBe(4);
  });
});

describe('absence', () => {
  it('a device that sleeps within its lease finds its data', async () => {
    const { rig, b, writeAll } = await setUp({}, { lease: 60_000 });
    const { seen } = await rig.follow(b, 'xrce://a');
    b.sleep();
    await writeAll('xrce://a', numbers(3000));
    await rig.run(55_000);
    expect(seen).toEqual([]);
    expect(await rig.settle(b.wake())).toBe(true);
    await rig.run(1000);
    expect(seen).toEqual(numbers(3000));
  });

  it('past the bound it loses the oldest that had not left, and holds nobody up', async () => {
    const { rig, b, broker, writeAll } = await setUp(
      { limits: { maxQueuedSamples: 10 } },
      { sequenceBits: 4 },
    );
    const { seen } = await rig.follow(b, 'xrce://a');
    await rig.run();
    b.sleep();
    await writeAll('xrce://a', numbers(100));
    await rig.settle(b.wake());
    await rig.run(1000);
    expect(seen).toEqual([...numbers(4), ...numbers(100).slice(90)]);
    expect(broker.report().counters.queueFull.count).toBe(86);
  });

  it('one that oversleeps is told so, and is subscribed again', async () => {
    const { rig, b, writeAll } = await setUp();
    const { seen } = await rig.follow(b, 'xrce://a');
    b.sleep();
    await rig.run(11_000);
    await writeAll('xrce://a', ['missed']);
    expect(await rig.settle(b.wake())).toBe(false);
    await writeAll('xrce://a', ['again']);
    expect(seen).toEqual(['again']);
  });

  it('clients declare again to a restarted broker, and send what it had not acknowledged', async () => {
    const { rig, broker, a, b } = await setUp();
    const { seen } = await rig.follow(b, 'xrce://*');
    const publisher = await rig.settle(a.publisher('xrce://a'));
    await publisher.write(bytes('1'));
    await rig.run();
    rig.net.partition(rig.brokerHost, a.host);
    rig.net.partition(rig.brokerHost, b.host);
    await rig.settle(broker.close());
    await publisher.write(bytes('2'));
    await rig.broker({}, rig.brokerHost);
    rig.net.heal();
    rig.net.partition(rig.brokerHost, a.host);
    await rig.run(3000);
    rig.net.heal();
    await rig.settle(a.flush());
    await publisher.write(bytes('3'));
    await rig.run();
    expect(seen).toEqual(numbers(3));
  });

  it('says why it cannot connect, and leaves nothing behind', async () => {
    const { rig, broker, a, b } = await setUp({ authentication: 'sesame' }, { authentication: 'sesame' });
    await expect(rig.client()).rejects.toThrow('invalid authentication data');
    await expect(rig.client({ mtu: 20, authentication: 'a secret that is long' })).rejects.toThrow(
      'an Open with these options takes',
    );
    await rig.follow(b, 'xrce://a', { mode: 'pull' });
    await a.write('xrce://a', bytes('x'));
    await rig.settle(Promise.all([a.close(), b.close()]));
    expect(broker.report()).toMatchObject({ sessions: [], bytes: 0 });
    await expect(a.write('xrce://a', bytes('x'))).rejects.toThrow('the client is closed');
    await rig.settle(broker.close());
    await expect(rig.client()).rejects.toThrow('the broker does not answer');
  });
});
