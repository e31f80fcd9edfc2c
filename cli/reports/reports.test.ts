import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { DomainParticipant } from '../../dcps/index.js';
import { Reading } from '../../dcps/testing/world.js';
import { jsonLines, startCommand } from '../../interop/harness/testing/loopback.js';
import { render, styled, table, wrap } from './layout.js';

const domainId = 161;
const hostile = 'a\x1b[2J\nerror b';
let app;

beforeAll(async () => {
  app = await DomainParticipant.create({
    domainId,
    name: hostile,
    localhostOnly: true,
    logger: { warn() {} },
  });
  const topic = app.createTopic('Scan', Reading);
  app.createWriter(topic, { reliability: 'best-effort', partition: 'lab', userData: 'hi' });
  app.createReader(topic, { reliability: 'reliable', partition: 'l*' });
});

afterAll(() => app.close());

/** The tests run one after another, so that each command sees `app` alone. */
const start = (args, env = {}) =>
  startCommand(domainId, args, { env: { NO_COLOR: '', FORCE_COLOR: '', ...env } });

async function run(args, env = {}) {
  const program = start(args, env);
  return { code: await program.exited(), stdout: program.stdout, stderr: program.stderr };
}

describe('starling ls', () => {
  it("prints a peer's text as text, in colour only if asked", async () => {
    const { code, stdout } = await run(['ls', '-v'], { FORCE_COLOR: '1' });
    expect(code).toBe(0);
    expect(stdout).toContain('\x1b[1ma\\u001b[2J\\nerror b\x1b[0m');
    expect(stdout).toMatch(/writer .* best-effort, volatile, partition "lab".*, user data "hi"/);
    expect((await run(['ls'], { FORCE_COLOR: '1', NO_COLOR: '1' })).stdout).toMatch(
      /^Domain 161: 1 participant, 1 topic\n/,
    );
  });

  it('prints JSON', async () => {
    expect(JSON.parse((await run(['ls', '--json'])).stdout)).toMatchObject({
      participants: [{ guid: app.guid, name: hostile, vendor: 'Starling DDS' }],
      topics: [
        { name: 'Scan', writers: [{ participant: app.guid, qos: { deadline: null, userData: '6869' } }] },
      ],
    });
  });

  it('fails for a topic that is not there, and names the nearest', async () => {
    const stderr = expect.stringContaining("did you mean 'Scan'");
    expect(await run(['ls', 'Scna'])).toMatchObject({ code: 1, stdout: '', stderr });
  });

  it('prints each change as a line of JSON', async () => {
    const program = start(['ls', 'Late', '--watch', '--json']);
    const reader = app.createReader(app.createTopic('Late', Reading));
    const saw = (change) =>
      vi.waitUntil(
        () => jsonLines(program).some((one) => one.change === change && one.endpoint?.guid === reader.guid),
        50_000,
      );
    await saw('added');
    await reader.close();
    await saw('removed');
    expect(await program.stop('SIGINT')).toBe(0);
  });
});

describe('starling doctor', () => {
  it('prints both values and the fix, and fails only with --check', async () => {
    const { code, stdout } = await run(['doctor', '--wait', '1.5']);
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /^error +Scan: incompatible reliability\n {2}writer +best-effort .*\n {2}reader +reliable .*\n {2}fix +set the reader's reliability to best-effort, or the writer's to reliable\n\n1 error in domain 161/m,
    );
    expect(stdout).not.toMatch(/^error b/m);
    const checked = await run(['doctor', 'Scan', '--wait', '1.5', '--json', '--check']);
    expect([checked.code, JSON.parse(checked.stdout).findings[0].policy]).toEqual([1, 'reliability']);
  });
});

it('aligns by the width of what is shown, and wraps between words', () => {
  const lines = table([
    [styled('red', 'a\n'), '', 'x'],
    ['b', '', 'y'],
  ]);
  expect(render(lines, false)).toBe('  a\\n  x\n  b    y');
  expect(wrap('one two three', 7)).toEqual(['one two', 'three']);
});
