import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { Program, starling } from '../../interop/harness/index.js';
import { overSerial, overTcp, overUdp, XrceClient } from '../../xrce-agent/index.js';
import { hasSocat, plugIn } from '../../xrce-agent/transports/testing/cable.js';
import { createTransports } from '../agent/transports.js';

const folder = mkdtempSync(join(tmpdir(), 'starling-'));
afterAll(() => rmSync(folder, { recursive: true }));

function agent(words: string[], env = {}): Program {
  const program = new Program([...starling, 'agent', ...words, '--localhost-only'], { env });
  onTestFinished(async () => void (await program.stop()));
  return program;
}

async function logged(program: Program, pattern: RegExp): Promise<string> {
  await program.waitUntil(() => pattern.test(program.stderr), String(pattern));
  return pattern.exec(program.stderr)![1];
}

test.each([
  [['udp4'], {}, ['udp4 0.0.0.0:8888']],
  [['udp6', 'tcp4'], { port: [7] }, ['udp6 [::]:7', 'tcp4 0.0.0.0:7']],
  [['udp4', 'tcp6'], { port: [7, 8], localhostOnly: true }, ['udp4 127.0.0.1:7', 'tcp6 [::1]:8']],
  [['serial'], { dev: ['/dev/my board'] }, ['serial /dev/my board']],
  [['multiserial'], { devs: ['/dev/a /dev/b'] }, ['serial /dev/a', 'serial /dev/b']],
])('%j with %j', (names, options, expected) => {
  expect(createTransports(names, options).map(({ name }) => name)).toEqual(expected);
});

test.each([
  [['canfd'], {}, '"canfd" is not a transport'],
  [['serial'], {}, 'serial needs a device'],
  [['serial'], { dev: ['a'], port: [1] }, '-p is for udp4'],
  [['udp4'], { dev: ['a'] }, '-D and -f are for serial'],
  [['udp4'], { port: [1, 2] }, '-p is given 2 times'],
  [['udp6'], { host: ['127.0.0.1'] }, 'udp6 needs an IPv6 address'],
])('%j with %j is wrong usage', (names, options, message) => {
  expect(() => createTransports(names, options)).toThrow(message);
});

test('a bad reference file or domain override ends it with the cause', async () => {
  const file = join(folder, 'bad.refs');
  writeFileSync(file, '<profiles><topic></profiles>');
  const [refs, override] = [
    agent(['udp4', '-p', '0', '-r', file]),
    agent(['udp4', '-p', '0'], { XRCE_DOMAIN_ID_OVERRIDE: 'x' }),
  ];
  expect([await refs.exited(), await override.exited()]).toEqual([1, 2]);
  expect(refs.stderr).toMatch(/bad\.refs: the XML is not well formed.*line 1/);
  expect(override.stderr).toContain('XRCE_DOMAIN_ID_OVERRIDE is "x"');
});

test('a bad network setting shows at the start, not at the first client', async () => {
  const program = agent(['udp4', '-p', '0', '--interface', 'nowhere0']);
  expect(await program.exited()).toBe(2);
  expect(program.stderr).toContain('nowhere0');
});

test.skipIf(!hasSocat)(
  'one process serves several transports, logs as text, and outlasts an unplugged device',
  async () => {
    const [device, board] = [join(folder, 'device'), join(folder, 'board')];
    const program = agent(
      ['udp4', '-p', '0', 'tcp4', '-p', '0', 'serial', '-D', device, '-b', '921600', '-v4'],
      { XRCE_DOMAIN_ID_OVERRIDE: '81' },
    );
    await logged(program, /(waiting for serial)/);
    let unplug = await plugIn(device, board);
    onTestFinished(() => unplug());
    await logged(program, /(is open at 921600)/);

    const topic = { topic: 'Text', type: 'Bytes' };
    const join255 = async (connector, options = {}) => {
      const client = await XrceClient.connect(connector, { timeout: 30_000, ...options });
      onTestFinished(() => client.close());
      return client.createParticipant({ domainId: 255, name: 'a\x1b[2Jb' });
    };
    const received: string[] = [];
    let reconnected = false;
    const onSerial = await join255(overSerial(board), { onReconnect: () => (reconnected = true) });
    await onSerial.createReader(topic, (sample) => received.push(Buffer.from(sample).toString()));
    const onUdp = await (
      await join255(overUdp(Number(await logged(program, /udp4 127\.0\.0\.1:(\d+)/))))
    ).createWriter(topic);
    const onTcp = await (
      await join255(overTcp(Number(await logged(program, /tcp4 127\.0\.0\.1:(\d+)/))))
    ).createWriter(topic);
    await onUdp.write(Buffer.from('before'));
    await expect.poll(() => received, { timeout: 30_000 }).toEqual(['before']);

    await unplug();
    await logged(program, /(was unplugged)/);
    await onTcp.write(Buffer.from('meanwhile'));
    unplug = await plugIn(device, board);
    await expect.poll(() => received, { timeout: 30_000 }).toEqual(['before', 'meanwhile']);
    expect(reconnected).toBe(true);
    expect(program.stderr).toContain('created participant 0 "a\\u001b[2Jb" on domain 81');
  },
);
