import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DurabilityService, StoreError } from '../index.js';
import { ALL, upTo, values } from '../testing/world.js';
import { drain, DurableWorld, KEPT, MemoryStore } from './testing/durable-world.js';

const everything = { durabilityService: { history: 'keep-all' } } as const;

describe('an acknowledgement', () => {
  test('waits for the commit that holds the sample', async () => {
    const [world, store] = [new DurableWorld(), new MemoryStore()];
    await world.service(store);
    const writer = await world.source();
    const commits: (() => void)[] = [];
    store.before = () => new Promise((resolve) => commits.push(resolve));
    const acknowledged: number[] = [];
    for (const id of [1, 2]) {
      await writer.write({ id, value: id });
      void writer.waitForAcknowledgments().then(() => acknowledged.push(id));
      await world.run(8000);
    }
    expect(acknowledged).toEqual([]);
    commits[0]();
    await world.run();
    expect(acknowledged).toEqual([1]);
    commits[1]();
    await world.run();
    expect(acknowledged).toEqual([1, 2]);
  });

  test('never comes once the store has failed, even after the writer was lost and found', async () => {
    const [world, store] = [new DurableWorld(), new MemoryStore()];
    const service = await world.service(store);
    const writer = await world.source();
    const error = new StoreError('disk-full', 'the disk is full');
    store.before = () => Promise.reject(error);
    await writer.write({ id: 1, value: 1 });
    expect(await world.settle(service.failed)).toBe(error);
    const unacknowledged = () =>
      expect(world.settle(writer.waitForAcknowledgments({ timeout: 9000 }))).rejects.toThrow(
        'acknowledgements',
      );
    await unacknowledged();
    world.net.partition(service.participant.host, (writer.publisher.participant as never)['host']);
    await world.run(60_000);
    world.net.heal();
    await world.settle(writer.waitForReaders());
    await unacknowledged();
    expect(world.warningsOf('store-failed')).toEqual([expect.stringContaining('the disk is full')]);
    await expect(world.settle(service.close())).rejects.toBe(error);
  });

  test('is awaited of a service that has not matched yet, and no longer once it has gone', async () => {
    const world = new DurableWorld();
    const service = await world.service();
    const participant = await world.join();
    await world.run();
    const writer = participant.createWriter(participant.topic, KEPT);
    void writer.write({ id: 1, value: 1 });
    await world.settle(writer.close());
    expect(await world.lateJoin()).toEqual(['1=1']);
    expect(world.warningsOf('no-store')).toHaveLength(1);

    service.participant.host.kill();
    const second = participant.createWriter(participant.topic, { ...KEPT, partition: 'other' });
    void second.write({ id: 1, value: 2 });
    await world.settle(second.waitForAcknowledgments());
    expect(participant.discovery.participants()).toEqual([]);
  });
});

describe('readers', () => {
  test('get each sample once and in order from a writer and two services, whenever they join', async () => {
    const property = fc.asyncProperty(
      fc.nat(),
      fc.constantFrom(0, 0.1, 0.25),
      fc.nat(30),
      async (seed, loss, joinAt) => {
        const world = new DurableWorld(seed);
        const services = [await world.service(new MemoryStore()), await world.service()];
        const writer = await world.source(everything);
        world.net.faults = { loss, delay: 2, jitter: 10 };
        const join = () => world.reader({ ...ALL, durability: 'transient' });
        let during;
        for (const value of upTo(30)) {
          if (value > joinAt) during ??= await join();
          void writer.write({ id: value % 3, value });
          await world.run(5);
        }
        await world.settle(writer.waitForAcknowledgments());
        await world.settle(writer.close());
        const readers = [during ?? (await join()), await join()];
        await world.run(10_000);
        for (const reader of readers) {
          const samples = drain(reader).filter((line) => line.includes('='));
          expect(samples).toEqual(upTo(30).map((value) => `${value % 3}=${value}`));
        }
        for (const service of services) expect(service.topics()).toMatchObject([{ samples: 30 }]);
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 6 });
  });

  test("get a live writer's whole history, though the service keeps less", async () => {
    const world = new DurableWorld();
    await world.service();
    const writer = await world.source();
    for (const value of upTo(4)) await writer.write({ id: 1, value });
    const samples = (await world.lateReader()).take();
    expect(values(samples)).toEqual(upTo(4));
    expect(samples[3].info).toMatchObject({ instanceState: 'alive', writerGuid: writer.guid });
  });

  test('get the data of a writer that has just crashed, without waiting for its lease', async () => {
    const world = new DurableWorld();
    await world.service();
    const writer = await world.source();
    await writer.write({ id: 1, value: 1 });
    await world.run();
    (writer.publisher.participant as never as { host: { kill(): void } }).host.kill();
    expect(await world.lateJoin()).toEqual(['1=1']);
  });

  test('get nothing again from a service that restarts, which keeps nothing twice', async () => {
    const [world, store] = [new DurableWorld(), new MemoryStore()];
    const first = await world.service(store);
    const writer = await world.source({ durabilityService: { history: 2 } });
    await writer.write({ id: 1, value: 1 });
    await world.leave([
      [1, 2],
      [1, 3],
    ]);
    const reader = await world.lateReader();
    expect(drain(reader).at(-1)).toBe('1=3');
    first.participant.host.kill();
    await world.service(store);
    await world.run(1000);
    expect(drain(reader)).toEqual([]);
    await world.settle(writer.close());
    expect((await world.lateJoin()).sort()).toEqual(['1=2', '1=3']);
  });

  test('see no live writer in a service', async () => {
    const world = new DurableWorld();
    await world.service();
    const live = await world.lateReader({ deadline: 5000 });
    const volatile = await world.lateReader({ durability: 'volatile' });
    await world.leave(
      [
        [1, 1],
        [1, 2],
      ],
      { ...everything, deadline: 5000 },
    );
    expect(drain(live)).toEqual(['1=1', '1=2', '1 no-writers']);
    expect(volatile.matchedWriters()).toEqual([]);
    const late = await world.lateReader({ deadline: 5000 });
    await world.run(20_000);
    const state = { instanceState: 'no-writers', noWritersGenerationCount: 0, validData: true };
    expect(late.take().map(({ info }) => info)).toMatchObject([state, state]);
    for (const reader of [live, late]) {
      expect(reader.getStatus('livelinessChanged')).toMatchObject({ aliveCount: 0, notAliveCount: 0 });
      expect(reader.getStatus('requestedDeadlineMissed').totalCount).toBe(0);
    }
  });
});

describe("on an application's participant", () => {
  test('it keeps the last words of local writers, and closes with the participant', async () => {
    const [world, store] = [new DurableWorld(), new MemoryStore()];
    const { participant } = await world.service(store);
    void participant.createWriter(participant.topic, KEPT).write({ id: 1, value: 1 });
    await world.settle(participant.close());
    const next = await world.service(store);
    const reader = next.participant.createReader(next.participant.topic, {
      ...ALL,
      durability: 'persistent',
    });
    await world.settle(reader.waitForHistoricalData());
    expect(drain(reader)).toEqual(['1=1']);
  });

  test('relaying renews no manual liveliness', async () => {
    const world = new DurableWorld();
    const { participant } = await world.service();
    const liveliness = { kind: 'manual-by-participant', leaseDuration: 500 } as const;
    const idle = participant.createWriter(participant.topic, { liveliness, partition: 'idle' });
    const writer = await world.source({ liveliness });
    for (const value of upTo(10)) {
      await writer.write({ id: 1, value });
      await world.run(100);
    }
    expect(idle.getStatus('livelinessLost').totalCount).toBe(1);
  });
});

test('bad options are refused by name', async () => {
  const participant = await new DurableWorld().join();
  const start = (options: object) => DurabilityService.start(participant, options);
  await expect(start({ stor: 'x' })).rejects.toThrow(/stor\b.*store/);
  await expect(start({ store: '' })).rejects.toThrow('store must be the path of a directory');
  await expect(start({ maxBytes: -1 })).rejects.toThrow('maxBytes');
  await expect(DurabilityService.start({} as never)).rejects.toThrow('a DomainParticipant');
});
