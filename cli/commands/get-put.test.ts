import { expect, it } from 'vitest';
import { projectPath } from '../../interop/harness/index.js';
import { startCommand } from '../../interop/harness/testing/loopback.js';

const typed = ['--idl', projectPath('cli/fixtures/reading.idl'), '--type', 'lab::Reading'];
const reading = (seq: number) => ({ sensor: 1, seq, grade: 'POOR', note: 'a\u001b[0m' });

it.concurrent('get follows what each put writes, learning the type', async ({ onTestFinished }) => {
  const start = (...args: string[]) => startCommand(102, args, { onTestFinished });
  const get = start('get', 'xrce://lab/**?{seq > 1}', '--follow', '--count', '2');
  for (const seq of [1, 2, 3]) {
    await start(
      'put',
      `xrce://lab/${seq}/Readings`,
      JSON.stringify(reading(seq)),
      ...typed,
      '--timeout',
      '50',
    ).succeeded();
  }
  const lines = await get.succeeded();
  expect(lines.map((line) => JSON.parse(line))).toMatchObject(
    [2, 3].map((seq) => ({ resource: `xrce://lab/${seq}/Readings`, value: reading(seq) })),
  );
});

it.concurrent.for([
  [['get', 'xrce://a?{x >}'], 2, 'at position 14'],
  [['put', 'xrce://a/*', '{}'], 2, 'without wildcards'],
  [['put', 'xrce://a', '{"seq":"x"}', ...typed], 1, 'seq'],
  [['put', 'xrce://a', '{}', '--timeout', '0.1'], 1, 'must be given with --idl'],
  [['put', 'xrce://b', '{}', ...typed, '--timeout', '0.1'], 1, 'xrce://b was not acknowledged'],
  [['get', 'xrce://c', '--timeout', '0.1'], 1, 'no writer matches xrce://c'],
  [['zenoh', '--port', '0', '--resource', '3=xrce://a'], 2, 'is even'],
])('%j fails with the cause', async ([args, code, cause], { onTestFinished }) => {
  const program = startCommand(103, args, { onTestFinished });
  expect(await program.exited()).toBe(code);
  expect(program.stderr).toContain(cause);
  expect(program.lines).toEqual([]);
});
