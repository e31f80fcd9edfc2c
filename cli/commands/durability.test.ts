import { expect, test } from 'vitest';
import { KEPT } from '../../dcps/durability/testing/durable-world.js';
import { killWhileWriting, ready } from '../../dcps/durability/testing/kills.js';
import { filesOf, scratchStore } from '../../dcps/durability/testing/stores.js';
import { Blob } from '../../dcps/testing/world.js';
import { projectPath } from '../../interop/harness/index.js';
import { joinLoopback, patience, startCommand } from '../../interop/harness/testing/loopback.js';

const typed = ['--idl', projectPath('cli/fixtures/reading.idl'), '--type', 'lab::Reading'];
const reading = (seq: number) => JSON.stringify({ sensor: 1, seq, grade: 'POOR', note: 'ü' });

test('what pub and put wrote reaches sub and get, with its type, after a restart', async () => {
  const store = scratchStore();
  const run = (...args: string[]) => startCommand(140, args);
  const first = await ready(run('durability', '--store', store));
  await run('pub', 'A', reading(1), ...typed, '--durability', 'persistent', '--wait-for', '1').succeeded();
  await run('put', 'xrce://lab/B#persistent', reading(2), ...typed).succeeded();

  const before = filesOf(store);
  const rival = run('durability', '--store', store);
  expect([await rival.exited(), rival.stderr]).toEqual([1, expect.stringContaining('is locked by another')]);
  expect(filesOf(store)).toEqual(before);

  expect(await first.stop('SIGINT')).toBe(0);
  const second = await ready(run('durability', '--store', store));
  expect(second.stderr).toContain('with 2 sample(s)');
  const [sub, get] = [
    run('sub', 'A', '--count', '1'),
    run('get', 'xrce://lab/*', '--follow', '--count', '1'),
  ];
  expect(await sub.succeeded()).toEqual([reading(1)]);
  expect(JSON.parse((await get.succeeded())[0]).value).toEqual(JSON.parse(reading(2)));
}, 120_000);

test.skipIf(process.platform === 'win32')(
  'a full disk ends it with the cause, and costs nothing that was acknowledged',
  async () => {
    const args = ['durability', '--store', scratchStore()];
    // A limit on the size of files fails a write halfway, as a full disk does.
    const service = await ready(
      startCommand(141, args, { prefix: ['sh', '-c', 'ulimit -f 128; exec "$@"', 'sh'] }),
    );
    const participant = await joinLoopback(141, { linger: 0 });
    const topic = participant.createTopic('Blobs', Blob);
    const writer = participant.createWriter(topic, { ...KEPT, durabilityService: { history: 'keep-all' } });
    await writer.waitForReaders(patience);
    const ended = service.exited().then(() => false);
    const acknowledged: number[] = [];
    for (let n = 0; n < 100; n++) {
      await writer.write({ n, bytes: new Uint8Array(10_000) });
      if (!(await Promise.race([ended, writer.waitForAcknowledgments().then(() => true)]))) break;
      acknowledged.push(n);
    }
    expect([await service.exited(), service.stderr]).toEqual([
      1,
      expect.stringContaining('the disk is full'),
    ]);
    expect(acknowledged.length).toBeGreaterThan(3);
    await writer.close();

    await ready(startCommand(141, args));
    const reader = participant.createReader(topic, {
      reliability: 'reliable',
      history: 'keep-all',
      durability: 'persistent',
    });
    await expect.poll(() => reader.read().map(({ data }) => data.n), patience).toEqual(acknowledged);
  },
);

test('kill -9 while writing loses no acknowledged sample', () => killWhileWriting(143, 3), 120_000);
