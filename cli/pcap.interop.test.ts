import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { requireInstalled, starling, withNetwork } from '../interop/harness/index.js';

const folder = mkdtempSync(join(tmpdir(), 'starling-pcap-'));
afterAll(() => rmSync(folder, { recursive: true }));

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
