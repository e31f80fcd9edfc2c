import { describe, expect, it } from 'vitest';
import { FilterError } from '../index.js';
import { ALL, Reading, upTo, values, World } from '../testing/world.js';

const LAST = { reliability: 'reliable' } as const;

describe('a keep-last reader and a burst', () => {
  async function burst(consume: (reader, got: unknown[]) => unknown, options = {}) {
    const world = new World();
    const { writer, reader, write } = await world.pair({}, { ...LAST, ...options });
    const got: unknown[] = [];
    consume(reader, got);
    for (const value of upTo(100)) void write(value);
    await world.settle(writer.waitForAcknowledgments());
    await world.run();
    return { got, reader };
  }

  it('keeps the newest if nobody is listening', async () => {
    const { reader } = await burst(() => {}, { history: 3 });
    expect([values(reader.take()), reader.counters.replaced]).toEqual([[98, 99, 100], 97]);
  });

  it.each([1, 10])('gives a listener every sample, never more than %i at once', async (history) => {
    const { got } = await burst((reader, got) => reader.on('data', () => got.push(values(reader.take()))), {
      history,
    });
    expect(got.flat()).toEqual(upTo(100));
    expect(Math.max(...got.map((batch) => (batch as number[]).length))).toBe(history);
  });

  it('gives every sample to a listener that takes one at a time', async () => {
    const { got } = await burst(
      (reader, got) => reader.on('data', () => got.push(reader.takeNextSample().data.value)),
      { history: 10 },
    );
    expect(got).toEqual(upTo(100));
  });

  it('gives every sample to an iterator', async () => {
    const { got } = await burst(async (reader, got) => {
      for await (const { data } of reader) got.push(data.value);
    });
    expect(got).toEqual(upTo(100));
  });

  it('gives a slow iterator the newest, not a queue', async () => {
    const { got, reader } = await burst(async (reader, got) =>
      got.push((await reader[Symbol.asyncIterator]().next()).value.data.value),
    );
    expect([got, values(reader.take())]).toEqual([[1], [100]]);
  });

  it('shows a disposal that is followed at once by a rebirth', async () => {
    const world = new World();
    const { writer, reader, write } = await world.pair(ALL, LAST);
    const got: unknown[] = [];
    void (async () => {
      for await (const sample of reader.samples({ invalid: true })) got.push(...values([sample]));
    })();
    await Promise.all([write(1), writer.dispose({ id: 1 }), write(2)]);
    await world.run();
    expect(got).toEqual([1, 'disposed', 2]);
  });
});

describe('iterating', () => {
  it('leaves the rest after a break, serves calls in order, and stops on a signal', async () => {
    const world = new World();
    const { reader, write } = await world.pair();
    const stop = new AbortController();
    const iterator = reader.samples({ signal: stop.signal });
    const both = Promise.all([iterator.next(), iterator.next()]);
    for (const value of upTo(4)) await write(value, value % 2);
    expect((await world.settle(both)).map(({ value }) => value.data.value)).toEqual([1, 2]);
    for await (const { data } of reader) if (data.value === 3) break;
    stop.abort(new Error('stop'));
    await expect(iterator.next()).rejects.toThrow('stop');
    expect(values(reader.take())).toEqual([4]);
  });
});

describe('resource limits', () => {
  it.each([
    [{ maxSamples: 3 }, 'samples-limit'],
    [{ maxSamplesPerInstance: 3 }, 'samples-per-instance-limit'],
  ])(
    'at %j a reliable reader pushes back and a best-effort one drops',
    async (resourceLimits, lastReason) => {
      const world = new World();
      const { writer, reader, write } = await world.pair(ALL, { ...ALL, resourceLimits });
      const lossy = await world.reader({ history: 'keep-all', resourceLimits });
      await world.settle(writer.waitForReaders(2));
      for (const value of upTo(5)) await write(value);
      await world.run(2000);
      expect(reader.getStatus('sampleRejected')).toMatchObject({ totalCount: 1, lastReason });
      expect(lossy.getStatus('sampleRejected')).toMatchObject({ totalCount: 2, lastReason });
      expect([reader, reader, lossy, lossy].map((one) => values(one.take()))).toEqual([
        [1, 2, 3],
        [4, 5],
        [1, 2, 3],
        [],
      ]);
      expect(world.warningsOf('sample-rejected')).toHaveLength(1);
    },
  );

  it('past maxInstances it waits if taking will free one, and otherwise drops so that the rest flows', async () => {
    const world = new World();
    const { writer, reader, write } = await world.pair(ALL, { ...ALL, resourceLimits: { maxInstances: 1 } });
    await Promise.all([
      write(1, 1),
      write(2, 2),
      write(3, 1),
      writer.unregisterInstance({ id: 1 }),
      write(4, 2),
    ]);
    await world.run();
    expect([values(reader.take()), values(reader.take())]).toEqual([[1, 3, 'disposed'], [4]]);
    expect(reader.getStatus('sampleRejected')).toMatchObject({
      totalCount: 2,
      lastReason: 'instances-limit',
    });
  });
});

describe('the bounds of a reader without resource limits', () => {
  it('forgets instances whose samples were taken, and so loses no sample', async () => {
    const world = new World();
    const { a, b, reader, write } = await world.pair(ALL, { ...ALL, maxCacheInstances: 5 });
    for (const id of upTo(100)) await write(id, id);
    await world.run();
    expect(reader.counters.received).toBe(5);
    expect(b.networkReport().counters.readerFull.explanation).toMatch(/held back.*maxCacheInstances/);
    const got: unknown[] = [];
    reader.on('data', () => got.push(...values(reader.take())));
    await world.settle(a.writers()[0].waitForAcknowledgments());
    expect(got).toEqual(upTo(100));
    expect(upTo(100).filter((id) => reader.lookupInstance({ id }))).toHaveLength(5);
  });

  it('does not gather the disposals of an endless coherent set', async () => {
    const world = new World();
    const presentation = { coherentAccess: true };
    const { writer, reader } = await world.pair(
      { ...ALL, presentation },
      { ...ALL, presentation, maxCacheBytes: 3000 },
    );
    writer.publisher.beginCoherentChanges();
    for (let i = 0; i < 100; i++) await writer.dispose({ id: 1 });
    await world.settle(writer.waitForAcknowledgments());
    expect([reader.core.rules.pending, reader.getStatus('sampleRejected').totalCount]).toEqual([0, 1]);
  });
});

describe('content filters', () => {
  it('are applied at the writer, and follow their parameters', async () => {
    const world = new World();
    const [writer, p] = [await world.writer(ALL), await world.join()];
    const filtered = p.createContentFilteredTopic('High', p.topic, 'value > %0', ['3']);
    const reader = p.createReader(filtered, ALL);
    await world.settle(writer.waitForReaders());
    const round = async () => {
      for (const value of upTo(5)) await writer.write({ id: 1, value });
      await world.settle(writer.waitForAcknowledgments());
      return values(reader.take());
    };
    expect(await round()).toEqual([4, 5]);
    filtered.setParameters(['1']);
    await world.run(500);
    expect(await round()).toEqual([2, 3, 4, 5]);
    expect(reader.counters).toMatchObject({ received: 6, filtered: 0 });
    expect(() => filtered.setExpression('value >')).toThrow(FilterError);
    expect(filtered.expression).toBe('value > %0');
  });

  it('are applied at the reader to history, and to the disposal of what it never saw', async () => {
    const world = new World();
    const [writer, p] = [await world.writer({ durability: 'transient-local' }), await world.join()];
    for (const id of upTo(3)) await writer.write({ id, value: id });
    const reader = p.createReader(p.createContentFilteredTopic('Two', p.topic, 'value = 2'), {
      ...ALL,
      durability: 'transient-local',
    });
    await world.run(500);
    await world.settle(writer.close());
    expect(values(reader.take())).toEqual([2, 'disposed']);
  });

  it('that the writer cannot compile leave it sending everything', async () => {
    const world = new World();
    const [a, b] = [await world.join(), await world.join()];
    const writer = a.createWriter(
      a.createOpaqueTopic('Readings', { typeName: Reading.name, keyed: true }),
      ALL,
    );
    const reader = b.createReader(b.createContentFilteredTopic('Two', b.topic, 'value = 2'), ALL);
    await world.settle(writer.waitForReaders());
    for (const value of upTo(3)) await writer.write({ payload: Reading.encode({ id: 1, value }) });
    await world.run();
    expect([values(reader.take()), reader.counters.filtered]).toEqual([[2], 2]);
  });
});

describe('what other writers send', () => {
  it('finds the instance of a disposal by its key hash alone, or by its key alone', async () => {
    const world = new World();
    const [reader, p] = [await world.reader(ALL), await world.join()];
    const writer = p.createWriter(
      p.createOpaqueTopic('Readings', { typeName: Reading.name, keyed: true }),
      ALL,
    );
    await world.settle(writer.waitForReaders());
    for (const id of upTo(3)) await writer.write({ payload: Reading.encode({ id, value: id }) });
    await writer.dispose({ payload: new Uint8Array(), keyHash: Reading.keyHash({ id: 2, value: 0 }) });
    await writer.dispose({ payload: Uint8Array.of(0, 1, 0, 0, 3, 0, 0, 0) });
    await writer.dispose({ payload: new Uint8Array(), keyHash: Reading.keyHash({ id: 9, value: 0 }) });
    await world.run();
    expect(values(reader.take())).toEqual([1, 2, 'disposed', 3, 'disposed']);
  });

  it('drops what a relay repeats, whichever comes first', async () => {
    const world = new World();
    const { writer, reader, write } = await world.pair();
    const relays = [await world.writer(ALL), await world.writer(ALL)];
    await world.settle(Promise.all(relays.map((relay) => relay.waitForReaders())));
    const relay = (which: number, value: number) =>
      relays[which].write(
        { id: 1, value },
        { originalWriter: { writerGuid: writer.guid, sequenceNumber: value } },
      );
    for (const step of [
      () => write(1),
      () => relay(0, 1),
      () => relay(0, 2),
      () => write(2),
      () => relay(1, 2),
      () => relay(1, 3),
    ]) {
      await step();
      await world.run();
    }
    const samples = reader.take();
    expect([values(samples), reader.counters.duplicates]).toEqual([[1, 2, 3], 3]);
    expect(samples[2].info.originalWriter).toEqual({ writerGuid: writer.guid, sequenceNumber: 3 });
  });
});
