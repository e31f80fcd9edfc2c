import { describe, expect, it } from 'vitest';
import { ALL, values, World } from '../testing/world.js';

async function leased(kind) {
  const world = new World();
  const pair = await world.pair({ ...ALL, liveliness: { kind, leaseDuration: 1000 } });
  const alive: number[] = [];
  pair.reader.on('livelinessChanged', ({ aliveCount }) => alive.push(aliveCount));
  await pair.write(1);
  const repeat = async (action: () => unknown) => {
    for (let i = 0; i < 8; i++) {
      action();
      await world.run(600);
    }
  };
  return { world, alive, repeat, ...pair };
}

describe('liveliness', () => {
  it('automatic: lasts while the participant is heard', async () => {
    const { world, a, b, alive, reader, writer } = await leased('automatic');
    await world.run(5000);
    expect(alive).toEqual([1]);
    world.net.partition(a.host, b.host);
    await world.run(1500);
    expect(values(reader.take())).toEqual([1, 'no-writers']);
    world.net.heal();
    await world.run(1500);
    expect(alive).toEqual([1, 0, 1]);
    expect(writer.getStatus('livelinessLost').totalCount).toBe(0);
  });

  it('manual by participant: lasts by assertion, or by a write of any writer', async () => {
    const { world, a, alive, repeat, writer } = await leased('manual-by-participant');
    const sibling = a.createWriter(a.topic, { partition: 'elsewhere' });
    await repeat(() => a.assertLiveliness());
    await repeat(() => sibling.write({ id: 2, value: 0 }));
    expect([alive, writer.getStatus('livelinessLost').totalCount]).toEqual([[1], 0]);
    await world.run(5000);
    expect([alive, writer.getStatus('livelinessLost').totalCount]).toEqual([[1, 0], 1]);
    a.assertLiveliness();
    await world.run();
    expect(alive).toEqual([1, 0, 1]);
  });

  it('manual by topic: lasts only by the writer itself', async () => {
    const { world, a, alive, repeat, reader, writer, write } = await leased('manual-by-topic');
    await repeat(() => writer.assertLiveliness());
    expect(alive).toEqual([1]);
    await repeat(() => a.assertLiveliness());
    expect(reader.getStatus('livelinessChanged')).toMatchObject({
      aliveCount: 0,
      notAliveCount: 1,
      lastHandle: writer.guid,
    });
    expect(writer.getStatus('livelinessLost').totalCount).toBe(1);
    expect(values(reader.take())).toEqual([1, 'no-writers']);
    await write(2);
    await world.run();
    expect([alive, values(reader.take())]).toEqual([[1, 0, 1], [2]]);
  });
});
