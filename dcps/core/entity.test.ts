import { once } from 'node:events';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { AlreadyClosedError, GuardCondition, TimeoutError, WaitSet } from '../index.js';
import { ALL, values, World } from '../testing/world.js';

describe('statuses and listeners', () => {
  it('resets the changes when a status is read', async () => {
    const { writer, reader } = await new World().pair();
    expect(writer.statusChanges()).toEqual(['publicationMatched']);
    expect(writer.getStatus('publicationMatched')).toEqual({
      totalCount: 1,
      totalCountChange: 1,
      currentCount: 1,
      currentCountChange: 1,
      lastHandle: reader.guid,
    });
    expect(writer.getStatus('publicationMatched')).toMatchObject({
      totalCount: 1,
      totalCountChange: 0,
      currentCountChange: 0,
    });
    expect(writer.statusChanges()).toEqual([]);
  });

  it('gives an event to the nearest entity that listens', async () => {
    const world = new World();
    const { b, reader, write } = await world.pair();
    const heard: string[] = [];
    const listeners = [
      () => b.on('data', (source) => heard.push(`participant ${source.take().length}`)),
      () => reader.on('data', () => heard.push(`reader ${reader.take().length}`)),
      () =>
        reader.subscriber.on(
          'dataOnReaders',
          (subscriber) => (heard.push('subscriber'), subscriber.notifyDataReaders()),
        ),
    ];
    for (const listen of listeners) {
      listen();
      await write(1);
      await world.run();
    }
    expect(heard).toEqual(['participant 1', 'reader 1', 'subscriber', 'reader 1']);
  });

  it('tells a late listener of what is unread, and works with node:events', async () => {
    const world = new World();
    const { reader, write } = await world.pair();
    await write(1);
    await world.run();
    expect(await once(reader, 'data')).toEqual([reader]);
    expect((await once(reader, 'subscriptionMatched'))[0].currentCount).toBe(1);
    expect(() => reader.on('dat' as never, (() => {}) as never)).toThrow(/one of data, .*not "dat"/);
  });

  it('goes on after listeners and the logger throw', async () => {
    const world = new World();
    const p = await world.join({
      logger: {
        warn: () => {
          throw new Error('logger');
        },
      },
    });
    const warnings: string[] = [];
    const got: unknown[] = [];
    p.on('warning', ({ message }) => warnings.push(message));
    const reader = p.createReader(p.topic, ALL);
    reader.on('data', () => {
      throw new Error('sync');
    });
    reader.on('data', async () => {
      throw new Error('async');
    });
    reader.on('data', () => got.push(...values(reader.take())));
    const writer = p.createWriter(p.topic);
    for (const value of [1, 2]) {
      await writer.write({ id: 1, value });
      await world.run();
    }
    expect(got).toEqual([1, 2]);
    expect(warnings).toEqual([
      expect.stringMatching(/'data' threw: sync/),
      expect.stringMatching(/'data' threw: async/),
    ]);
  });
});

describe('WaitSet', () => {
  it('wakes for a guard condition, a timeout and a signal', async () => {
    const guard = new GuardCondition();
    const waitSet = new WaitSet([guard]);
    await expect(waitSet.wait({ timeout: 1 })).rejects.toThrow(TimeoutError);
    await expect(waitSet.wait({ signal: AbortSignal.abort(new Error('stop')) })).rejects.toThrow('stop');
    const waiting = waitSet.wait();
    guard.triggerValue = true;
    expect(await waiting).toEqual([guard]);
  });

  it('wakes for the enabled statuses only', async () => {
    const world = new World();
    const { reader, write } = await world.pair();
    reader.statusCondition.enabledStatuses = ['data'];
    const waitSet = new WaitSet([reader.statusCondition]);
    await expect(world.settle(waitSet.wait({ timeout: 100 }))).rejects.toThrow(TimeoutError);
    await write(1);
    expect(await world.settle(waitSet.wait())).toHaveLength(1);
    reader.read();
    expect(reader.statusCondition.triggerValue).toBe(false);
  });

  it('wakes for read and query conditions, which select too', async () => {
    const world = new World();
    const { reader, write } = await world.pair();
    const unread = reader.createReadCondition({ sampleState: 'not-read' });
    const high = reader.createQueryCondition('value > %0 ORDER BY value DESC', ['10']);
    await write(5);
    expect(await world.settle(new WaitSet([unread, high]).wait())).toEqual([unread]);
    const waiting = new WaitSet([high]).wait();
    await write(20, 2);
    await write(30, 3);
    expect(await world.settle(waiting)).toEqual([high]);
    expect(values(reader.take({ condition: high }))).toEqual([30, 20]);
    expect(high.triggerValue).toBe(false);
    high.setParameters(['1']);
    expect(values(reader.read({ condition: high }))).toEqual([5]);
    expect(unread.triggerValue).toBe(false);
  });
});

it('an entity prints as one line', async () => {
  const { writer } = await new World().pair();
  expect(inspect(writer)).toBe('[The writer of "Readings"]');
});

describe('closing', () => {
  it('ends every wait and iteration, and refuses further use', async () => {
    const world = new World();
    const { a, b, writer, reader, write } = await world.pair();
    const waits = Promise.allSettled([
      reader.waitForData(),
      writer.waitForReaders(2),
      b.discovery.waitForEndpoint(() => false),
      new WaitSet([reader.createReadCondition()]).wait(),
    ]);
    const next = reader[Symbol.asyncIterator]().next();
    await expect(a.topic.close()).rejects.toThrow(/in use/);
    await world.settle(Promise.all([a.close(), b[Symbol.asyncDispose](), a.close()]));
    expect(await waits).toEqual(
      Array(4).fill({ status: 'rejected', reason: expect.any(AlreadyClosedError) }),
    );
    expect(await next).toEqual({ done: true, value: undefined });
    await expect(write(1)).rejects.toThrow('The writer of "Readings" is closed');
    expect(() => reader.take()).toThrow(AlreadyClosedError);
    expect(() => a.createWriter(a.topic)).toThrow(AlreadyClosedError);
  });

  it('may be done from a listener', async () => {
    const world = new World();
    const { b, writer, reader, write } = await world.pair(ALL, { reliability: 'reliable' });
    let calls = 0;
    reader.on('data', () => (calls++, b.close()));
    await Promise.all([write(1), write(2)]);
    await world.run(500);
    expect([calls, writer.matchedReaders(), world.warnings]).toEqual([1, [], []]);
  });
});
