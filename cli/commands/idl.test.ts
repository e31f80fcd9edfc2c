import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { directoryWith } from '../../idl-compiler/testing/helpers.js';
import { starling } from '../../interop/harness/index.js';

const idl = (cwd: string, ...args: string[]) =>
  spawnSync(starling[0], [starling[1], 'idl', ...args], { cwd, encoding: 'utf8' });

test('compiles with its options, and --check notices when the output is out of date', () => {
  const directory = directoryWith({
    'my types.idl': '#include <b.idl>\nstruct A { B b[N]; };',
    'lib/b.idl': 'struct B { long x; }; interface I {};',
  });
  const args = ['my types.idl', '-o', 'out', '-Ilib', '--js', '--default-extensibility', 'final'];
  expect(idl(directory, ...args, '-DN=3')).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringContaining("warning: interface 'I' is left out"),
  });
  const code = readFileSync(`${directory}/out/my types.js`, 'utf8');
  expect(code).toMatch(/t\.array\(B, 3\)[^]*'final'/);
  expect(idl(directory, ...args, '-DN=3', '--check').status).toBe(0);
  expect(idl(directory, ...args, '-DN=4', '--check')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('out of date'),
  });
  expect(readFileSync(`${directory}/out/my types.js`, 'utf8')).toBe(code);
});

test('reports the errors of every file and writes nothing', () => {
  const directory = directoryWith({
    'a.idl': 'struct A { lnog x; };',
    'b.idl': 'struct B { long x; };',
    'p/msg/C.msg': 'int8 X=999',
  });
  const { status, stderr } = idl(directory, '.', '-o', 'out');
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /a\.idl:1:12: error: unknown type 'lnog'[^]*C\.msg:1:8: error[^]*2 errors; nothing was written/,
  );
  expect(existsSync(`${directory}/out`)).toBe(false);
});

test('does not replace a file that a person wrote', () => {
  const directory = directoryWith({ 'a.idl': 'struct A {};', 'b.idl': 'struct B {};', 'b.ts': 'mine' });
  expect(idl(directory, 'a.idl', 'b.idl', '-o', '.')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('b.ts was not generated'),
  });
  expect(readdirSync(directory).sort()).toEqual(['a.idl', 'b.idl', 'b.ts']);
});

test('in a CommonJS package, marks a directory of its own as modules and warns of any other', () => {
  const manifest = '{ "type": "commonjs" }';
  const directory = directoryWith({ 'a.idl': 'struct A {};', 'package.json': manifest, 'src/mine.js': '' });
  for (let run = 0; run < 2; run++) {
    expect(idl(directory, 'a.idl', '--js', '-o', 'out')).toMatchObject({ status: 0, stderr: '' });
  }
  expect(JSON.parse(readFileSync(`${directory}/out/package.json`, 'utf8'))).toEqual({ type: 'module' });
  expect(idl(directory, 'a.idl', '--js', '-o', 'src').stderr).toContain('set its "type" to "module"');
  expect(readdirSync(`${directory}/src`).sort()).toEqual(['a.d.ts', 'a.js', 'mine.js']);
  expect(readFileSync(`${directory}/package.json`, 'utf8')).toBe(manifest);
});

test('wrong usage exits with 2', () => {
  expect(idl(directoryWith({ 'a.idl': '' }), 'a.idl')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('-o DIR'),
  });
});
