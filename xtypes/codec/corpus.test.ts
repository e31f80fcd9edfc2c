import { deepStrictEqual } from 'node:assert';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadIdl } from '../../idl-compiler/index.js';
import { codecOf } from '../index.js';
import { arbitraryValue } from '../testing/arbitrary.js';
import { formats, readInPlace, writeInPlace } from '../testing/helpers.js';

const corpus =
  process.env.STARLING_IDL_CORPUS ?? fileURLToPath(new URL('../../../shared/corpus/idl', import.meta.url));
const files = existsSync(corpus) ? readdirSync(corpus).filter((name) => name.endsWith('.idl')) : [];
const numRuns = Number(process.env.STARLING_PROPERTY_RUNS ?? 2);

function survives(type, value) {
  for (const format of formats) deepStrictEqual(type.decode(type.encode(value, format)), value);
  deepStrictEqual(type.fromJson(type.toJson(value)), value);
  const codec = codecOf(type);
  for (const encoding of codec.encodings) {
    deepStrictEqual(readInPlace(type, writeInPlace(type, value, encoding)), value);
    if (!type.hasKey) continue;
    const key = readInPlace(type, writeInPlace(type, value, encoding, 'keySerializer'), 'readKey');
    deepStrictEqual(key, codec.keyValue(value));
    deepStrictEqual(
      [codec.instanceKey(key), type.keyHash(key)],
      [codec.instanceKey(value), type.keyHash(value)],
    );
  }
}

describe.skipIf(files.length === 0)("eProsima's IDL corpus (needs STARLING_IDL_CORPUS)", () => {
  test('generated values of every type survive each encoding, JSON and key-only payloads', async () => {
    const failures = [];
    let count = 0;
    // Most files include these, and one run of them is enough.
    const helpers = await loadIdl(join(corpus, 'helpers/basic_inner_types.idl'));
    for (const file of files) {
      const library = await loadIdl(join(corpus, file));
      const skipped = file === 'structures.idl' ? [] : helpers.names;
      for (const name of library.names.filter((name) => !skipped.includes(name))) {
        const type = library.get(name);
        count++;
        try {
          const values = fc.sample(arbitraryValue(type.type), { numRuns, seed: 1 });
          for (const value of [type.create(), ...values]) survives(type, value);
        } catch (error) {
          failures.push(`${file} ${name}: ${error.message.slice(0, 300)}`);
        }
      }
    }
    expect(failures).toEqual([]);
    expect(count).toBeGreaterThan(700);
  }, 300_000);
});
