import { describe, expect, it } from 'vitest';
import { OutOfResourcesError, SEQUENCE_NUMBER_UNKNOWN, TimeoutError, type WriterOptions } from '../index.js';
import { ALL, Blob, upTo, values, World } from '../testing/world.js';

const LATE = { ...ALL, durability: 'transient-local' } as const;

async function lateJoiner(world: World, options = {}) {
  const reader = await world.reader({ ...LATE, ...options });
  await world.settle(reader.waitForWriters().then(() => reader.waitForHistoricalData()));
  return values(reader.take());
}

describe('durability and history', () => {
  it.each(['transient-local', 'transient', 'persistent'] as const)(
    'a %s writer serves its depth of each instance',
    async (durability) => {
      const world = new World();
      const writer = await world.writer({ durability, history: 2 });
      for (const value of upTo(7)) await writer.write({ id: value % 2, value });
      await world.run();
      expect(await lateJoiner(world, { durability })).toEqual([4, 6, 5, 7]);
      expect(await lateJoiner(world, { durability: 'volatile' })).toEqual([]);
    },
  );

  it('a late reader with enough depth gets the last sample of each writer of a keyless topic', async () => {
    const world = new World();
    for (const writer of upTo(3)) {
      const p = await world.join();
      const source = p.createWriter(p.createTopic('tf_static', Blob), { durability: 'transient-local' });
      for (const n of [0, writer]) await source.write({ n, bytes: new Uint8Array() });
    }
    const p = await world.join();
    const reader = p.createReader(p.createTopic('tf_static', Blob), { ...LATE, history: 10 });
    await world.run(1000);
    expect(
      reader
        .take()
        .map(({ data }) => data.n)
        .sort(),
    ).toEqual([1, 2, 3]);
  });

  it('a late reader learns of a disposal, and nothing of what was unregistered', async () => {
    const world = new World();
    const writer = await world.writer({ durability: 'transient-local' });
    for (const id of upTo(3)) await writer.write({ id, value: id });
    await writer.dispose({ id: 2 });
    await writer.unregisterInstance({ id: 3 });
    await world.run();
    expect(await lateJoiner(world)).toEqual([1, 'disposed']);
  });

  it('samples past their lifespan are not served', async () => {
    const world = new World();
    const writer = await world.writer({ ...LATE, lifespan: 5000 });
    await writer.write({ id: 1, value: 1 });
    await world.run(5001);
    await writer.write({ id: 1, value: 2 });
    const reader = await world.reader(LATE);
    await world.run(500);
    expect([values(reader.take()), reader.counters.received]).toEqual([[2], 1]);
  });

  it('at its limit a durable history gives up its oldest acknowledged sample, and says so', async () => {
    const world = new World();
    const writer = await world.writer({ ...LATE, resourceLimits: { maxSamples: 3 } });
    for (const value of upTo(5)) await world.settle(writer.write({ id: 1, value }));
    expect(await lateJoiner(world)).toEqual([3, 4, 5]);
    expect(world.warningsOf('history-full')).toHaveLength(1);
  });
});

describe('back-pressure', () => {
  async function stalled(options: WriterOptions = {}) {
    const world = new World();
    const [a, b] = [await world.join({ limits: { writerWindow: 100_000 } }), await world.join()];
    const writer = a.createWriter(a.createTopic('Blobs', Blob), { ...ALL, ...options });
    const reader = b.createReader(b.createTopic('Blobs', Blob), { ...ALL, maxCacheBytes: 50_000 });
    await world.settle(writer.waitForReaders());
    const value = { n: 0, bytes: new Uint8Array(10_000) };
    const drain = async (count: number) => {
      const got: number[] = [];
      reader.on('data', () => got.push(...reader.take().map(({ data }) => data.n)));
      await world.net.runUntil(() => got.length >= count);
      await world.run(500);
      return got;
    };
    return {
      world,
      writer,
      reader,
      drain,
      write: (n: number, more?) => writer.write(Object.assign(value, { n }), more),
    };
  }

  it('holds a loop back for as long as the reader takes nothing, and loses nothing', async () => {
    const { world, reader, write, drain } = await stalled();
    let written = 0;
    void (async () => {
      for (const n of upTo(100)) await write(n).then(() => written++);
    })();
    await world.run(5000);
    expect(written).toBeLessThan(20);
    expect(reader.counters.received).toBe(5);
    expect(await drain(100)).toEqual(upTo(100));
  });

  it('copies writes that nobody awaits, keeps their order, and bounds them', async () => {
    const { world, write, drain } = await stalled({ maxWaitingBytes: 300_000 });
    const results = Promise.allSettled(upTo(60).map((n) => write(n)));
    const got = await drain(30);
    const refused = (await world.settle(results)).filter(({ status }) => status === 'rejected');
    expect(refused[0]).toMatchObject({ reason: expect.any(OutOfResourcesError) });
    expect(got).toEqual(upTo(60 - refused.length));
  });

  it('gives up after maxBlockingTime or on a signal, and then has not written', async () => {
    const { world, write, drain } = await stalled({ maxBlockingTime: 2000 });
    let n = 0;
    await expect(
      world.settle(
        (async () => {
          for (;;) await write(++n);
        })(),
      ),
    ).rejects.toThrow(TimeoutError);
    const stop = new AbortController();
    const aborted = write(-1, { signal: stop.signal });
    stop.abort(new Error('stop'));
    await expect(aborted).rejects.toThrow('stop');
    expect(await drain(n - 1)).toEqual(upTo(n - 1));
  });

  it('keeps the order of the writes that wait on while others give up', async () => {
    const { world, write, drain } = await stalled();
    const patient = (n: number) => n <= 20 || n % 20 === 0;
    const results = Promise.allSettled(upTo(100).map((n) => write(n, patient(n) ? {} : { timeout: 100 })));
    await world.run(1000);
    expect(await drain(24)).toEqual(upTo(100).filter(patient));
    expect((await results).filter(({ status }) => status === 'rejected')).toHaveLength(76);
  });

  it('never holds a keep-last writer back', async () => {
    const { world, write, writer } = await stalled({ history: 1, maxBlockingTime: 0 });
    for (const n of upTo(50)) await world.settle(write(n));
    expect(writer.lastSequenceNumber).toBe(50);
  });

  it.each([{ maxSamples: 2 }, { maxSamplesPerInstance: 2 }])(
    'waits for acknowledgements at %j',
    async (resourceLimits) => {
      const world = new World();
      const { a, b, writer, reader, write } = await world.pair({ ...ALL, resourceLimits });
      world.net.partition(a.host, b.host);
      const writes = Promise.all(upTo(6).map((value) => write(value)));
      await world.run(1000);
      expect(writer.lastSequenceNumber).toBe(2);
      world.net.heal();
      await world.settle(Promise.all([writes, writer.waitForAcknowledgments()]));
      expect(values(reader.take())).toEqual(upTo(6));
    },
  );

  it('refuses an instance past maxInstances until one is unregistered', async () => {
    const { writer, write } = await new World().pair({ resourceLimits: { maxInstances: 1 } });
    await write(1, 1);
    await expect(write(1, 2)).rejects.toThrow(/maxInstances \(1\)/);
    await writer.unregisterInstance({ id: 1 });
    await expect(write(1, 2)).resolves.toBeUndefined();
  });

  it('holds writes while publications are suspended', async () => {
    const world = new World();
    const { writer, reader, write } = await world.pair();
    writer.publisher.suspendPublications();
    for (const value of upTo(3)) await write(value);
    await world.run();
    expect(reader.take()).toEqual([]);
    writer.publisher.resumePublications();
    await world.settle(writer.publisher.waitForAcknowledgments());
    expect(values(reader.take())).toEqual([1, 2, 3]);
  });
});

describe('writing', () => {
  it('rejects a bad value by name, and has then done nothing', async () => {
    const { writer } = await new World().pair();
    await expect(writer.write({ id: 1, value: 'x' } as never)).rejects.toThrow(/value/);
    await expect(writer.write(null as never)).rejects.toThrow(/Reading/);
    await expect(writer.dispose({})).rejects.toThrow(/id/);
    await expect(writer.write({ id: 1, value: 1 }, { timestamp: -1 })).rejects.toThrow(/timestamp must be/);
    await expect(writer.unregisterInstance({ id: 1 })).rejects.toThrow(/has not written or registered/);
    expect([writer.lastSequenceNumber, writer.lookupInstance({ id: 1 })]).toEqual([0, undefined]);
  });

  it('registers and looks up instances', async () => {
    const { writer } = await new World().pair();
    const handle = writer.registerInstance({ id: 4 });
    expect([writer.lookupInstance({ id: 4 }), writer.keyValue(handle)]).toEqual([
      handle,
      { id: 4, value: 0 },
    ]);
    await writer.unregisterInstance({ id: 4 });
    expect(() => writer.keyValue(handle)).toThrow(/registered with this writer/);
  });

  it('carries timestamps and identities exactly', async () => {
    const world = new World();
    const { writer, reader, write } = await world.pair();
    const timestamp = { seconds: 1_700_000_000, nanoseconds: 123_456_789 };
    const relatedSampleIdentity = { writerGuid: reader.guid, sequenceNumber: SEQUENCE_NUMBER_UNKNOWN };
    const identity = await writer.writeIdentified({ id: 1, value: 0 }, { timestamp, relatedSampleIdentity });
    await writer.write({ id: 1, value: 0 }, { timestamp: new Date(1500) });
    for (const value of upTo(20)) await write(value).then(() => world.run(0.123457));
    await world.run();
    const [first, second, ...rest] = reader.take().map(({ info }) => info);
    expect(first).toMatchObject({ ...identity, sourceTime: timestamp, relatedSampleIdentity, size: 12 });
    expect([second.sourceTimestamp, second.relatedSampleIdentity]).toEqual([1500, undefined]);
    expect(rest.map((info) => info.sourceNanoseconds % 2)).toEqual(Array(20).fill(0));
  });

  it('misses its deadline once a period, for each live instance', async () => {
    const world = new World();
    const { writer, write } = await world.pair({ deadline: 100 });
    for (const value of upTo(5)) await write(value).then(() => world.run(90));
    expect(writer.getStatus('offeredDeadlineMissed').totalCount).toBe(0);
    await world.run(250);
    expect(writer.getStatus('offeredDeadlineMissed')).toMatchObject({
      totalCount: 3,
      lastInstanceHandle: writer.lookupInstance({ id: 1 }),
    });
    await writer.dispose({ id: 1 });
    await world.run(1000);
    expect(writer.getStatus('offeredDeadlineMissed').totalCountChange).toBe(0);
  });

  it('lets a sample wait no longer than the latency budget', async () => {
    const world = new World();
    const { reader, write } = await world.pair({ latencyBudget: 100 }, { latencyBudget: 100 });
    await world.run(2000);
    await write(1);
    await world.run(110);
    expect(values(reader.take())).toEqual([1]);
  });
});

describe('closing a writer', () => {
  it.each([
    [true, 'disposed'],
    [false, 'no-writers'],
  ])('with autodispose %s leaves its instances %s', async (autodispose, state) => {
    const world = new World();
    const { a, reader, write } = await world.pair({ autodispose });
    await write(1);
    await world.settle(a.close());
    await world.run();
    expect(values(reader.take())).toEqual([1, state]);
  });

  it('lingers to repair the last sample, and no longer than it may', async () => {
    const world = new World();
    const { a, b, writer, reader, write } = await world.pair({});
    world.net.partition(a.host, b.host);
    await write(1);
    const closing = writer.close();
    await world.run(20);
    world.net.heal();
    await world.settle(closing);
    expect(values(reader.take())).toEqual([1, 'disposed']);

    const second = a.createWriter(a.topic);
    await world.settle(second.waitForReaders());
    world.net.partition(a.host, b.host);
    await second.write({ id: 1, value: 2 });
    const start = a.clock.now();
    await world.settle(second.close());
    expect(a.clock.now() - start).toBeCloseTo(1000, -2);
    expect(a.networkReport().counters.closedUnacknowledged.count).toBe(1);
  });
});
