import { describe, expect, test } from 'vitest';
import { loadIdl, parseIdl } from '../index.js';
import { directoryWith, errorsOf } from '../testing/helpers.js';

test.each([
  ['#define N 2 + \\\n 3\nconst long X = N * 2;', 8],
  ['#define MUL(a, b) ((a) * (b))\nconst long X = MUL(MUL(1 + 1, 2),\n 3);', 12],
  ['#define CAT(a, b) a ## b\nconst long CAT(X,) = CAT(1, 2);', 12],
  ['#define STR(a) #a\n#define N 1\n#define S(a) STR(a)\nconst string X = STR(N  "q") S(N);', 'N "q"1'],
  ['#define LAST(a, ...) __VA_ARGS__\nconst long X = LAST(1, 2);', 2],
  ['#define X X\n#define F(a) a\n#define G F\nconst long X = G(4);', 4],
  [
    '#define A 3\n#if defined(B) || !defined A\n#error no\n#elif A >= 3 && (0 ? 1 / 0 : 1)\nconst long X = 1;\n#else\n$\n#endif',
    1,
  ],
  ["#if 0\ndon't\n#if 1\n#else\n#bogus\n#endif\n#else\nconst long X = 2;\n#endif // done", 2],
  ['#define A\n#undef A\n#ifndef A\nconst long X = 3;\n#endif\n#pragma prefix "omg.org"\n#', 3],
])('%j gives %j', (text, value) => {
  expect(parseIdl(text).constants.get('X')).toBe(value);
});

test('defines come from the options', () => {
  expect(parseIdl('#ifdef N\nconst long X = N;\n#endif', { defines: { N: '0x10' } }).constants.get('X')).toBe(
    16,
  );
});

const chain = (count: number, body: (previous: string) => string) =>
  `${Array.from({ length: count }, (_, n) => `#define M${n + 1} ${body(`M${n}`)}\n`).join('')}M${count}`;

test.each([
  ['#if 1\n', '#if has no #endif'],
  ['#endif', '#endif without #if'],
  ['#error stop here', '#error stop here'],
  ['#inclde "a"', "did you mean '#include'?"],
  ['#include "/etc/hostname"', 'give includeDirs to allow it'],
  ['#define F(a) a\nF(1, 2)', 'takes 1 arguments, not 2'],
  ['/* open', 'never closed'],
  ['const string S = "open;', 'no closing quote'],
  [chain(40, (name) => `${name} ${name}`), 'expands to more than'],
  [chain(200, (name) => name), 'macros nest more than'],
  [`#define D(a) a ## a\n#define E(a) D(a)\n${'E('.repeat(40)}x${')'.repeat(40)}`, 'expands to more than'],
  ['module a {'.repeat(5000), 'nested more than'],
  [`const long X = ${'('.repeat(5000)}`, 'nested more than'],
  [`const long X = ${'1+'.repeat(50000)}1;`, 'at most 1000 operators'],
  [`typedef ${'sequence<'.repeat(5000)}`, 'nested more than'],
  [
    `typedef long T0; ${Array.from({ length: 200 }, (_, n) => `typedef T${n} T${n + 1};`).join('')}`,
    'types nest more than',
  ],
])('refuses case %#', (text, message) => {
  expect(errorsOf(text)[0]).toContain(message);
});

describe('includes', () => {
  test('come from beside the file first, then from the include directories, and may form a cycle', async () => {
    const directory = directoryWith({
      'src/a.idl': '#include "b.idl"\n#include <sub dir\\c.idl>\nstruct A { B b; C c; };',
      'src/b.idl': '#include "a.idl"\nstruct B { long x; };',
      'lib/b.idl': 'wrong',
      'lib/sub dir/c.idl': 'struct C { long x; };',
    });
    expect((await loadIdl(`${directory}/src/a.idl`, { includeDirs: [`${directory}/lib`] })).names).toEqual([
      'B',
      'C',
      'A',
    ]);
  });

  test('inside modules declare their names in each', async () => {
    const directory = directoryWith({
      'a.idl': 'module a {\n#include "p.idl"\n};\nmodule b {\n#include "p.idl"\n};',
      'p.idl': 'struct P {};',
    });
    expect((await loadIdl(`${directory}/a.idl`)).names).toEqual(['a::P', 'b::P']);
  });

  test('that are missing give one error', async () => {
    const directory = directoryWith({ 'a.idl': '#include "b.idl"\nstruct A { B b; };' });
    await expect(loadIdl(`${directory}/a.idl`)).rejects.toMatchObject({
      diagnostics: [{ line: 1, column: 10, message: expect.stringContaining("cannot find 'b.idl'") }],
    });
  });

  test('are bounded in depth', async () => {
    const directory = directoryWith(
      Object.fromEntries(Array.from({ length: 70 }, (_, n) => [`${n}.idl`, `#include "${n + 1}.idl"`])),
    );
    await expect(loadIdl(`${directory}/0.idl`)).rejects.toThrow('includes nest more than 64 deep');
  });
});
