import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { requireInstalled, starling, thisHost, withNetwork } from '../../interop/harness/index.js';
import { startServer } from '../../interop/shapes/testing/demo.js';
import { startAgent } from '../../interop/xrce/testing/agent.js';
import { overSerial, overTcp, XrceClient } from '../../xrce-agent/index.js';

const folder = mkdtempSync(join(tmpdir(), 'starling-pcap-'));
const host = thisHost();
afterAll(async () => {
  await host.close();
  rmSync(folder, { recursive: true });
});

/** The given field of the packets that pass the filter, once tshark has found every connection sound. */
async function dissected(file: string, filter: string, field: string): Promise<string[]> {
  requireInstalled('tshark');
  const tshark = ['tshark', '-r', file, '-o', 'tcp.check_checksum:TRUE', '-Y'];
  const unsound = 'tcp && (tcp.checksum.status != 1 || tcp.analysis.flags || _ws.malformed)';
  expect(await host.run([...tshark, unsound])).toEqual([]);
  return host.run([...tshark, filter, '-T', 'fields', '-e', field]);
}

it.concurrent.each([
  ['IPv4', []],
  ['IPv6', ['--ipv6', '--localhost-only']],
])('tshark reads what --pcap records over %s', async (family, options) => {
  requireInstalled('tshark');
  const file = join(folder, `${family}.pcap`);
  await withNetwork({}, async (network) => {
    await Promise.all([
      network.run([...starling, 'sub', 'Recorded', '--count', '1', '--pcap', file, ...options]),
      network.run([
        ...starling,
        'pub',
        'Recorded',
        '{"value":"odd"}',
        '--type',
        'DDS::String',
        '--wait-for',
        '1',
        ...options,
      ]),
    ]);
    const fields = [
      '_ws.col.Protocol',
      'udp.checksum.status',
      '_ws.malformed',
      'rtps.param.topicName',
      'rtps.sm.wrEntityId',
    ];
    const frames = await network.run([
      ...['tshark', '-r', file, '-o', 'udp.check_checksum:TRUE', '-T', 'fields'],
      ...fields.flatMap((field) => ['-e', field]),
    ]);
    expect(frames.filter((frame) => !frame.startsWith('RTPS\t1\t\t'))).toEqual([]);
    // The announcement, the request for the type, and the reply.
    for (const text of ['Recorded', '0x000300c3', '0x000301c3']) expect(frames.join('\n')).toContain(text);
  });
});

it.each([
  ['tcp4', ['-p', '8171'], '127.0.0.1'],
  ['pseudoterminal', [], '192.0.2.2'],
])("tshark reads both directions of the agent's %s", async (transport, options, peer) => {
  const file = join(folder, `${transport}.pcap`);
  const agent = await startAgent(host, transport, ...options, '--pcap', file);
  const connector = transport === 'tcp4' ? overTcp(8171) : overSerial(await agent.waitForLine('/dev/'));
  await (await XrceClient.connect(connector, { timeout: 60_000 })).close();
  await agent.stop();
  // The cookie is in CREATE_CLIENT and in its answer.
  const greetings = await dissected(file, 'tcp contains "XRCE"', 'ip.src');
  expect(greetings[0]).toBe(peer);
  expect(new Set(await dissected(file, 'tcp contains "XRCE"', 'tcp.srcport')).size).toBe(2);
});

it("tshark reads the gateway's WebSocket, with a message of several segments", async () => {
  const file = join(folder, 'gateway.pcap');
  const { server, url } = await startServer(host, 'gateway', 171, '--pcap', file);
  const socket = new WebSocket(url);
  await once(socket, 'open');
  const request = JSON.stringify({ jsonrpc: '2.0', id: 7, method: 'list' }).padEnd(200_000);
  socket.send(request);
  const answer = String((await once(socket, 'message'))[0]);
  socket.close();
  await once(socket, 'close');
  await server.stop();
  const text = 'websocket.opcode == 1';
  expect(await dissected(file, text, 'websocket.payload_length_ext_64')).toEqual([`${request.length}`, '']);
  expect(await dissected(file, `${text} && websocket.mask == 0`, 'websocket.payload_length')).toEqual([
    `${answer.length}`,
  ]);
});
