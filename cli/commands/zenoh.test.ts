import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadIdl } from '../../idl-compiler/index.js';
import { projectPath } from '../../interop/harness/index.js';
import { folderWith } from '../../interop/harness/testing/folder.js';
import { patience, startCommand } from '../../interop/harness/testing/loopback.js';
import { ZenohClient } from '../../xrce-agent/index.js';

const Reading = (await loadIdl(projectPath('cli/fixtures/reading.idl'))).get('lab::Reading');
const reading = (sensor: number, seq: number) => Reading.create({ sensor, seq });
const start = (...args: string[]) => startCommand(104, args);

it('keeps what it has acknowledged across kill -9, for its clients and for get', async () => {
  const folder = folderWith({ secret: 'sesame\n' });
  const startBroker = async (port: string) => {
    const broker = start(
      'zenoh',
      '--port',
      port,
      '--store',
      join(folder, 'store'),
      '--secret-file',
      join(folder, 'secret'),
    );
    await broker.waitUntil(() => /listening.*\n/.test(broker.stderr), 'the broker');
    return { broker, port: /127\.0\.0\.1:(\d+)/.exec(broker.stderr)[1] };
  };
  const { broker, port } = await startBroker('0');
  const client = await ZenohClient.connect(`tcp/127.0.0.1:${port}`, {
    authentication: 'sesame',
    ...patience,
  });
  onTestFinished(() => client.close());
  const publisher = await client.publisher('xrce://lab/Readings#persistent', { type: Reading, ...patience });
  for (let seq = 1; seq <= 20; seq++) await publisher.write(Reading.encode(reading(seq % 2, seq)));
  await client.write('xrce://lab/Note#persistent', Buffer.of(7));
  await client.write('xrce://lab/Gone#transient', Buffer.of(8));
  await client.flush(patience);
  await broker.stop('SIGKILL');

  const second = (await startBroker(port)).broker;
  const seen: number[] = [];
  await client.subscribe(
    'xrce://lab/Readings',
    ({ payload }) => seen.push(Reading.decode(payload).seq),
    patience,
  );
  const lines = await start('get', 'xrce://lab/*', '--timeout', '50').succeeded();
  expect(
    lines
      .map((line) => JSON.parse(line))
      .map(({ resource, value }) => `${resource} ${value.seq ?? value.value}`)
      .sort(),
  ).toEqual([
    'xrce://lab/Note#persistent 7',
    'xrce://lab/Readings#persistent 19',
    'xrce://lab/Readings#persistent 20',
  ]);
  await vi.waitFor(() => expect(seen.sort()).toEqual([19, 20]), patience);
  second.child.kill('SIGINT');
  expect(await second.exited()).toBe(0);
});

it('ends quietly when its help goes to a closed pipe', async () => {
  const program = start('zenoh', '--help');
  program.child.stdout.destroy();
  expect([await program.exited(), program.stderr]).toEqual([0, '']);
});
