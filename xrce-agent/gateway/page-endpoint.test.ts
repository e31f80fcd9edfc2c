import { expect, test } from 'vitest';
import { t, typeSupport } from '../../xtypes/index.js';
import { ResourceSpace } from '../resources/index.js';
import type { EndpointStatus, Network } from './browser/public.js';
import { eventually, startRig } from './testing/rig.js';
import { Spot, spotType } from './testing/types.js';

const DOMAIN = 152;
const ALL = { reliability: 'reliable', history: 'keep-all' } as const;
const VARIANT = { type: 'Spot', anyVariant: true, qos: ALL };
const extra = [{ name: 'angle', type: t.float64 }];

test('mismatches and deadlines are told, and the entities go with the page', async () => {
  const rig = await startRig(DOMAIN);
  const [page, peer] = [await rig.client(), await rig.peer()];
  let [status, network]: [EndpointStatus?, Network?] = [];
  await page.watchNetwork((it) => (network = it));
  const qos = { reliability: 'best-effort', deadline: 50 } as const;
  const writer = await page.createWriter('Spots', { type: 'Spot', qos, onStatus: (it) => (status = it) });
  const topic = peer.createTopic('Spots', Spot);
  const [matching, strict] = [peer.createReader(topic), peer.createReader(topic, ALL)];
  const misspelt = peer.createReader(peer.createTopic('spots', Spot));
  const reliability = expect.stringMatching(
    'offers reliability best-effort and the reader requests reliable',
  );
  await eventually(() => status).toMatchObject({ matched: 1, problems: [reliability] });
  await eventually(() => network.pairs).toEqual([
    { writer: status.guid, reader: matching.guid, problems: [] },
    { writer: status.guid, reader: strict.guid, problems: [reliability] },
    { writer: status.guid, reader: misspelt.guid, problems: [expect.stringMatching('one topic name')] },
  ]);
  expect(network.participants).toMatchObject([
    { guid: rig.participant.guid, self: true },
    { guid: peer.guid, vendor: 'Starling DDS', self: false },
  ]);
  await writer.write({ color: 'RED' });
  await eventually(() => status.deadlinesMissed).toBeGreaterThan(0);
  await writer.update({ qos: { partition: 'elsewhere' } });
  await eventually(() => status.matched).toBe(0);
  page.close();
  await eventually(() => peer.discovery.endpoints().filter(({ side }) => side === 'writer')).toEqual([]);
});

test('with anyVariant, each variant in each encoding gets and gives each value once', async () => {
  const rig = await startRig(DOMAIN);
  const [page, peer] = [await rig.client(), await rig.peer()];
  const [seen, statuses] = [[], {}];
  const writer = await page.createWriter('Out', { ...VARIANT, onStatus: (it) => (statuses['out'] = it) });
  await page.createReader('In', ({ value }) => seen.push(value), {
    ...VARIANT,
    onStatus: (it) => (statuses['in'] = it),
  });
  const variants = [Spot, spotType('appendable', extra), spotType('final'), spotType('final', extra)];
  const peers = variants.flatMap((type) =>
    ([['xcdr1'], ['xcdr2'], ['xcdr2', 'xcdr1']] as const).map((encodings) => ({
      type,
      reader: peer.createReader(peer.createTopic('Out', type), {
        ...ALL,
        dataRepresentation: [...encodings],
      }),
      writer: peer.createWriter(peer.createTopic('In', type), { ...ALL, dataRepresentation: encodings[0] }),
    })),
  );
  const allMatch = { matched: 12, problems: [] };
  await eventually(() => statuses).toMatchObject({ in: allMatch, out: allMatch });
  const value = { color: 'RED', x: 1, y: 2 };
  await writer.write(value);
  await Promise.all(rig.participant.writers().map((it) => it.waitForAcknowledgments()));
  for (const [x, { type, reader, writer }] of peers.entries()) {
    expect(reader.take().map(({ data }) => data)).toEqual([type.create(value)]);
    expect(reader.counters.undecodable).toBe(0);
    await writer.waitForReader(statuses['in'].guid);
    await writer.write(type.create({ ...value, x }));
    await writer.waitForAcknowledgments();
  }
  await eventually(() => seen).toEqual(peers.map((_, x) => ({ ...value, x })));
});

test('a namesake that is no variant is a mismatch in words', async () => {
  const rig = await startRig(DOMAIN);
  const [page, peer, statuses] = [await rig.client(), await rig.peer(), []];
  await page.createWriter('Spots', { ...VARIANT, onStatus: (it) => (statuses[0] = it) });
  await page.createReader('Spots', () => undefined, { ...VARIANT, onStatus: (it) => (statuses[1] = it) });
  const members = [
    { name: 'color', type: t.string(), key: true },
    { name: 'x', type: t.float32 },
  ];
  const topic = peer.createTopic('Spots', typeSupport(t.struct('Spot', members)));
  peer.createWriter(topic, ALL);
  peer.createReader(topic, ALL);
  const onlyEachOther = { matched: 1, problems: [expect.stringMatching(/\bx\b/)] };
  await eventually(() => statuses).toMatchObject([onlyEachOther, onlyEachOther]);
});

test('a durable writer with a twin gives its history once, to a final reader and to a selection', async () => {
  const rig = await startRig(DOMAIN);
  const qos = { ...ALL, durability: 'transient-local' } as const;
  const writer = await (await rig.client()).createWriter('Spots', { ...VARIANT, qos });
  const values = [1, 2].map((x) => ({ color: 'RED', x, y: 0 }));
  for (const value of values) await writer.write(value);
  const peer = await rig.peer();
  const reader = peer.createReader(peer.createTopic('Spots', spotType('final')), qos);
  await eventually(() => reader.read().map(({ data }) => data)).toEqual(values);
  await using space = new ResourceSpace(peer);
  expect((await space.get('xrce://Spots', { timeout: 30_000 })).map(({ value }) => value)).toEqual(values);
});
