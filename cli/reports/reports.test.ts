import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { DomainParticipant } from '../../dcps/index.js';
import { Reading } from '../../dcps/testing/world.js';
import { starling } from '../../interop/harness/index.js';
import { render, styled, table, wrap } from './layout.js';

const domainId = 161;
const hostile = 'a\x1b[2J\nerror b';
const children = [];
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

afterAll(() => {
  children.forEach((child) => child.kill('SIGKILL'));
  return app.close();
});

/** The tests run one after another, so that each command sees `app` alone. */
function start(args, env = {}) {
  const network = ['--domain', String(domainId), '--localhost-only'];
  const child = spawn(starling[0], [starling[1], ...args, ...network], {
    env: { ...process.env, NO_COLOR: '', FORCE_COLOR: '', ...env },
  });
  const program = { child, stdout: '', stderr: '', code: undefined };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (part) => (program[name] += part));
  children.push(child);
  return Object.assign(program, { ended: once(child, 'close').then(([code]) => ({ ...program, code })) });
}

describe('starling ls', () => {
  it("prints a peer's text as text, in colour only if asked", async () => {
    const { code, stdout } = await start(['ls', '-v'], { FORCE_COLOR: '1' }).ended;
    expect(code).toBe(0);
    expect(stdout).toContain('\x1b[1ma\\u001b[2J\\nerror b\x1b[0m');
    expect(stdout).toMatch(/writer .* best-effort, volatile, partition "lab".*, user data "hi"/);
    expect((await start(['ls'], { FORCE_COLOR: '1', NO_COLOR: '1' }).ended).stdout).toMatch(
      /^Domain 161: 1 participant, 1 topic\n/,
    );
  });

  it('prints JSON', async () => {
    expect(JSON.parse((await start(['ls', '--json']).ended).stdout)).toMatchObject({
      participants: [{ guid: app.guid, name: hostile, vendor: 'Starling DDS' }],
      topics: [
        { name: 'Scan', writers: [{ participant: app.guid, qos: { deadline: null, userData: '6869' } }] },
      ],
    });
  });

  it('fails for a topic that is not there, and names the nearest', async () => {
    const stderr = expect.stringContaining("did you mean 'Scan'");
    expect(await start(['ls', 'Scna']).ended).toMatchObject({ code: 1, stdout: '', stderr });
  });

  it('prints each change as a line of JSON', async () => {
    const program = start(['ls', 'Late', '--watch', '--json']);
    const changes = () =>
      program.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    const reader = app.createReader(app.createTopic('Late', Reading));
    const saw = (change) =>
      vi.waitUntil(
        () => changes().some((one) => one.change === change && one.endpoint?.guid === reader.guid),
        50_000,
      );
    await saw('added');
    await reader.close();
    await saw('removed');
    program.child.kill('SIGINT');
    expect((await program.ended).code).toBe(0);
  });
});

describe('starling doctor', () => {
  it('prints both values and the fix, and fails only with --check', async () => {
    const { code, stdout } = await start(['doctor', '--wait', '1.5']).ended;
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /^error +Scan: incompatible reliability\n {2}writer +best-effort .*\n {2}reader +reliable .*\n {2}fix +set the reader's reliability to best-effort, or the writer's to reliable\n\n1 error in domain 161/m,
    );
    expect(stdout).not.toMatch(/^error b/m);
    const checked = await start(['doctor', 'Scan', '--wait', '1.5', '--json', '--check']).ended;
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
