import { afterEach, expect, test } from 'vitest';
import { Host, starling } from '../harness/index.js';

const host = new Host([]);
afterEach(() => host.close());

const shapeMain = (flags: string, ...more: string[]) =>
  host.spawn([...starling, 'shape-main', '--localhost-only', '-d', '70', ...flags.split(' '), ...more]);

test("prints the suite's lines, from the topic to the final instance states", async () => {
  const sub = shapeMain('-S -t Square -k 0 -x 2', '--cft', 'shapesize <= 2');
  await sub.waitForLine('Create reader for topic: Square_filtered');
  const pub = shapeMain(
    '-P -t Square -k 0 -x 2 -c RED -z 0 --size-modulo 3 --num-instances 2 --additional-payload-size 5 --final-instance-state d',
  );
  await pub.waitForLine(
    "on_publication_matched() topic: 'Square'  type: 'ShapeType' : matched readers 1 (change = 1)",
  );
  const lines = await sub.waitForLines(/^Square {5}RED1 {7}\d{3} \d{3} \[\d\] \{255\}$/, 6);
  expect(new Set(lines.map((line) => line.match(/\[(\d)\]/)![1]))).toEqual(new Set(['1', '2']));
  expect(await pub.stop('SIGINT')).toBe(0);
  await sub.waitForLine('Square     RED1       NOT_ALIVE_DISPOSED_INSTANCE_STATE');
  expect(pub.lines.slice(0, 2)).toEqual([
    'Create topic: Square',
    'Create writer for topic: Square color: RED',
  ]);
});

test('a filter that does not compile is reported in the words of the suite', async () => {
  const sub = shapeMain('-S -t Square --cft size<3');
  expect(await sub.exited()).toBe(1);
  expect(sub.lines.at(-1)).toBe('failed to create content filtered topic');
  expect(sub.stderr).toContain('size');
});

test.concurrent.each([
  ['-t Square', '-P to publish or -S'],
  ['-P -t Square -D x', 'v, l, t, p'],
  ['-S -t Square -c RED --cft x<3', 'not both'],
])('%s is wrong usage', async (flags, message) => {
  const program = new Host([]).spawn([...starling, 'shape-main', '--localhost-only', ...flags.split(' ')]);
  expect(await program.exited()).toBe(2);
  expect(program.stderr).toContain(message);
});
