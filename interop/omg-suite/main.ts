/** Runs the OMG interoperability suite's own runner, each case on a private network, several at once. */
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { inParallel, peerByPath, Program, projectPath, starling, withNetwork } from '../harness/index.js';

type Verdict = 'passed' | 'unsupported' | 'failed';

/** Debian's own, which sees python3-pexpect and python3-junitparser. */
const python = ['/usr/bin/python3', '-B'];
const shapeMain = [...starling, 'shape-main'].map((word) => `"${word}"`).join(' ');
/** The runner gives a program one second to start, so cases must not start together. */
const startInterval = 2000;
const logs = projectPath('.cache/omg-suite');

const { values: options, positionals: patterns } = parseArgs({
  allowPositionals: true,
  options: {
    publisher: { type: 'string', default: shapeMain },
    subscriber: { type: 'string', default: shapeMain },
    jobs: { type: 'string', default: '6' },
  },
});

async function listCases(suite: string): Promise<string[]> {
  const script = 'import test_suite; print(*test_suite.rtps_test_suite_1, sep="\\n")';
  const all = await new Program([...python, '-c', script], { cwd: suite }).succeeded();
  const chosen = all.filter(
    (name) => patterns.length === 0 || patterns.some((pattern) => name.match(pattern)),
  );
  if (chosen.length === 0) throw new Error(`no case matches ${patterns.join(' or ')}`);
  return chosen;
}

function runCase(suite: string, name: string): Promise<Verdict> {
  return withNetwork({}, async (network) => {
    const log = join(logs, `${name}-${process.pid}`);
    const sides = ['-P', options.publisher, '-S', options.subscriber];
    const runner = network.spawn(
      [...python, 'interoperability_report.py', ...sides, '-v', '-t', name, '-o', `${log}.xml`],
      {
        cwd: suite,
      },
    );
    await runner.exited(600_000);
    await rm(`${log}.xml`, { force: true });
    if (runner.matching(/ : OK$/).length > 0) {
      console.log(`${name}: passed`);
      return 'passed';
    }
    const codes = runner.matching(/Code found/);
    const verdict = codes.some((line) => line.includes('UNSUPPORTED_FEATURE')) ? 'unsupported' : 'failed';
    await writeFile(`${log}.log`, [...runner.lines, runner.stderr].join('\n'));
    console.log(
      [`${name}: ${verdict}`, ...(verdict === 'failed' ? [...codes, `${log}.log`] : [])].join('\n  '),
    );
    return verdict;
  });
}

async function main(): Promise<void> {
  const suite = peerByPath('STARLING_OMG_SUITE');
  if (!suite) throw new Error('set STARLING_OMG_SUITE to a checkout of https://github.com/omg-dds/dds-rtps');
  if (!/^[1-9]\d*$/.test(options.jobs)) throw new Error('--jobs takes a whole number, 1 or more');
  await mkdir(logs, { recursive: true });
  const tally: Record<Verdict, number> = { passed: 0, unsupported: 0, failed: 0 };
  let lastStart = Promise.resolve();
  const runs = (await listCases(suite)).map((name) => async () => {
    await (lastStart = lastStart.then(() => sleep(startInterval)));
    const verdict = await runCase(suite, name);
    tally[verdict]++;
  });
  await inParallel(Number(options.jobs), runs);
  console.log(`\n${tally.passed} passed, ${tally.unsupported} unsupported, ${tally.failed} failed`);
  if (tally.failed > 0) process.exitCode = 1;
}

await main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
