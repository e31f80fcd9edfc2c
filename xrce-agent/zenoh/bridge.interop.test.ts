import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { loadIdl } from '../../idl-compiler/index.js';
import { requireInstalled, starling, thisHost, withNetwork } from '../../interop/harness/index.js';
import { cyclone, startPeer, typesIdl } from '../../interop/peers/index.js';
import { overUdp, XrceClient, ZenohClient } from '../index.js';

const host = thisHost();
afterEach(() => host.close());
const patience = { timeout: 60_000 };
const shape = (color: string) => ({ color, x: 1, y: 2, shapesize: 30 });

it('carries a sample from a Zenoh-draft client to a DDS-XRCE client and a Cyclone reader, and back', async () => {
  const domain = 110;
  const ShapeType = (await loadIdl(typesIdl)).get('ShapeType');
  const broker = host.spawn([
    ...starling,
    'zenoh',
    '--port',
    '7510',
    '--agent',
    '7511',
    '--domain',
    String(domain),
  ]);
  const [reader, writer] = await Promise.all(
    (['sub', 'pub'] as const).map((role) => startPeer(host, cyclone, role, 'Square', { domain })),
  );
  await broker.waitUntil(() => broker.stderr.includes('the broker is listening'), 'the broker');

  const [locator] = await vi.waitUntil(
    async () => ZenohClient.scout({ port: 7510, timeout: 300 }).then((it) => it.length > 0 && it),
    patience,
  );
  const zenoh = await ZenohClient.connect(locator, patience);
  const xrce = await XrceClient.connect(overUdp(7511));
  onTestFinished(() => Promise.all([zenoh.close(), xrce.close()]));
  const [atZenoh, atXrce] = [[], []];
  const device = await xrce.createParticipant({ domainId: domain, name: 'device' });
  const topic = { topic: 'Square', type: ShapeType, qos: { reliability: 'reliable', history: 10 } };
  await device.createReader(topic, (value) => atXrce.push(value));
  const deviceWriter = await device.createWriter(topic);
  await zenoh.subscribe('xrce://Squ*', ({ resource, payload }) =>
    atZenoh.push([resource, ShapeType.decode(payload)]),
  );
  const publisher = await zenoh.publisher('xrce://Square');
  await Promise.all([writer.waitForLine('matched 3'), reader.waitForLine('matched 2')]);

  await publisher.waitForSubscribers(patience);
  await publisher.write(ShapeType.encode(shape('BLUE')));
  await reader.waitForLine('sample BLUE 1 2 30');
  await vi.waitFor(() => expect(atXrce).toEqual([shape('BLUE')]), patience);

  await deviceWriter.write(shape('GREEN'));
  await reader.waitForLine('sample GREEN 1 2 30');
  writer.send('write RED 1 2 30');
  await vi.waitUntil(() => atZenoh.length >= 2, patience);
  await zenoh.ping();
  expect(atZenoh.sort((a, b) => a[1].color.localeCompare(b[1].color))).toEqual(
    ['GREEN', 'RED'].map((color) => ['xrce://Square', shape(color)]),
  );
  expect(reader.matching('sample BLUE')).toHaveLength(1);
});

it.concurrent('starling get reads ddsperf through a wildcard and a predicate', () =>
  withNetwork({}, async (net) => {
    requireInstalled('ddsperf');
    net.spawn(['ddsperf', '-D', '100', 'pub', '200Hz']);
    const lines = await net.run([
      ...starling,
      'get',
      'xrce://**DataKS?{seq>200}',
      '--follow',
      '--count',
      '3',
    ]);
    const samples = lines.map((line) => JSON.parse(line));
    const { seq } = samples[0].value;
    expect(seq).toBeGreaterThan(200);
    expect(samples).toEqual(
      [0, 1, 2].map((i) => ({
        resource: 'xrce://DDSPerfRDataKS',
        value: { seq: seq + i, keyval: 0, baggage: [] },
      })),
    );
  }),
);

it.concurrent('starling put writes to a Cyclone reader in a partition, with the type that it offers', () =>
  withNetwork({}, async (net) => {
    const reader = await startPeer(net, cyclone, 'sub', 'Square', { partition: 'lab/bench' });
    await net.run([
      ...starling,
      'put',
      'xrce://lab/bench/Square',
      JSON.stringify(shape('BLUE')),
      '--timeout',
      '60',
    ]);
    await reader.waitForLine('no-writers BLUE');
    expect(reader.matching(/^(sample|disposed)/)).toEqual(['sample BLUE 1 2 30']);
  }),
);
