/** What every command promises: help with an example, exit codes, --pcap, NO_COLOR, closed pipes and Ctrl-C. */
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { DomainParticipant } from '../dcps/index.js';
import { projectPath, starling } from '../interop/harness/index.js';
import { BuiltinString } from '../xtypes/index.js';

const domainId = 160;
const folder = mkdtempSync(join(tmpdir(), 'starling-commands-'));
const text = ['--type', 'DDS::String'];
const long = ['--timeout', '600'];
const patience = { timeout: 50_000, interval: 20 };

/**
 * `stays` keeps the command running. `prints` makes it write to standard output, by itself or because of the
 * observer. `idle` marks one that joins no domain until a client asks, and `serves` one with clients on UDP.
 */
const commands = {
  agent: { stays: ['udp4', '-p', '0', '--host', '127.0.0.1'], idle: true, serves: true },
  doctor: { stays: ['--wait', '600'], prints: ['--wait', '0'] },
  durability: { stays: [] },
  gateway: { stays: ['-p', '0'], prints: ['-p', '0'] },
  get: { stays: ['xrce://Notes', '--follow'], prints: ['xrce://Notes', '--follow'] },
  idl: {},
  ls: { stays: ['--watch', '--wait', '0'], prints: ['--watch', '--wait', '0'] },
  perf: { stays: ['sub'], prints: ['pong', '--duration', '1'] },
  pub: { stays: ['Unread', '{"value":"x"}', ...text, '--wait-for', '1'] },
  put: { stays: ['xrce://Unread', '{"value":"x"}', ...text, ...long] },
  ros2: { stays: ['topic', 'echo', '/none'], prints: ['topic', 'list', '--json'] },
  'shape-main': { stays: ['-S', '-t', 'Square'], prints: ['-P', '-t', 'Square', '-w'] },
  shapes: { stays: ['-p', '0'], prints: ['-p', '0'] },
  sub: { stays: ['Notes'], prints: ['Notes'] },
  type: { stays: ['Unread', ...long], prints: ['Notes'] },
  zenoh: { stays: ['-p', '0', '--host', '127.0.0.1'], serves: true },
};

const children = [];
afterAll(() => {
  children.forEach((child) => child.kill('SIGKILL'));
  rmSync(folder, { recursive: true });
});

function start(args, env = { NO_COLOR: '1', FORCE_COLOR: '1' }) {
  const child = spawn(starling[0], [starling[1], ...args], { cwd: folder, env: { ...process.env, ...env } });
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  const program = { child, stdout: '', stderr: '', exited };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (part) => (program[name] += part));
  children.push(child);
  return program;
}

/** A participant that sees one command alone, and offers it a sample. */
async function observed(domainTag, body) {
  const observer = await DomainParticipant.create({
    domainId,
    domainTag,
    localhostOnly: true,
    logger: { warn() {} },
  });
  const events = [];
  observer.discovery.on(
    'participant',
    (_, change, how) => change !== 'changed' && events.push(how ?? change),
  );
  const topic = observer.createTopic('Notes', BuiltinString);
  await observer.createWriter(topic, { durability: 'transient-local' }).write({ value: '\x1b[31m' });
  const network = ['--domain', String(domainId), '--domain-tag', domainTag, '--localhost-only'];
  await body(network, events).finally(() => observer.close());
}

function helpOf(command) {
  let help = '';
  command.configureOutput({ writeOut: (part) => (help += part) }).outputHelp();
  return help;
}

const leavesOf = (command) => (command.commands.length > 0 ? command.commands.flatMap(leavesOf) : [command]);

it('has a row here, and one in the manual, for every command', async () => {
  const program = start(['--help']);
  expect(await program.exited).toBe(0);
  const listed = [...program.stdout.matchAll(/^ {2}([a-z][\w-]+) {2}/gm)].map(([, name]) => name);
  expect(listed.sort()).toEqual(Object.keys(commands).sort());
  const files = readdirSync(projectPath('cli/commands')).filter((file) => !file.includes('.test.'));
  expect(files.sort()).toEqual(listed.map((name) => `${name}.ts`).sort());
  const manual = readFileSync(projectPath('docs/cli.md'), 'utf8');
  for (const name of listed) expect(manual).toMatch(new RegExp(`^\\| \\[?\`starling ${name}[ \`]`, 'm'));
});

it.each([[['--help']], [['ls', '--help']], [['ros2', 'interface', 'list']]])(
  '%j ends quietly on a closed pipe',
  async (args) => {
    // Node.js 22 itself warns when FORCE_COLOR contradicts NO_COLOR.
    const program = start(args, { FORCE_COLOR: undefined });
    program.child.stdout.destroy();
    expect([await program.exited, program.stderr]).toEqual([0, '']);
  },
);

describe.concurrent.each(Object.entries(commands))('starling %s', (name, { stays, prints, idle, serves }) => {
  it('has an example in each --help', async () => {
    const command = new Command(name);
    createRequire(import.meta.url)(projectPath(`dist/cli/commands/${name}.js`)).configure(command);
    for (const one of new Set([command, ...leavesOf(command)])) {
      expect(helpOf(one)).toMatch(new RegExp(`Examples?:\\n +.*starling ${name}\\b`));
    }
  });

  it('exits with 2 on wrong usage, even if nobody reads why', async () => {
    const program = start([name, '--no-such-option']);
    program.child.stderr.destroy();
    expect([await program.exited, program.stdout]).toEqual([2, '']);
  });

  it('exits with 1 and the cause when it fails', async () => {
    const missing = join(folder, 'missing', 'file.idl');
    const program = start([
      name,
      ...(stays ? [...stays, '--localhost-only', '--pcap', missing] : [missing, '--check']),
    ]);
    expect([await program.exited, program.stdout]).toEqual([1, '']);
    expect(program.stderr).toContain(missing);
    expect(program.stderr).not.toMatch(/^\s+at /m);
  });

  if (stays) {
    it('records its traffic, prints no colour, and leaves on Ctrl-C', () =>
      observed(`${name} interrupted`, async (network, events) => {
        const pcap = join(folder, `${name}.pcap`);
        const program = start([name, ...stays, ...network, '--pcap', pcap]);
        if (!idle) await vi.waitUntil(() => events.length > 0, patience);
        if (serves) {
          const [, port] = await vi.waitUntil(
            () => /listening on .*127\.0\.0\.1:(\d+)/.exec(program.stderr),
            patience,
          );
          const client = createSocket('udp4').bind(0, '127.0.0.1');
          client.send('from a client', Number(port), '127.0.0.1', () => client.close());
          await vi.waitUntil(() => readFileSync(pcap).includes('from a client'), patience);
        }
        program.child.kill('SIGINT');
        expect(await program.exited, program.stderr).toBe(0);
        expect(program.stdout + program.stderr).not.toContain('\x1b');
        const recorded = readFileSync(pcap);
        expect(recorded.readUInt32LE(0)).toBe(0xa1b2c3d4);
        if (idle) return;
        expect(recorded.includes('RTPS')).toBe(true);
        await vi.waitFor(() => expect(events).toEqual(['added', 'left']), patience);
      }));
  }

  if (prints) {
    it('leaves when its output is closed', () =>
      observed(`${name} closed`, async (network, events) => {
        const program = start([name, ...prints, ...network]);
        program.child.stdout.destroy();
        expect(await program.exited, program.stderr).toBe(0);
        expect(program.stderr).not.toContain('EPIPE');
        await vi.waitFor(() => expect(events).toEqual(['added', 'left']), patience);
      }));
  }
});
