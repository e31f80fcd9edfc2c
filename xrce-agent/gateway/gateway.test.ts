import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { t, typeSupport } from '../../xtypes/index.js';
import { Gateway } from './index.js';
import { eventually, startRig } from './testing/rig.js';
import { Spot } from './testing/types.js';

const DOMAIN = 151;
const ALL = { reliability: 'reliable', history: 'keep-all' } as const;
const spot = (color: string, x: number) => ({ color, x, y: 0 });

test('list, get, put and subscribe reach another participant, by a type from discovery', async () => {
  const rig = await startRig(DOMAIN);
  const [page, peer] = [await rig.client(), await rig.peer()];
  const members = [
    { name: 'id', type: t.int64, key: true },
    { name: 'levels', type: t.sequence(t.float32) },
  ];
  const topic = peer.createTopic('Lamp', typeSupport(t.struct('Lamp', members)));
  const writer = peer.createWriter(topic, { ...ALL, durability: 'transient-local', partition: 'house/hall' });
  const reader = peer.createReader(topic, { ...ALL, partition: 'house/attic' });
  for (const id of [1n, 2n]) await writer.write({ id, levels: [0.5] });
  await eventually(async () => (await page.list('xrce://house/**')).map((it) => it.resource)).toEqual([
    'xrce://house/attic/Lamp',
    'xrce://house/hall/Lamp',
  ]);
  expect(await page.get('xrce://**/Lamp?{id = 2}', { timeout: 30_000 })).toEqual([
    {
      resource: 'xrce://house/hall/Lamp',
      value: { id: '2', levels: [0.5] },
      info: { state: 'alive', writer: writer.guid, timestamp: expect.any(Number) },
    },
  ]);

  const value = { id: 2n ** 62n + 1n, levels: Float32Array.of(1, Infinity) };
  expect(await page.put('xrce://house/attic/Lamp', value, { waitFor: 1 })).toEqual({ readers: 1 });
  expect(reader.take().map(({ data }) => data)).toEqual([value]);

  const seen = [];
  const subscription = await page.subscribe<{ id: string }>(
    'xrce://house/hall/*',
    ({ value, info }) => seen.push(`${value.id} ${info.state}`),
    { invalid: true },
  );
  await eventually(() => seen.length).toBe(2);
  await writer.dispose({ id: 1n });
  await eventually(() => seen).toEqual(['1 alive', '2 alive', '1 disposed']);
  await subscription.close();
  await eventually(() => writer.matchedReaders()).toEqual([]);
});

test('faults in a call name their cause', async () => {
  const page = await (await startRig(DOMAIN)).raw();
  await page.call('createReader', { topic: 'Spots', type: 'Spot' });
  const faults: [string, object, number, string][] = [
    ['constructor', {}, -32601, 'is none of info, list'],
    ['get', {}, -32602, '"selection" is missing'],
    ['get', { selection: 'xrce://a', timout: 1 }, -32602, 'no parameter "timout"'],
    ['list', ['xrce://a', 1], -32602, 'number 2'],
    ['list', ['http://a'], -32602, 'expected xrce://'],
    ['subscribe', ['xrce://Spots?{z = 1}', 'Spot'], -32602, 'z'],
    ['subscribe', ['xrce://a', 'Other'], -32602, 'no type "Other"'],
    ['subscribe', ['xrce://a', null, { partition: 'b' }], -32602, 'goes in the path'],
    ['subscribe', ['xrce://a', null, { reliability: 'sure' }], -32602, 'sure'],
    ['put', ['xrce://*', {}], -32602, 'without wildcards'],
    ['put', ['xrce://a', { x: 'one' }, 'Spot'], -32602, 'x'],
    ['put', { resource: 'xrce://b', value: {}, timeout: 1 }, -32002, 'type must be given'],
    ['createWriter', ['a', 'Spot', { history: -1 }], -32602, 'history'],
    ['createReader', ['a', 'Spot', { multicast: '239.1.1.1' }], -32602, '"multicast" is none of'],
    ['createReader', ['c'], -32000, 'no endpoint to show its type'],
    ['write', [1, {}], -32602, 'is a reader'],
    ['updateEndpoint', [1, { reliability: 'reliable' }], -32602, 'reliability'],
    ['unsubscribe', [1], -32602, 'no subscription 1'],
  ];
  for (const [method, params, code, words] of faults) {
    const { error } = await page.call(method, params);
    expect({ method, error }).toEqual({ method, error: { code, message: expect.stringContaining(words) } });
  }
});

test('in a batch, the response comes before the samples that it causes', async () => {
  const page = await (await startRig(DOMAIN)).raw();
  const calls = [
    ['subscribe', ['xrce://Spots', 'Spot']],
    ['put', ['xrce://Spots', spot('RED', 1)]],
    ['put', ['xrce://Spots', spot('RED', 2)]],
  ];
  page.socket.send(
    JSON.stringify(calls.map(([method, params], id) => ({ jsonrpc: '2.0', id, method, params }))),
  );
  await eventually(() => page.notifications('sample').map(({ value }) => value.x)).toEqual([1, 2]);
  expect(page.messages[0].map(({ result }) => result)).toEqual([
    { subscription: 1 },
    { readers: 1 },
    { readers: 1 },
  ]);
});

test('more calls than may be unanswered are all carried out, in order, though the page leaves', async () => {
  const rig = await startRig(DOMAIN, { limits: { maxUnanswered: 2 } });
  const [page, seen] = [await rig.raw(), []];
  rig.space.subscribe('xrce://Spots', ({ value }) => seen.push(value), { type: Spot });
  const values = Array.from({ length: 40 }, (_, x) => spot('RED', x));
  for (const value of values) {
    page.socket.send(JSON.stringify({ jsonrpc: '2.0', method: 'put', params: ['xrce://Spots', value] }));
  }
  page.socket.close();
  await eventually(() => seen).toEqual(values);
});

test('a page that stops reading holds up neither DDS nor other pages, and then gets the latest values', async () => {
  const rig = await startRig(DOMAIN);
  const [slow, quick, peer] = [await rig.raw(), await rig.raw(), await rig.peer()];
  const writer = peer.createWriter(peer.createTopic('Spots', Spot), ALL);
  await slow.call('subscribe', ['xrce://Spots']);
  await quick.call('subscribe', ['xrce://Spots?{x < 10}']);
  await writer.waitForReaders(2);
  slow.socket.pause();
  // 30 MB, which is several times what the kernel buffers.
  const colors = ['a', 'b', 'c'].map((letter) => letter.repeat(10_000));
  for (let x = 0; x < 1000; x++) for (const color of colors) await writer.write(spot(color, x));
  await writer.waitForAcknowledgments();
  await eventually(() => quick.notifications('sample').length).toBe(30);
  slow.socket.resume();
  const values = () => slow.notifications('sample').map(({ value }) => value);
  await eventually(() => colors.map((it) => values().findLast(({ color }) => color === it)?.x)).toEqual([
    999, 999, 999,
  ]);
  expect(values().length).toBeLessThan(1500);
});

test('the client comes back by itself with its subscriptions and endpoints as last changed', async () => {
  const rig = await startRig(DOMAIN);
  const [states, read, followed] = [[], [], []];
  const page = await rig.client({ onState: (state) => states.push(state) });
  const writer = await page.createWriter('Spots', { type: 'Spot', qos: ALL });
  const reader = await page.createReader('Spots', ({ value }) => read.push(value), { qos: ALL });
  await page.subscribe('xrce://Spots', ({ value }) => followed.push(value), { type: 'Spot' });
  await (await page.subscribe('xrce://Spots', () => expect.fail('it is closed'), { type: 'Spot' })).close();
  await reader.update({ filter: 'x > 1' });

  await rig.gateway.close();
  expect(rig.participant.writers()).toEqual([]);
  await eventually(() => page.state).toBe('connecting');
  await expect(writer.write(spot('RED', 0))).rejects.toMatchObject({ code: -32099 });
  const again = await Gateway.start(rig.space, { port: rig.gateway.port });
  onTestFinished(() => again.close());
  await eventually(() => page.list().catch(() => [])).toMatchObject([{ writers: 1, readers: 2 }]);
  for (const x of [1, 2]) await writer.write(spot('RED', x));
  await eventually(() => [read, followed]).toEqual([[spot('RED', 2)], [spot('RED', 1), spot('RED', 2)]]);
  expect([states[0], states[1], states.at(-1)]).toEqual(['open', 'connecting', 'open']);
});

test('pings are answered, and a port in use is named', async () => {
  const rig = await startRig(DOMAIN);
  const { socket } = await rig.raw();
  socket.ping('hello');
  expect(String((await once(socket, 'pong'))[0])).toBe('hello');
  const { port } = rig.gateway;
  await expect(Gateway.start(rig.space, { port })).rejects.toThrow(`port ${port}: the port is in use`);
});
