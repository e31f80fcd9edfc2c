import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { projectPath } from '../interop/harness/index.js';

const dist = projectPath('dist');

/** What each built module loads before it runs. Imports of types are gone there, and `import()` comes later. */
const graph = new Map(
  readdirSync(dist, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.js'))
    .map((file) => {
      const source = ts.createSourceFile(
        file,
        readFileSync(join(dist, file), 'utf8'),
        ts.ScriptTarget.Latest,
      );
      const imports = source.statements
        .map((statement) => statement.moduleSpecifier?.text)
        .filter((specifier) => specifier?.startsWith('.'))
        .map((specifier) => relative(dist, join(dist, dirname(file), specifier)));
      return [file, imports];
    }),
);

/** The modules that the roots load, and the cycles among them. */
function walk(roots, imports = graph) {
  const loaded = new Set();
  const cycles = [];
  const visit = (file, path) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (loaded.has(file)) return;
    loaded.add(file);
    for (const next of imports.get(file)) visit(next, [...path, file]);
  };
  for (const root of roots) visit(root, []);
  return { loaded, cycles };
}

test('no module imports itself, directly or through others', () => {
  const ring = new Map(Object.entries({ a: ['b'], b: ['c'], c: ['b'] }));
  expect(walk(['a'], ring).cycles).toEqual(['b > c > b']);
  expect(walk(graph.keys()).cycles).toEqual([]);
});

test.each([
  ['xtypes/public.js', ['xtypes']],
  ['idl-compiler/public.js', ['idl-compiler', 'xtypes']],
  ['dcps/public.js', ['dcps', 'rtps', 'xtypes']],
])('%s loads only %j', (entry, folders) => {
  const { loaded } = walk([join(entry)]);
  expect([...new Set([...loaded].map((file) => file.split(/[\\/]/)[0]))].sort()).toEqual(folders);
});
