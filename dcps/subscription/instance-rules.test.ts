import { describe, expect, it } from 'vitest';
import { ALL, upTo, values, World } from '../testing/world.js';

async function rivals(common = {}) {
  const world = new World();
  const qos = { ...ALL, ownership: 'exclusive', ...common } as const;
  const reader = await world.reader(qos);
  const weak = await world.writer({ ...qos, ownershipStrength: 1, autodispose: false });
  const strong = await world.writer({ ...qos, ownershipStrength: 2, autodispose: false });
  await world.settle(Promise.all([weak.waitForReaders(), strong.waitForReaders()]));
  const send = async (writer, value: number, options?, id = 1) => {
    await writer.write({ id, value }, options);
    await world.run(20);
  };
  return { world, reader, weak, strong, send };
}

describe('exclusive ownership', () => {
  it('goes to the strongest, for each instance, and follows a change of strength', async () => {
    const { world, reader, weak, strong, send } = await rivals();
    await send(weak, 1);
    await send(strong, 2);
    await send(weak, 3);
    await weak.dispose({ id: 1 });
    await send(weak, 4, undefined, 2);
    weak.setQos({ ownershipStrength: 3 });
    await world.run(500);
    await send(weak, 5);
    await send(strong, 6);
    expect(values(reader.take())).toEqual([1, 2, 5, 4]);
  });

  it.each([
    ['unregisters', {}, (strong) => strong.unregisterInstance({ id: 1 })],
    ['closes', {}, (strong) => strong.close()],
    ['misses its deadline', { deadline: 1000 }, () => {}],
    ['loses its liveliness', { liveliness: { kind: 'manual-by-topic', leaseDuration: 1000 } }, () => {}],
  ])('passes on when the owner %s', async (_, qos, act) => {
    const { world, reader, weak, strong, send } = await rivals(qos);
    await send(strong, 1);
    await world.run(500);
    await send(weak, 2);
    void act(strong);
    await world.run(600);
    await send(weak, 3);
    expect(values(reader.take())).toEqual([1, 3]);
  });

  it('goes to the lower GUID among equals', async () => {
    const { world, reader, weak, strong, send } = await rivals();
    weak.setQos({ ownershipStrength: 2 });
    await world.run(500);
    const [low, high] = weak.guid < strong.guid ? [weak, strong] : [strong, weak];
    for (const [i, writer] of [high, low, high].entries()) await send(writer, i);
    expect(values(reader.take())).toEqual([0, 1]);
  });
});

describe('time', () => {
  it.each([
    ['by-source', [1, 3, 4]],
    ['by-reception', [1, 2, 3, 4]],
  ])('destination order %s', async (destinationOrder, expected) => {
    const { reader, weak, strong, send } = await rivals({ ownership: 'shared', destinationOrder });
    await send(weak, 1, { timestamp: 2000 });
    await send(strong, 2, { timestamp: 1000 });
    await send(strong, 3, { timestamp: 3000 });
    await send(strong, 4, { timestamp: 3000 });
    expect(values(reader.take())).toEqual(expected);
  });

  it('samples leave the reader when their lifespan ends', async () => {
    const world = new World();
    const { a, writer, reader, write } = await world.pair({ ...ALL, lifespan: 250 });
    await writer.write({ id: 1, value: 0 }, { timestamp: a.clock.wallClock() - 300 });
    for (const value of upTo(5)) await write(value).then(() => world.run(100));
    expect(values(reader.read())).toEqual([4, 5]);
    await world.run(200);
    expect([reader.read(), reader.counters.expired]).toEqual([[], reader.counters.received]);
  });

  it.each([
    ['reliable', [1, 5, 9, 10]],
    ['best-effort', [1, 5, 9]],
  ] as const)('a %s time-based filter thins each instance', async (reliability, expected) => {
    const world = new World();
    const { reader, write } = await world.pair(ALL, { ...ALL, reliability, timeBasedFilter: 350 });
    for (const value of upTo(10))
      await Promise.all([write(value, 1), write(value, 2)]).then(() => world.run(100));
    await world.run(1000);
    expect(values(reader.take())).toEqual([...expected, ...expected]);
  });

  it('a deadline is missed once a period while an instance is alive, and can change', async () => {
    const world = new World();
    const { writer, reader, write } = await world.pair({ ...ALL, deadline: 100 }, { ...ALL, deadline: 200 });
    const missed = async (ms: number) => (
      await world.run(ms),
      reader.getStatus('requestedDeadlineMissed').totalCountChange
    );
    expect(await missed(1000)).toBe(0);
    await write(1);
    expect([await missed(190), await missed(500)]).toEqual([0, 3]);
    expect(reader.getStatus('requestedDeadlineMissed').lastInstanceHandle).toBe(
      reader.lookupInstance({ id: 1 }),
    );
    reader.setQos({ deadline: 1000 });
    expect(await missed(1500)).toBe(1);
    await writer.dispose({ id: 1 });
    expect(await missed(5000)).toBe(0);
  });

  it('purges disposed and abandoned instances after their delays', async () => {
    const world = new World();
    const options = { ...ALL, autopurgeDisposedDelay: 100, autopurgeNoWriterDelay: 300 };
    const { writer, reader, write } = await world.pair({ ...ALL, autodispose: false }, options);
    for (const id of upTo(3)) await write(id, id);
    await Promise.all([
      writer.dispose({ id: 1 }),
      writer.dispose({ id: 3 }),
      writer.unregisterInstance({ id: 2 }),
      write(4, 3),
    ]);
    await world.run(200);
    expect(values(reader.read())).toEqual([2, 'no-writers', 3, 'alive', 4]);
    await world.run(200);
    expect(upTo(3).map((id) => reader.lookupInstance({ id }) !== undefined)).toEqual([false, false, true]);
  });
});
