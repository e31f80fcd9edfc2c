import { describe, expect, it } from 'vitest';
import { ALL, upTo, values, World } from '../testing/world.js';

const DURABLE = { ...ALL, durability: 'transient-local' } as const;

describe('after trouble', () => {
  it.each([
    ['the reader forgets the writer', 10_000, 60_000],
    ['the writer forgets the reader', 60_000, 10_000],
    ['both forget', 10_000, 10_000],
  ])('data resumes when %s', async (_, writerLease, readerLease) => {
    const world = new World();
    const [a, b] = [
      await world.join({ leaseDuration: writerLease }),
      await world.join({ leaseDuration: readerLease }),
    ];
    const writer = a.createWriter(a.topic, DURABLE);
    const reader = b.createReader(b.topic, DURABLE);
    await writer.write({ id: 1, value: 1 });
    await world.settle(reader.waitForData());
    reader.take();
    world.net.partition(a.host, b.host);
    await world.run(30_000);
    const forgot = writerLease < 30_000;
    expect(values(reader.take())).toEqual(forgot ? ['no-writers'] : []);
    await writer.write({ id: 1, value: 2 });
    world.net.heal();
    await world.run(30_000);
    await writer.write({ id: 1, value: 3 });
    await world.settle(writer.waitForAcknowledgments());
    // A reader that forgot gets the history again, though it had acknowledged it.
    expect(values(reader.take())).toEqual(forgot ? [1, 2, 3] : [2, 3]);
  });

  it.each([1, 2, 3])(
    'every sample arrives once and in order under loss, duplication and jitter (seed %i)',
    async (seed) => {
      const world = new World(seed);
      world.net.faults = { loss: 0.25, duplication: 0.1, delay: 5, jitter: 20 };
      const { writer, reader, write } = await world.pair();
      for (const value of upTo(200)) {
        await write(value);
        if (value % 5 === 0) await world.run(3);
      }
      await world.settle(writer.waitForAcknowledgments());
      expect(values(reader.take())).toEqual(upTo(200));
      expect(reader.getStatus('sampleLost').totalCount).toBe(0);
    },
  );

  it('a reader whose event loop was blocked does not take a living writer for dead', async () => {
    const qos = { ...ALL, liveliness: { leaseDuration: 600 } };
    const world = new World();
    const { a, b, reader } = await world.pair(qos, qos);
    const alive: number[] = [];
    reader.on('livelinessChanged', ({ aliveCount }) => alive.push(aliveCount));
    b.host.freeze(3000);
    await world.run(4000);
    expect(alive).not.toContain(0);
    a.host.freeze(3000);
    await world.run(700);
    expect(alive.at(-1)).toBe(0);
  });

  it('a dead reader does not delay another', async () => {
    const world = new World();
    const { a, b, writer, write } = await world.pair();
    const other = await world.reader(ALL);
    await world.settle(writer.waitForReaders(2));
    world.net.partition(a.host, b.host);
    for (const value of upTo(100)) await write(value);
    await world.run();
    expect(values(other.take())).toEqual(upTo(100));
  });

  it('counts the samples that a best-effort reader missed', async () => {
    const world = new World();
    const { a, b, reader, write } = await world.pair({ reliability: 'best-effort' }, { history: 'keep-all' });
    for (const value of upTo(4)) {
      if (value === 2) world.net.partition(a.host, b.host);
      if (value === 4) world.net.heal();
      await write(value);
      await world.run();
    }
    expect([values(reader.take()), reader.getStatus('sampleLost').totalCount]).toEqual([[1, 4], 2]);
  });

  it('a server that waits for the reply reader answers each fresh client the first time', async () => {
    const world = new World();
    world.net.faults = { loss: 0.1, duplication: 0, delay: 1, jitter: 5 };
    const [server, clients] = [await world.join(), await world.join()];
    const replies = server.createWriter(server.topic, { history: 'keep-all' });
    const call = async (value: number) => {
      const client = clients.createReader(clients.topic, ALL);
      await replies.waitForReader(client.guid);
      await replies.write({ id: 1, value }, { audience: (guid) => guid === client.guid });
      await client.waitForData();
      const answers = values(client.take());
      await client.close();
      return answers;
    };
    for (let done = 0; done < 1000; done += 20) {
      const requests = upTo(20).map((n) => done + n);
      expect(await world.settle(Promise.all(requests.map(call)))).toEqual(requests.map((value) => [value]));
    }
  });
});
