import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { generateCode, loadIdl, parseIdl, printIdl } from './index.js';
import { importFrom, projectWith, typeErrors } from './testing/generated-code.js';

const vectors = fileURLToPath(new URL('../xtypes/fixtures/vectors', import.meta.url));
/** The IDL folder of github.com/eProsima/dds-types-test. */
const corpus =
  process.env.STARLING_IDL_CORPUS ?? fileURLToPath(new URL('../../shared/corpus/idl', import.meta.url));

function idlFiles(directory: string): string[] {
  return readdirSync(directory)
    .filter((file) => file.endsWith('.idl'))
    .map((file) => join(directory, file));
}

test("loaded, printed and generated types have Cyclone DDS's hashes", async () => {
  const lines = ['types', 'dependencies'].flatMap((name) =>
    readFileSync(join(vectors, `${name}.jsonl`), 'utf8')
      .trim()
      .split('\n'),
  );
  const expected = lines.map((line) => JSON.parse(line));
  const project = projectWith(Object.fromEntries(generateCode(idlFiles(vectors), { js: true }).files));
  expect(expected.length).toBeGreaterThan(100);
  const types = await loadIdl(idlFiles(vectors));
  for (const { idl, type, minimal, complete } of expected) {
    const generated = (await importFrom(project, idl.replace('.idl', '.js')))[type.replaceAll('::', '_')];
    for (const support of [types.get(type), parseIdl(printIdl(types.get(type))).get(type), generated]) {
      expect(support.typeIds, type).toEqual({ minimal, complete });
    }
  }
});

describe.skipIf(!existsSync(corpus))("eProsima's IDL test files", () => {
  test('compile to TypeScript that type-checks', () => {
    const { files } = generateCode(idlFiles(corpus));
    expect(files.size).toBeGreaterThan(idlFiles(corpus).length);
    expect(typeErrors(Object.fromEntries(files))).toEqual([]);
  });

  test('compile to code whose every type has the hashes of the loaded type', async () => {
    const project = projectWith(Object.fromEntries(generateCode(idlFiles(corpus), { js: true }).files));
    let count = 0;
    for (const path of idlFiles(corpus)) {
      const types = await loadIdl(path);
      const generated = await importFrom(project, path.slice(corpus.length).replace('.idl', '.js'));
      for (const name of types.names) {
        const [loaded, support] = [types.get(name), generated[name.replaceAll('::', '_')]];
        // A type of an included file has its turn with that file.
        if (support?.name !== name) continue;
        count++;
        expect(support.typeIds, name).toEqual(loaded.typeIds);
      }
    }
    expect(count).toBeGreaterThan(700);
  });
});
