import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { folderWith } from '../../interop/harness/testing/folder.js';
import {
  overSerial,
  overTcp,
  overUdp,
  PseudoterminalTransport,
  SerialTransport,
  StreamTransport,
  TcpTransport,
  UdpTransport,
} from './index.js';
import { hasSocat, plugIn } from './testing/cable.js';

const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 10 });
const everyByte = Buffer.from(Array.from({ length: 512 }, (_, i) => i));

async function echo(transport) {
  const log = [];
  const closed = [];
  await transport.open({
    onMessage: (message, link) => link.send(message),
    onLinkClosed: (link) => closed.push(link.id),
    onLog: (_, text) => log.push(text),
  });
  onTestFinished(() => transport.close());
  return { log, closed };
}

async function expectEcho(connector) {
  const received = [];
  const connection = await connector(
    (message) => received.push(message),
    () => {},
  );
  connection.send(everyByte);
  await until(() => received.length > 0).finally(() => connection.close());
  expect(received).toEqual([everyByte]);
}

test.each([
  ['UDP', UdpTransport, overUdp],
  ['TCP', TcpTransport, overTcp],
])('%s carries messages, and names a port that is taken', async (_, Server, over) => {
  const server = new Server({ port: 0, host: '127.0.0.1' });
  const { log } = await echo(server);
  await expectEcho(over(server.port));
  await expect(echo(new Server({ port: server.port, host: '127.0.0.1' }))).rejects.toThrow(
    `127.0.0.1:${server.port}: another program has that port`,
  );
  expect(log).toEqual([]);
});

test.skipIf(process.platform !== 'linux').for(['socat', 'script'])(
  'a pseudo-terminal held by %s passes every byte',
  async (program, { skip }) => {
    skip(program === 'socat' && !hasSocat);
    const path = folderWith();
    for (const name of [program, 'stty', 'tty'])
      symlinkSync(execFileSync('which', [name]).toString().trim(), join(path, name));
    vi.stubEnv('PATH', path);
    const terminal = new PseudoterminalTransport();
    await echo(terminal).finally(() => vi.unstubAllEnvs());
    await expectEcho(overSerial(terminal.path));
    await expectEcho(overSerial(terminal.path));
  },
);

test.skipIf(!hasSocat)(
  'a serial device that is absent at the start, and later unplugged, is opened when it appears',
  async () => {
    const path = folderWith();
    const [device, board] = [join(path, 'device'), join(path, 'board')];
    const { log, closed } = await echo(new SerialTransport({ device, retryPeriod: 20 }));
    expect(log).toEqual([expect.stringContaining(`waiting for serial ${device}: No such file`)]);
    for (let round = 1; round <= 2; round++) {
      const unplug = await plugIn(device, board);
      onTestFinished(unplug);
      await until(() => log.filter((line) => line.includes('is open')).length === round);
      await expectEcho(overSerial(board));
      await unplug();
      await until(() => closed.length === round);
    }
    expect(log.filter((line) => line.includes('waiting for serial')).length).toBeLessThanOrEqual(3);
  },
);

test('a peer that does not read cannot grow the queue', async () => {
  const stuck = new Duplex({ read() {}, write() {} });
  const transport = new StreamTransport('line', stuck, { maxQueuedBytes: 2000 });
  const { log } = await echo(transport);
  for (let i = 0; i < 1000; i++) transport.link().send(everyByte);
  expect(stuck.writableLength).toBeLessThan(3000);
  expect(log).toHaveLength(3);
  expect(log[0]).toContain('maxQueuedBytes');
});
