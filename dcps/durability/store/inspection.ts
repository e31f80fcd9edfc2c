/** Reads a store without changing it. LevelDB rewrites its files as it opens them, so it is given a copy. */
import { constants } from 'node:fs';
import { copyFile, link, mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { ClassicLevel } from 'classic-level';
import { Ledger } from './ledger.js';
import { decodeRecords, type Contents } from './records.js';
import { Damage, StoreError } from './store-error.js';
import { isTableSound } from './table-check.js';

export const FORMAT_KEY = 'format';
export const FORMAT = 1;
/** Holds the number of the last commit, which tells a log that has lost its end from one that a crash cut short. */
export const COMMIT_FILE = 'COMMIT';

const DATA_FILE = /^\d{6,}\.(log|ldb|sst)$/;
const INDEX_FILE = /^(CURRENT|MANIFEST-\d+)$/;
const COPY_PREFIX = '.starling-check-';

export type Database = ClassicLevel<string, Buffer>;
export type OpenDatabase = (directory: string) => Promise<Database>;

export interface Inspection {
  ledger: Ledger;
  contents: Contents;
}

export async function inspect(directory: string, open: OpenDatabase): Promise<Inspection> {
  const names = await readdir(directory);
  const marked = names.includes(COMMIT_FILE) ? await readFile(join(directory, COMMIT_FILE), 'latin1') : '';
  const indexed = names.includes('CURRENT');
  if (!indexed && names.some((name) => DATA_FILE.test(name))) throw new Damage('its file CURRENT is missing');
  const values = indexed ? await readCopy(directory, names, open) : new Map<string, Buffer>();
  const ledger = new Ledger();
  if (values.size > 0) checkFormat(directory, values.get(FORMAT_KEY));
  values.delete(FORMAT_KEY);
  const contents = decodeRecords(values.size > 0 ? ledger.audit(values) : []);
  // A power failure may leave the file empty, but never ahead of the database.
  if (!/^[\d\0]*\n?$/.test(marked)) throw new Damage(`its file ${COMMIT_FILE} holds no number`);
  if (Number(marked) > ledger.commit)
    throw new Damage(`it ends at commit ${ledger.commit}, though ${Number(marked)} were written`);
  return { ledger, contents };
}

/** Those that a killed service left. */
export async function removeCopies(directory: string): Promise<void> {
  for (const name of await readdir(directory))
    if (name.startsWith(COPY_PREFIX)) await rm(join(directory, name), { recursive: true, force: true });
}

function checkFormat(directory: string, value: Buffer | undefined): void {
  const format = value?.toString() ?? '';
  if (format === String(FORMAT)) return;
  if (!/^\d{1,9}$/.test(format) || Number(format) < FORMAT)
    throw new Damage('it has no format version, so it may belong to another program');
  throw new StoreError(
    'newer-format',
    `the store ${directory} has the newer format version ${format}, and this release reads version ${FORMAT}; it was left as it is: upgrade starling-dds`,
  );
}

async function readCopy(
  directory: string,
  names: string[],
  open: OpenDatabase,
): Promise<Map<string, Buffer>> {
  const copy = await mkdtemp(join(directory, COPY_PREFIX));
  try {
    // With one lock file for both, a store in use is reported as that. Without links the real opening tells.
    await link(join(directory, 'LOCK'), join(copy, 'LOCK')).catch(() => undefined);
    for (const name of names.filter((name) => DATA_FILE.test(name) || INDEX_FILE.test(name))) {
      await copyFile(join(directory, name), join(copy, name), constants.COPYFILE_FICLONE).catch(
        (error: NodeJS.ErrnoException) => {
          if (error.code !== 'ENOENT') throw error;
        },
      );
    }
    for (const name of (await readdir(copy)).filter((name) => name.endsWith('.ldb')))
      if (!isTableSound(await readFile(join(copy, name))))
        throw new Damage(`its file ${name} fails its checksum`);
    const database = await open(copy);
    try {
      return new Map(await database.iterator({ highWaterMarkBytes: 2 ** 20 }).all());
    } finally {
      await database.close();
    }
  } catch (error) {
    // LevelDB's messages name the copy, which the user has never heard of.
    const cause = ((error as Error).cause ?? error) as Error;
    cause.message = cause.message.replaceAll(copy, directory);
    throw cause;
  } finally {
    await rm(copy, { recursive: true, force: true });
  }
}
