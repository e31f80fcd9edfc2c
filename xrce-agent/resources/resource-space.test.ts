import { describe, expect, it } from 'vitest';
import { ALL, Blob, Reading, upTo, values, World } from '../../dcps/testing/world.js';
import { opaqueType } from '../../xtypes/index.js';
import { ResourceSpace, type ResourceSpaceOptions } from './index.js';

const reading = (value: number, id = 1) => Reading.create({ id, value });

async function setUp(options: ResourceSpaceOptions = {}) {
  const world = new World();
  const warnings: string[] = [];
  const join = async () =>
    new ResourceSpace(await world.join(), { warn: (it) => warnings.push(it), ...options });
  const [space, peer] = [await join(), await world.join()];
  const follow = (selection: string, settings = {}, on = space) => {
    const seen: string[] = [];
    const subscription = on.subscribe(
      selection,
      ({ resource, value, info }) =>
        seen.push(`${resource} ${info.validData ? value.value : info.instanceState}`),
      settings,
    );
    return { seen, subscription };
  };
  const writer = (topic: string, qos = {}) =>
    peer.createWriter(peer.createTopic(topic, Reading), { ...ALL, ...qos });
  const reader = (topic: string, qos = {}) =>
    peer.createReader(peer.createTopic(topic, Reading), { ...ALL, ...qos });
  return { world, space, peer, join, follow, writer, reader, warnings };
}

describe('subscribe', () => {
  it('follows topics as they appear and vanish, learning their types', async () => {
    const { world, follow, writer } = await setUp();
    const { seen, subscription } = follow('xrce://house/*/Light?{value > 1}');
    const writers = ['house/hall', 'house/attic', 'garden/shed', 'house/a/b'].map((partition) =>
      writer('Light', { partition }),
    );
    await world.run(500);
    for (const [i, it] of writers.entries()) for (const value of [1, 10 + i]) await it.write(reading(value));
    await world.run(500);
    expect(seen.sort()).toEqual(['xrce://house/attic/Light 11', 'xrce://house/hall/Light 10']);
    expect(subscription.readers).toHaveLength(2);
    await world.settle(writers[0].close());
    await world.run(500);
    expect(subscription.readers).toHaveLength(1);
  });

  it('delivers once from writers of any QoS and in several partitions, under loss', async () => {
    const { world, follow, writer } = await setUp();
    const { seen } = follow('xrce://**');
    const all = [
      writer('T', { partition: ['a', 'b'] }),
      writer('T', { partition: 'b', durability: 'transient-local' }),
      writer('T', { partition: 'a*', ownership: 'exclusive' }),
    ];
    const unreliable = writer('T', { partition: 'a', reliability: 'best-effort' });
    await world.run(500);
    await unreliable.write(reading(1000));
    await world.run();
    world.net.faults = { loss: 0.2, duplication: 0.1, delay: 2, jitter: 5 };
    for (const n of upTo(90)) {
      await all[n % 3].write(reading(n, n % 7));
      await world.run(3);
    }
    await world.run(10_000);
    expect(seen.map((it) => Number(it.split(' ')[1])).sort((a, b) => a - b)).toEqual([...upTo(90), 1000]);
    expect(seen).toContain('xrce://a**/T 2');
  });

  it('selects by marker, and lets patterns reach the default partition', async () => {
    const { world, follow, writer } = await setUp();
    await writer('Kept', { durability: 'persistent' }).write(reading(1));
    await writer('Local', { durability: 'transient-local' }).write(reading(2));
    const selections = ['**#{transient,persistent}', '**#transient', '**/Local', 'Kept'].map((it) =>
      follow(`xrce://${it}`),
    );
    await world.run(500);
    const kept = 'xrce://Kept#persistent 1';
    expect(selections.map(({ seen }) => seen)).toEqual([[kept], [], ['xrce://Local 2'], [kept]]);
  });

  it('holds a reliable writer back while paused, and reports disposals if asked', async () => {
    const { world, follow, writer } = await setUp();
    const { seen, subscription } = follow('xrce://T', {
      invalid: true,
      qos: { resourceLimits: { maxSamples: 10 } },
    });
    const source = writer('T', { autodispose: false });
    await world.run(500);
    subscription.pause();
    for (const n of upTo(200)) await source.write(reading(n));
    await expect(world.settle(source.waitForAcknowledgments({ timeout: 500 }))).rejects.toThrow('Timed out');
    expect(seen).toEqual([]);
    subscription.resume();
    await world.run(3000);
    await source.dispose(reading(0));
    await world.run();
    expect(seen).toEqual([...upTo(200), 'disposed'].map((it) => `xrce://T ${it}`));
  });

  it('keeps no more readers than maxReaders, over all subscriptions', async () => {
    const { world, follow, writer, warnings } = await setUp({ maxReaders: 2 });
    writer('T');
    const three = upTo(3).map(() => follow('xrce://*').subscription);
    await world.run(500);
    expect(three.map(({ readers }) => readers.length)).toEqual([1, 1, 0]);
    expect(warnings).toEqual(['xrce://T is not read: there are 2 readers (maxReaders)']);
    await world.settle(three[0].close());
    const { subscription } = follow('xrce://*');
    await world.run(500);
    expect(subscription.readers).toHaveLength(1);
  });

  it('says why a topic is skipped, and gives bytes where there is no type', async () => {
    const { world, space, peer, follow, warnings } = await setUp();
    peer.createWriter(peer.createTopic('Blob', Blob));
    const mute = peer.createWriter(peer.createTopic('Mute', opaqueType('Unknown', { keyed: false })));
    follow('xrce://Blob?{value > 1}');
    const lines: string[] = [];
    space.subscribe('xrce://Mute', (sample) => lines.push(JSON.stringify(sample)));
    await world.run(500);
    await mute.write(Uint8Array.of(0, 1, 0, 0, 1, 2, 3, 4));
    await world.run();
    expect(lines).toEqual(['{"resource":"xrce://Mute","value":{"raw":"0001000001020304"}}']);
    expect(warnings.join('\n')).toMatch(/xrce:\/\/Blob is not read: .* has no member "value"/);
    expect(() => follow('xrce://a#durable')).toThrow('the marker "durable" is none of');
  });
});

describe('put', () => {
  it('reaches every wildcard subscription with its first value', async () => {
    const { world, space, join, follow } = await setUp();
    world.net.faults = { loss: 0, duplication: 0, delay: 30, jitter: 40 };
    const followers = [
      follow('xrce://a/**'),
      follow('xrce://*/T', {}, await join()),
      follow('xrce://a/T', {}, await join()),
    ];
    await world.run(2000);
    const puts = upTo(3).map((n) => space.put('xrce://a/T', reading(n), { type: Reading }));
    expect(await world.settle(Promise.all(puts))).toEqual([3, 3, 3]);
    for (const { seen } of followers) expect(seen).toEqual(upTo(3).map((n) => `xrce://a/T ${n}`));
  });

  it('takes the type, the topic and the QoS from a reader', async () => {
    const { world, space, reader } = await setUp({ partitionSeparator: '.' });
    const qos = { partition: 'x.y', ownership: 'exclusive', deadline: 60_000, durability: 'transient-local' };
    const sink = reader('rt/level', qos);
    await world.settle(space.put('xrce://x/y/rt/level', { id: 4, value: 5 }, { json: true }));
    await world.settle(space.close());
    await world.run();
    expect(values(sink.take())).toEqual([5, 'no-writers']);
  });

  it('refuses what it cannot write', async () => {
    const { world, space } = await setUp();
    await expect(space.put('xrce://a/*', {})).rejects.toThrow('without wildcards');
    await expect(space.put('xrce://a#{transient,persistent}', {})).rejects.toThrow('one durability');
    await expect(world.settle(space.put('xrce://a', {}))).rejects.toThrow('the type must be given');
  });

  it('keeps no more writers than maxWriters', async () => {
    const { world, space } = await setUp({ maxWriters: 2 });
    for (const n of upTo(5)) await world.settle(space.put(`xrce://T${n}`, reading(n), { type: Reading }));
    await world.run();
    expect(space.list().map(({ resource }) => resource)).toEqual(['xrce://T4', 'xrce://T5']);
  });
});

describe('get and list', () => {
  it('gives the latest value of each durable instance that is not disposed', async () => {
    const { world, space, join } = await setUp();
    const uri = 'xrce://a/T#transient';
    for (const [value, id] of [
      [1, 1],
      [2, 1],
      [3, 2],
      [4, 3],
    ])
      await world.settle(space.put(uri, reading(value, id), { type: Reading }));
    await world.settle(space.put(uri, reading(0, 3), { type: Reading, dispose: true }));
    const samples = await world.settle((await join()).get('xrce://a/*'));
    expect(samples.map(({ resource, value }) => [resource, value.value])).toEqual([
      [uri, 2],
      [uri, 3],
    ]);
    expect(world.warningsOf('history-full')).toEqual([]);
  });

  it('lists resources and gives their properties', async () => {
    const { world, space, writer, reader, follow } = await setUp();
    writer('T', { partition: ['a', 'b'], deadline: 250 });
    reader('T', { partition: 'a' });
    follow('xrce://**');
    await world.run(500);
    expect(space.list().map((it) => [it.resource, it.writers, it.readers])).toEqual([
      ['xrce://a/T', 1, 1],
      ['xrce://b/T', 1, 0],
    ]);
    const [properties, ...more] = await world.settle(space.get('xrce://a/*/property'));
    expect(more).toEqual([]);
    expect(properties.toJSON()).toMatchObject({
      resource: 'xrce://a/T/property',
      value: {
        topic: 'T',
        partition: 'a',
        typeName: Reading.name,
        keyed: true,
        qos: { deadline: 250, lifespan: 'Infinity' },
      },
    });
  });
});
