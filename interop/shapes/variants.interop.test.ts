/** The demo's writer and reader against other vendors' forms of ShapeType, without a browser. */
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { connect, type EndpointStatus, type GatewayClient } from '../../xrce-agent/gateway/browser/public.js';
import { peerByPath, thisHost } from '../harness/index.js';
import { cyclone, fastDds, isAbsent, openDds, startPeer } from '../peers/index.js';
import { variant } from '../peers/testing/variant.js';
import { references, startAgent } from '../xrce/testing/agent.js';
import type { Shape } from './page/shapes.js';
import { startServer } from './testing/demo.js';

const DOMAIN = 155;
const PAYLOAD = 'sequence<octet> additional_payload_size;';
const FILL = 'long fillKind; float angle;';
const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 100 });

const host = thisHost();
let gateway: GatewayClient;

beforeAll(async () => {
  gateway = await connect((await startServer(host, 'shapes', DOMAIN)).url, { WebSocket });
});

afterAll(async () => {
  gateway?.close();
  await host.close();
});

/** A writer and a reader as the page makes them. */
async function endpoints(page: GatewayClient, out: string, into: string) {
  const seen: string[] = [];
  const statuses: EndpointStatus[] = [];
  const options = {
    type: 'ShapeType',
    anyVariant: true,
    qos: { reliability: 'reliable', history: 20 },
  } as const;
  const writer = await page.createWriter<Shape>(out, { ...options, onStatus: (it) => (statuses[0] = it) });
  await page.createReader<Shape>(
    into,
    ({ value, info }) =>
      seen.push(info.state === 'alive' ? Object.values(value).join(' ') : `${info.state} ${value.color}`),
    { ...options, onStatus: (it) => (statuses[1] = it) },
  );
  return { writer, seen, statuses };
}

const peers = [
  cyclone,
  variant(cyclone, '@final', FILL),
  variant(cyclone, '@final @data_representation(XCDR2)'),
  variant(cyclone, '@appendable'),
  variant(cyclone, '@appendable', PAYLOAD),
  variant(cyclone, '@appendable', FILL),
  variant(cyclone, '@final', '', 'STARLING_CYCLONE_HEAD'),
  variant(cyclone, '@appendable', PAYLOAD, 'STARLING_CYCLONE_HEAD'),
  fastDds,
  variant(fastDds, '@appendable', FILL),
  openDds,
];

for (const [index, peer] of peers.entries()) {
  const title = `${peer.name}${peer.variable ? ` (needs ${peer.variable})` : ''}`;
  test.skipIf(isAbsent(peer)).concurrent(title, { timeout: 300_000 }, async ({ expect }) => {
    const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 100 });
    const sub = await startPeer(host, peer, 'sub', `Out${index}`, { domain: DOMAIN });
    const { writer, seen, statuses } = await endpoints(gateway, `Out${index}`, `In${index}`);
    const pub = await startPeer(host, peer, 'pub', `In${index}`, { domain: DOMAIN });

    // Both sides are volatile, so they repeat a first shape until the other has it.
    const write = (color: string, x: number) => writer.write({ color, x, y: 2, shapesize: 30 });
    await eventually(() => write('RED', 1).then(() => sub.lines)).toContain('sample RED 1 2 30');
    await eventually(() => (pub.send('write RED 1 2 30'), seen)).toContain('RED 1 2 30');

    for (const x of [5, 6]) await write('BLUE', x);
    await writer.dispose({ color: 'BLUE' });
    await sub.waitForLine('disposed BLUE');
    expect(sub.matching('sample BLUE')).toEqual(['sample BLUE 5 2 30', 'sample BLUE 6 2 30']);
    pub.send('write BLUE 7 8 9', 'dispose BLUE');
    await eventually(() => seen.filter((it) => it.includes('BLUE'))).toEqual(['BLUE 7 8 9', 'disposed BLUE']);
    await eventually(() => statuses).toMatchObject(Array(2).fill({ matched: 1, problems: [] }));
    await Promise.all([sub.stop(), pub.stop()]);
  });
}

const xrceClient = peerByPath('STARLING_XRCE_CLIENT');

test.skipIf(!xrceClient)(
  "eProsima's shapes client through the agent (needs STARLING_XRCE_CLIENT)",
  async ({ onTestFinished }) => {
    // The client always asks for domain 0.
    const page = await connect((await startServer(host, 'shapes', 0)).url, { WebSocket });
    onTestFinished(() => page.close());
    const { writer, seen } = await endpoints(page, 'Square', 'Square');
    await startAgent(host, 'udp4', '-p', '8155', '-r', references);
    const client = host.spawn([
      'stdbuf',
      '-oL',
      join(xrceClient, 'bin/ShapeDemoClient'),
      '--udp4',
      '127.0.0.1',
      '8155',
    ]);
    client.send('create_session');
    await client.waitForLine(/Status: OK/);
    client.send('tree 1');
    await client.waitForLines(/Status: OK/, 7);
    client.send('request_data 1 128 65535');
    const received = () =>
      writer.write({ color: 'RED', x: 1, y: 2, shapesize: 3 }).then(() => client.lines.join());
    await eventually(received).toMatch(/Receiving[^,]*color: RED \| x: 1 \| y: 2 \| size: 3/);
    await eventually(() => (client.send('write_data 1 128 10 20 30 BLUE'), seen)).toContain('BLUE 10 20 30');
  },
);
