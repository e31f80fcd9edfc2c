/** Goes past the default limits on definitions, values and expressions. */
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { World } from '../../dcps/testing/world.js';
import { loadIdl, parseIdl } from '../../idl-compiler/public.js';
import { parseSelection } from '../../xrce-agent/public.js';
import { underHeapCap } from './testing/heap-cap.js';

underHeapCap();

const doubling = (levels: number) =>
  ['#define M0 1+', ...Array.from({ length: levels }, (_, i) => `#define M${i + 1} M${i} M${i}`), ''].join(
    '\n',
  );

test.each([
  ['nested modules', () => 'module m {'.repeat(20_000), 'nested more than 100 deep'],
  ['nested templates', () => `typedef ${'sequence<'.repeat(20_000)}`, 'nested more than 100 deep'],
  ['nested parentheses', () => `const long X = ${'('.repeat(20_000)}`, 'nested more than 100 deep'],
  ['operators', () => `const long X = ${'1+'.repeat(20_000)}1;`, 'at most 1000 operators'],
  ['a macro that doubles 60 times', () => `${doubling(60)}const long X = M60 1;`, 'more than 50000 tokens'],
  ['many uses of a large macro', () => doubling(12) + 'M12 '.repeat(10_000), 'more than 1000000 tokens'],
  ['tokens', () => `enum E { ${'a,'.repeat(8_000_000)} b };`, 'more than 1000000 tokens'],
  ['a string literal', () => `const string S = "${'x'.repeat(2 << 20)}";`, /1048576|1 MiB/],
])('IDL: %s', (_, text, limit) => {
  expect(() => parseIdl(text())).toThrow(limit);
});

test('IDL: the size of a file, and the depth of includes', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'starling-limits-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'large.idl'), Buffer.alloc(17 << 20, ' '));
  for (let n = 0; n < 70; n++) await writeFile(join(folder, `${n}.idl`), `#include "${n + 1}.idl"\n`);
  await expect(loadIdl(join(folder, 'large.idl'))).rejects.toThrow(/16777216|16 MiB/);
  await expect(loadIdl(join(folder, '0.idl'))).rejects.toThrow('includes nest more than 64 deep');
});

const types = parseIdl(`
  struct Tree; @final struct Tree { sequence<Tree> children; };
  @final struct Empty {}; @final struct Nothings { sequence<Empty> items; };
  @final struct Numbers { sequence<double> items; };`);

test('nesting in a value, a payload and JSON', () => {
  const Tree = types.get('Tree');
  let tree = { children: [] };
  for (let depth = 0; depth < 100_000; depth++) tree = { children: [tree] };
  const payload = Buffer.concat([Buffer.of(0, 1, 0, 0), Buffer.alloc(4_000_000, Buffer.of(1, 0, 0, 0))]);
  for (const refused of [() => Tree.encode(tree), () => Tree.decode(payload), () => Tree.fromJson(tree)])
    expect(refused).toThrow('maxDepth');
});

test('values that a payload implies, and a length that it lacks the bytes for', () => {
  const payload = Buffer.from('00010000ffffff7f', 'hex');
  expect(() => types.get('Nothings').decode(payload)).toThrow('maxImpliedValues');
  expect(() => types.get('Numbers').decode(payload)).toThrow('it needs 17179869176 bytes and 0 remain');
});

test('the length and nesting of a filter', async () => {
  const participant = await new World().join();
  const filter = (text: string) => () => participant.createContentFilteredTopic('F', participant.topic, text);
  expect(filter('id = 1 OR '.repeat(1_000_000))).toThrow(/16,?384/);
  expect(filter('('.repeat(10_000))).toThrow(/64/);
});

test('the length of a resource path', () => {
  expect(() => parseSelection(`xrce://${'a/'.repeat(1_000_000)}b`)).toThrow(/1,?024/);
});
