import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { ClassicLevel } from 'classic-level';
import { describe, expect, test, vi } from 'vitest';
import { filesOf, fixture, scratchStore } from '../testing/stores.js';
import { openLevelStore } from './level-store.js';
import { isTableSound } from './table-check.js';

const fileOf = (store: string, pattern: RegExp) =>
  join(
    store,
    readdirSync(store).find((name) => pattern.test(name))!,
  );

async function edit(store: string, change: (database: ClassicLevel) => Promise<void>) {
  const database = new ClassicLevel(store);
  await change(database);
  await database.close();
}

function flip(path: string, where: number) {
  const bytes = readFileSync(path);
  bytes[Math.floor(bytes.length * where)] ^= 0x10;
  writeFileSync(path, bytes);
}

async function contentsOf(directory: string) {
  const { store, contents } = await openLevelStore(directory);
  await store.close();
  return {
    ...contents,
    offers: [...contents.offers].map(([id, { type, ...offer }]) => [id, offer, type?.typeIds]),
  };
}

async function expectRefusal(store: string, code: string, message: string) {
  const before = filesOf(store);
  const error = await openLevelStore(store).catch((error) => error);
  expect(error).toMatchObject({ name: 'StoreError', code, message: expect.stringContaining(message) });
  expect(error.message).toContain(store);
  expect(filesOf(store)).toEqual(before);
}

describe('a store is refused and left as it is', () => {
  test.each<[string, (store: string) => unknown, string]>([
    ['a bit of its log has flipped', (store) => flip(fileOf(store, /\.log$/), 0.6), 'were written'],
    ['its log has lost its end', (store) => truncateSync(fileOf(store, /\.log$/), 100), 'were written'],
    ['its log is gone', (store) => rmSync(fileOf(store, /\.log$/)), 'were written'],
    ['a bit of a table has flipped', (store) => flip(fileOf(store, /\.ldb$/), 0.3), 'fails its checksum'],
    ['a table is cut short', (store) => truncateSync(fileOf(store, /\.ldb$/), 100), 'damaged'],
    ['a table is gone', (store) => rmSync(fileOf(store, /\.ldb$/)), 'missing'],
    [
      'its manifest is noise',
      (store) => writeFileSync(fileOf(store, /^MANIFEST/), 'x'.repeat(99)),
      'damaged',
    ],
    ['its manifest is gone', (store) => rmSync(fileOf(store, /^MANIFEST/)), 'damaged'],
    ['CURRENT is gone', (store) => rmSync(join(store, 'CURRENT')), 'CURRENT is missing'],
    ['CURRENT is noise', (store) => writeFileSync(join(store, 'CURRENT'), 'x'), 'CURRENT'],
    ['COMMIT is noise', (store) => writeFileSync(join(store, 'COMMIT'), 'x'), 'COMMIT'],
    [
      'a record is gone',
      (store) => edit(store, async (db) => db.del((await db.keys().all())[0])),
      'records are not',
    ],
    [
      'a record is changed',
      (store) => edit(store, async (db) => db.put((await db.keys().all())[0], 'other')),
      'checksum',
    ],
    ['it has no version', (store) => edit(store, (db) => db.del('format')), 'another program'],
  ])('if %s', async (_, damage, message) => {
    const store = scratchStore('store-v1');
    await damage(store);
    await expectRefusal(store, 'damaged', message);
  });

  test('if its format is newer', async () => {
    const store = scratchStore('store-v1');
    await edit(store, (database) => database.put('format', '2'));
    await expectRefusal(store, 'newer-format', 'version 2, and this release reads version 1');
  });

  test('while it is open', async () => {
    const directory = scratchStore('store-v1');
    const { store } = await openLevelStore(directory);
    await expect(openLevelStore(join(directory, '.'))).rejects.toMatchObject({ code: 'locked' });
    await store.close();
    expect((await contentsOf(directory)).changes).toHaveLength(6);
  });

  test('if it is a file', async () => {
    const path = join(scratchStore('store-v1'), 'CURRENT');
    await expect(openLevelStore(path)).rejects.toThrow('it is a file, not a directory');
  });
});

test('a flipped bit anywhere in the blocks of a table is found before LevelDB reads it', () => {
  const table = readFileSync(fileOf(fixture('store-v1'), /\.ldb$/));
  expect(isTableSound(table)).toBe(true);
  const footer = 48;
  const missed = [...table.subarray(0, -footer).keys()].filter((at) =>
    isTableSound(Buffer.from(table).fill(table[at] ^ (1 << (at % 8)), at, at + 1)),
  );
  expect(missed).toEqual([]);
});

test('what a crash leaves is no damage', async () => {
  const store = scratchStore('store-v1');
  const log = fileOf(store, /\.log$/);
  appendFileSync(log, readFileSync(log).subarray(0, 20));
  writeFileSync(join(store, 'COMMIT'), '');
  writeFileSync(join(store, '000099.ldb'), readFileSync(fileOf(store, /\.ldb$/)).subarray(0, 200));
  mkdirSync(join(store, '.starling-check-abc'));
  expect(await contentsOf(store)).toEqual(await contentsOf(scratchStore('store-v1')));
  expect(readdirSync(store).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('a new store is created with its parents, and has its version from the start', async () => {
  const store = join(scratchStore(), 'a b', 'ü');
  expect((await contentsOf(store)).changes).toEqual([]);
  await edit(store, async (database) => expect(await database.get('format')).toBe('1'));
});

test('without classic-level the error says what to install', async () => {
  vi.resetModules();
  vi.doMock('classic-level', () => Promise.reject(new Error('not found')));
  const fresh = await import('./level-store.js');
  await expect(fresh.openLevelStore(scratchStore())).rejects.toThrow('npm install classic-level');
  vi.doUnmock('classic-level');
});
