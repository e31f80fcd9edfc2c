import { describe, expect, it } from 'vitest';
import { ALL, Reading, upTo, values, World } from '../testing/world.js';

const TOPICS = ['A', 'B', 'C'];

async function group(presentation, { seed = 1, qos = {} as object, topics = TOPICS } = {}) {
  const world = new World(seed);
  const [a, b] = [await world.join(), await world.join()];
  const publisher = a.createPublisher({ presentation });
  const writers = TOPICS.map((name) =>
    publisher.createWriter(a.createTopic(name, Reading), { ...ALL, ...qos }),
  );
  const subscribe = (p: typeof b, own = presentation) => {
    const subscriber = p.createSubscriber({ presentation: own });
    const readers = topics.map((name) =>
      subscriber.createReader(p.createTopic(name, Reading), { ...ALL, ...qos }),
    );
    return { subscriber, readers, take: () => readers.map((reader) => values(reader.take())) };
  };
  const own = subscribe(b);
  await world.run(500);
  const write = (topic: number, value: number, id = value) => void writers[topic].write({ id, value });
  const set = (body: () => void) => {
    publisher.beginCoherentChanges();
    body();
    publisher.endCoherentChanges();
  };
  return { world, a, b, publisher, writers, write, set, subscribe, ...own };
}

describe.each(['instance', 'topic', 'group'])('coherent access at %s scope', (accessScope) => {
  const presentation = { accessScope, coherentAccess: true };

  it('shows a set only when it has ended, except to a reader that did not ask', async () => {
    const { world, publisher, write, take, subscribe } = await group(presentation);
    const plain = subscribe(await world.join(), {});
    await world.run(500);
    write(0, 1);
    publisher.beginCoherentChanges();
    for (const value of [2, 3, 4]) write(value % 2, value);
    await world.run();
    expect([take(), plain.take()]).toEqual([
      [[1], [], []],
      [[1, 2, 4], [3], []],
    ]);
    publisher.endCoherentChanges();
    await world.run();
    expect([take(), plain.take()]).toEqual([
      [[2, 4], [3], []],
      [[], [], []],
    ]);
    expect(world.warnings).toEqual([]);
  });

  it('never shows a set whose writer went before its end', async () => {
    const { world, a, publisher, write, take, readers } = await group(presentation);
    publisher.beginCoherentChanges();
    write(0, 1);
    await world.run();
    await world.settle(a.close());
    await world.run();
    expect(take()).toEqual([[], [], []]);
    expect(readers[0].getStatus('sampleLost').totalCount).toBeGreaterThan(0);
  });

  it('never shows a set that it joined halfway', async () => {
    const { world, publisher, write, set, subscribe } = await group(presentation);
    publisher.beginCoherentChanges();
    write(0, 1);
    await world.run();
    const late = subscribe(await world.join());
    await world.run(500);
    write(0, 2);
    publisher.endCoherentChanges();
    set(() => write(0, 3));
    await world.run();
    expect(late.take()).toEqual([[3], [], []]);
  });

  it('serves a late joiner the sets that are still whole', async () => {
    const { world, write, set, subscribe } = await group(presentation, {
      qos: { durability: 'transient-local', history: 1 },
    });
    set(() => (write(0, 1), write(0, 2)));
    set(() => (write(0, 3), write(1, 4)));
    set(() => write(0, 5, 1));
    await world.run();
    const late = subscribe(await world.join());
    await world.run(1000);
    expect(late.take()).toEqual([[3, 5], [4], []]);
  });

  it('gives up a set that cannot fit, and takes the next', async () => {
    const { world, writers, write, set, b } = await group(presentation);
    const small = b.createReader(b.findTopic('A')!, {
      ...ALL,
      presentation,
      resourceLimits: { maxSamples: 2 },
    } as never);
    await world.settle(writers[0].waitForReaders(2));
    set(() => upTo(5).forEach((value) => write(0, value)));
    set(() => write(0, 6));
    await world.run(500);
    expect(values(small.take() as never)).toEqual([6]);
  });
});

describe('at group scope', () => {
  it.each([1, 2, 3])('each set appears on all topics at once, under loss (seed %i)', async (seed) => {
    const { world, subscriber, write, set, take } = await group(
      { accessScope: 'group', coherentAccess: true },
      { seed },
    );
    world.net.faults = { loss: 0.3, duplication: 0.1, delay: 2, jitter: 10 };
    const seen: unknown[] = [];
    subscriber.on('dataOnReaders', () => seen.push(take()));
    for (const value of upTo(30)) {
      set(() => [0, 1, 2].forEach((topic) => write(topic, value)));
      if (value % 2) await world.run(5);
    }
    await world.net.runUntil(() => seen.length >= 30);
    expect(seen).toEqual(upTo(30).map((value) => [[value], [value], [value]]));
  });

  it('nothing new appears between beginAccess and endAccess', async () => {
    const { world, subscriber, write, set, take } = await group({
      accessScope: 'group',
      coherentAccess: true,
    });
    subscriber.beginAccess();
    set(() => write(0, 1));
    await world.run();
    expect(take()).toEqual([[], [], []]);
    subscriber.endAccess();
    await world.run();
    expect(take()).toEqual([[1], [], []]);
  });

  it.each([
    [0, TOPICS],
    [0.1, TOPICS],
    [0, ['A', 'B']],
  ])('ordered access gives the order of writing (loss %d, topics %j)', async (loss, topics) => {
    const { world, subscriber, write } = await group(
      { accessScope: 'group', orderedAccess: true },
      { topics },
    );
    world.net.faults = { loss, duplication: 0, delay: 1, jitter: 5 };
    const topicOf = (value: number) => (value * value + (value >> 2)) % 3;
    for (const value of upTo(60)) {
      write(topicOf(value), value, value % 2);
      if (value % 7 === 0) await world.run(5);
    }
    await world.run(5000);
    expect(() => subscriber.getDataReaders()).toThrow(/beginAccess/);
    subscriber.beginAccess();
    const got = subscriber.getDataReaders().flatMap((reader) => values(reader.take() as never));
    subscriber.endAccess();
    expect(got).toEqual(upTo(60).filter((value) => topicOf(value) < topics.length));
  });
});

it.each([
  ['instance', [1, 3, 2, 4]],
  ['topic', [1, 2, 3, 4]],
])('ordered access at %s scope takes %j', async (accessScope, expected) => {
  const { world, write, take } = await group({ accessScope, orderedAccess: true });
  for (const value of upTo(4)) write(0, value, value % 2);
  await world.run();
  expect(take()[0]).toEqual(expected);
});
