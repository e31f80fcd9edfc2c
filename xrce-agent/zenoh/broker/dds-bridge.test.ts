import { expect, it } from 'vitest';
import { ALL, Reading, upTo, values } from '../../../dcps/testing/world.js';
import { ResourceSpace } from '../../resources/index.js';
import { bytes, Rig } from '../testing/rig.js';

const payload = (value: number, id = 1) => Reading.encode({ id, value });
const decoded = (samples) => samples.map((it) => Reading.decode(it.payload).value);

async function setUp(options = {}) {
  const rig = new Rig();
  const broker = await rig.broker(options);
  return { rig, broker, client: await rig.client(), peer: await rig.join() };
}

it('carries samples to a DDS reader, taking the type from it even if it comes late', async () => {
  const { rig, client, peer } = await setUp();
  const space = new ResourceSpace(await rig.join());
  space.subscribe('xrce://**', () => undefined);
  const publisher = await rig.settle(client.publisher('xrce://lab/Readings'));
  await rig.settle(publisher.waitForSubscribers());
  await publisher.write(payload(0));
  await rig.run(2000);
  const reader = peer.createReader(peer.topic, { ...ALL, partition: 'lab' });
  await rig.run();
  for (const n of upTo(500)) void publisher.write(payload(n, n % 3));
  await publisher.write(bytes('no header'));
  await rig.run(3000);
  expect(values(reader.take()).sort((a, b) => a - b)).toEqual(upTo(500));
  expect(rig.log.at(-1)).toContain('does not begin with an encapsulation header');
});

it('keeps what a client writes before the broker has discovered the readers', async () => {
  const { rig, client, peer } = await setUp();
  for (const n of upTo(3)) await client.write('xrce://Readings', payload(n));
  await client.write('xrce://Unwanted', payload(0));
  await rig.run(100);
  const reader = peer.createReader(peer.topic, ALL);
  await rig.run(2000);
  expect(values(reader.take())).toEqual(upTo(3));
  expect(peer.discovery.endpoints('Unwanted')).toEqual([]);
});

it('makes a writer of the declared type and QoS', async () => {
  const { rig, client, peer } = await setUp();
  const qos = { deadline: 5000, ownership: 'exclusive', ownershipStrength: 7 };
  await rig.settle(
    client.publisher('xrce://a/rt/level#transient', { type: Reading, topic: 'rt/level', qos }),
  );
  const writer = await rig.settle(
    peer.discovery.waitForEndpoint(({ side, topicName }) => side === 'writer' && topicName === 'rt/level'),
  );
  expect(writer).toMatchObject({
    typeName: Reading.name,
    keyed: true,
    qos: { ...qos, partition: ['a'], durability: 'transient' },
  });
  expect((await rig.settle(peer.resolveType(writer))).typeIds).toEqual(Reading.typeIds);
});

it('carries DDS samples to clients, filtered or not', async () => {
  const { rig, client, peer } = await setUp();
  const [all, some] = [
    await rig.follow(client, 'xrce://lab/*'),
    await rig.follow(client, 'xrce://lab/Readings?{value > 2}'),
  ];
  const writer = peer.createWriter(peer.topic, { ...ALL, partition: 'lab' });
  await rig.settle(writer.waitForReaders(2));
  for (const value of upTo(4)) await writer.write({ id: 1, value });
  await rig.run();
  expect([decoded(all.samples), decoded(some.samples)]).toEqual([upTo(4), [3, 4]]);
  expect(all.samples[0]).toMatchObject({ resource: 'xrce://lab/Readings', typeName: Reading.name });
});

it.each(['', '#transient'])(
  'with two brokers, each subscriber gets each sample once and no sender its own%s',
  async (marker) => {
    const { rig, client } = await setUp();
    const neighbour = await rig.client();
    await rig.broker();
    const far = await rig.client();
    const followers = [];
    for (const each of [client, neighbour, far]) followers.push(await rig.follow(each, 'xrce://a/**'));
    await rig.run(1000);
    for (const n of upTo(20))
      for (const [name, each] of Object.entries({ client, far }))
        await each.write(`xrce://a/b${marker}`, bytes(`${name} ${n}`));
    await rig.run(8000);
    const from = (name) => upTo(20).map((n) => `${name} ${n}`);
    const split = followers.map(({ seen }) =>
      ['client', 'far'].map((name) => seen.filter((it) => it.startsWith(name))),
    );
    expect(split).toEqual([
      [[], from('far')],
      [from('client'), from('far')],
      [from('client'), []],
    ]);
    expect(rig.log).toEqual([]);
  },
);

it('holds a client back for a full DDS reader, and bounds its writers', async () => {
  const rig = new Rig();
  const host = rig.net.addHost();
  await rig.broker(
    {
      limits: { maxWriters: 1 },
      network: { environment: host, limits: { writerWindow: 16_384, maxWriterBacklog: 16_384 } },
    },
    host,
  );
  const [client, peer] = [await rig.client(), await rig.join()];
  const reader = peer.createReader(peer.topic, { ...ALL, resourceLimits: { maxSamples: 10 } });
  await rig.run(1000);
  const count = 4000;
  for (const n of upTo(count)) void client.write('xrce://Readings', payload(n));
  await expect(rig.settle(client.flush({ timeout: 1000 }))).rejects.toThrow('Timed out');
  const seen = [];
  reader.on('data', () => seen.push(...values(reader.take())));
  seen.push(...values(reader.take()));
  await rig.net.runUntil(() => seen.length === count);
  expect(seen).toEqual(upTo(count));
  await rig.settle(client.publisher('xrce://Declared', { type: Reading }));
  await client.write('xrce://Other#transient', payload(1));
  await rig.run(2000);
  expect(peer.discovery.endpoints().filter(({ side }) => side === 'writer')).toMatchObject([
    { topicName: 'Declared' },
  ]);
  expect(rig.log.at(-1)).toContain('(maxWriters)');
});

it('keeps a durable value for late subscribers and readers after its publisher has gone, and gives it once', async () => {
  const { rig, client, peer } = await setUp();
  const early = await rig.follow(await rig.client(), 'xrce://lab/*');
  const publisher = await rig.settle(client.publisher('xrce://lab/Readings#transient', { type: Reading }));
  for (const [value, id] of [
    [1, 1],
    [2, 1],
    [3, 2],
  ])
    await publisher.write(payload(value, id));
  await client.write('xrce://lab/Volatile', payload(4));
  await rig.settle(client.flush());
  const own = await rig.follow(client, 'xrce://lab/*');
  await rig.run(500);
  await rig.settle(client.close());
  // A second broker's service collects and repeats it too.
  await rig.broker();
  await rig.run(2000);
  const late = await rig.follow(await rig.client(), 'xrce://lab/*');
  const reader = peer.createReader(peer.topic, { ...ALL, partition: 'lab', durability: 'transient' });
  await rig.run(2000);
  expect([early, own, late].map(({ samples }) => decoded(samples).sort())).toEqual([
    [1, 2, 3, 4],
    [2, 3],
    [2, 3],
  ]);
  expect(late.samples[0].resource).toBe('xrce://lab/Readings#transient');
  expect(values(reader.take()).filter(Number.isInteger).sort()).toEqual([2, 3]);
  expect(rig.log).toEqual([]);
});
