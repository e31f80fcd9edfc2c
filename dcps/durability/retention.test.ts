import { beforeEach, describe, expect, test } from 'vitest';
import { Reading, upTo } from '../testing/world.js';
import { DurableWorld, KEPT, MemoryStore } from './testing/durable-world.js';

let world: DurableWorld;
let store: MemoryStore;
let service: Awaited<ReturnType<DurableWorld['service']>>;

beforeEach(async () => {
  world = new DurableWorld();
  service = await world.service((store = new MemoryStore()));
});

async function restart(options = {}) {
  await world.settle(service.participant.close());
  service = await world.service(store, options);
}

const five = [
  [1, 1],
  [2, 2],
  [1, 3],
  [1, 4],
  [3, 5],
];

describe('the durability service policy', () => {
  test.each([
    [{}, '2=2 1=4 3=5'],
    [{ history: 2 }, '2=2 1=3 1=4 3=5'],
    [{ history: 'keep-all' }, '1=1 2=2 1=3 1=4 3=5'],
    [{ history: 'keep-all', maxSamplesPerInstance: 2 }, '2=2 1=3 1=4 3=5'],
    [{ history: 'keep-all', maxSamples: 2 }, '1=4 3=5'],
    [{ maxInstances: 2 }, '2=2 1=4'],
  ] as const)('%j keeps %s, also over a restart', async (durabilityService, expected) => {
    await world.leave(five, { durabilityService });
    expect((await world.lateJoin()).join(' ')).toBe(expected);
    await restart();
    expect((await world.lateJoin({ durability: 'persistent' })).join(' ')).toBe(expected);
  });

  test('spans the writers of a topic, and the most generous holds', async () => {
    await world.leave(
      [
        [1, 1],
        [1, 2],
      ],
      { durabilityService: { history: 2 } },
    );
    await world.leave([[1, 3]], { dataRepresentation: 'xcdr2' });
    expect(service.topics()).toMatchObject([
      { topicName: 'Readings', instances: 1, samples: 2, persistent: true },
    ]);
    expect((await world.lateJoin({ history: 1 })).at(-1)).toBe('1=3');
  });
});

test('transient data lasts as long as the service, and other kinds are not kept', async () => {
  for (const [id, durability] of (['volatile', 'transient-local', 'transient'] as const).entries())
    await world.leave([[id, id]], { durability });
  expect(await world.lateJoin({ durability: 'transient-local' })).toEqual(['2=2']);
  await restart();
  expect(await world.lateJoin()).toEqual([]);
  expect(world.warnings).toEqual([]);
});

test('partitions stay apart, and a writer may change its own', async () => {
  await world.leave([[1, 1]], { partition: ['a', 'b'] });
  const writer = await world.source({ partition: 'c' });
  await writer.write({ id: 1, value: 2 });
  await world.run();
  writer.setQos({ partition: 'd*' });
  await world.run();
  await writer.write({ id: 1, value: 3 });
  await world.settle(writer.close());
  await restart();
  for (const [partition, expected] of Object.entries({ b: ['1=1'], c: ['1=2'], dog: ['1=3'], '': [] }))
    expect(await world.lateJoin({ partition })).toEqual(expected);
});

describe('a disposal', () => {
  test('removes the instance for good, even one that another writer wrote', async () => {
    await world.leave(five, { durabilityService: { history: 'keep-all' } });
    const writer = await world.source();
    await writer.dispose({ id: 1 });
    await world.settle(writer.close());
    await world.run();
    expect(await world.lateJoin()).toEqual(['2=2', '3=5']);
    await restart();
    expect(await world.lateJoin()).toEqual(['2=2', '3=5']);
  });

  test('is served until the cleanup delay has passed without a writer', async () => {
    const writer = await world.source({ durabilityService: { cleanupDelay: 5000 } });
    await writer.write({ id: 1, value: 1 });
    await writer.dispose({ id: 1 });
    await world.run(20_000);
    await world.settle(writer.close());
    await restart();
    expect(await world.lateJoin()).toEqual(['1 disposed']);
    await world.run(5000);
    expect(await world.lateJoin()).toEqual([]);
  });

  test('by a closing writer leaves no topic, endpoint or record', async () => {
    await world.leave(five, { autodispose: true });
    expect(service.topics()).toEqual([]);
    expect(service.participant.discovery.endpoints('Readings')).toEqual([]);
    expect([...store.records.keys()]).toEqual([]);
  });
});

test('a lifespan runs from the source timestamp, also while the service is down', async () => {
  await world.leave([[1, 1]], { lifespan: 3000 });
  await world.leave([[2, 2]], { lifespan: 10_000 });
  expect((await world.lateJoin()).sort()).toEqual(['1=1', '2=2']);
  await world.run(2000);
  expect(service.topics()).toMatchObject([{ samples: 1 }]);
  await world.settle(service.close());
  await world.run(7000);
  await restart();
  expect(await world.lateJoin()).toEqual([]);
  expect([...store.records.keys()]).toEqual([]);
});

test('only the owner of an exclusive instance is kept', async () => {
  const exclusive = { ownership: 'exclusive' } as const;
  const strong = await world.source({ ...exclusive, ownershipStrength: 9 });
  await strong.write({ id: 1, value: 1 });
  await world.leave(
    [
      [1, 2],
      [2, 3],
    ],
    exclusive,
  );
  await world.settle(strong.close());
  expect((await world.lateJoin(exclusive)).sort()).toEqual(['1=1', '2=3']);
  await world.leave([[1, 4]], exclusive);
  expect((await world.lateJoin(exclusive)).sort()).toEqual(['1=4', '2=3']);
});

test('under by-source order an older sample replaces no newer one', async () => {
  const writer = await world.source({ destinationOrder: 'by-source' });
  await writer.write({ id: 1, value: 1 }, { timestamp: 2000 });
  await writer.write({ id: 1, value: 2 }, { timestamp: 1000 });
  await world.settle(writer.close());
  const [{ data, info }] = (await world.lateReader()).take();
  expect([data.value, info.sourceTimestamp]).toEqual([1, 2000]);
});

test('a best-effort writer is kept, and served reliably', async () => {
  await world.leave(five, { reliability: 'best-effort' });
  expect(await world.lateJoin()).toEqual(['2=2', '1=4', '3=5']);
});

describe('types', () => {
  test('are served after a restart', async () => {
    await world.leave(five);
    await restart();
    const stranger = await world.join();
    const relay = await world.settle(stranger.discovery.waitForEndpoint(({ side }) => side === 'writer'));
    const type = await world.settle(stranger.resolveType(relay));
    expect([type.name, type.typeIds]).toEqual([Reading.name, Reading.typeIds]);
  });

  test('are not needed of a writer that sends key hashes', async () => {
    const participant = await world.join();
    const writer = participant.createWriter(
      participant.createTopic('Readings', Reading, { typeInformation: false }),
      KEPT,
    );
    await world.run();
    for (const [id, value] of five) await writer.write({ id, value });
    await writer.dispose({ id: 3 });
    await world.settle(participant.close());
    await restart();
    expect(await world.lateJoin()).toEqual(['2=2', '1=4']);
  });

  test('nor of one that sends neither, whose samples are all kept up to a bound', async () => {
    await restart({ maxUnidentifiedSamples: 4 });
    const participant = await world.join();
    const topic = participant.createOpaqueTopic('Readings', { typeName: Reading.name, keyed: true });
    const writer = participant.createWriter(topic, KEPT);
    await world.run();
    for (const [id, value] of five) await writer.write({ payload: Reading.encode({ id, value }) });
    await world.settle(participant.close());
    expect(await world.lateJoin()).toEqual(['2=2', '1=3', '1=4', '3=5']);
    expect(world.warningsOf('instances-unknown')).toHaveLength(1);
  });
});

describe('a full service', () => {
  test('drops nothing, makes the writer wait, and goes on when there is room', async () => {
    await restart({ maxBytes: 3000 });
    await world.leave(
      [
        [1, 1],
        [2, 2],
      ],
      { lifespan: 5000 },
    );
    const writer = await world.source();
    for (const id of upTo(3)) await writer.write({ id: 10 + id, value: id });
    await expect(world.settle(writer.waitForAcknowledgments({ timeout: 2000 }))).rejects.toThrow(
      'acknowledgements',
    );
    expect(world.warningsOf('durability-full')).toEqual([expect.stringContaining('raise maxBytes (3000)')]);
    await world.settle(writer.waitForAcknowledgments());
    await writer.write({ id: 11, value: 4 });
    await world.settle(writer.close());
    expect(await world.lateJoin()).toEqual(['12=2', '13=3', '11=4']);
  });

  test('acknowledges nothing of a topic that it cannot keep', async () => {
    await restart({ maxTopics: 1 });
    await world.leave([[1, 1]]);
    const writer = await world.source({ partition: 'more' });
    await writer.write({ id: 1, value: 2 });
    await expect(world.settle(writer.waitForAcknowledgments({ timeout: 9000 }))).rejects.toThrow(
      'acknowledgements',
    );
    expect(world.warningsOf('durability-full')).toEqual([expect.stringContaining('raise maxTopics')]);
  });
});
