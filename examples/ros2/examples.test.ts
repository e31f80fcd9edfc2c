import { fileURLToPath } from 'node:url';
import { test } from 'vitest';
import { Program } from '../../interop/harness/index.js';

const env = { ROS_DOMAIN_ID: '121', ROS_LOCALHOST_ONLY: '1' };
const start = (name: string, ...args: string[]) =>
  new Program([process.execPath, fileURLToPath(new URL(`${name}.js`, import.meta.url)), ...args], { env });

test.concurrent.for([
  ['talker', 'listener', /^I heard: \[Hi: \d+\]$/],
  ['add-server', 'add-client', /^2 \+ 3 = 5$/],
  ['fibonacci-server', 'fibonacci-client', /^succeeded: 0 1 1 2 3 5 8$/],
] as const)(
  '%s and %s work together and end cleanly',
  async ([first, second, line], { expect, onTestFinished }) => {
    const programs = [start(first, '--ros-args', '-p', 'greeting:=Hi', '-p', 'period:=0.1'), start(second)];
    onTestFinished(async () => void (await Promise.all(programs.map((program) => program.stop('SIGKILL')))));
    await programs[1].waitForLine(line);
    for (const program of first === 'talker' ? programs : [programs[0]]) program.child.kill('SIGINT');
    expect(await Promise.all(programs.map((program) => program.exited()))).toEqual([0, 0]);
  },
);
