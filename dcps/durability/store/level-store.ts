import { constants } from 'node:fs';
import { mkdir, open, realpath, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import {
  COMMIT_FILE,
  FORMAT,
  FORMAT_KEY,
  inspect,
  removeCopies,
  type Database,
  type OpenDatabase,
} from './inspection.js';
import { commitOf, HEAD_KEY, type Ledger } from './ledger.js';
import { encodeNumber, type Contents } from './records.js';
import { lockedError, StoreError, storeError } from './store-error.js';

export interface Store {
  /** All or nothing, and on the disk when it resolves. An undefined value deletes. One commit at a time. */
  commit(changes: ReadonlyMap<string, Buffer | undefined>): Promise<void>;
  close(): Promise<void>;
}

export interface OpenStore {
  store: Store;
  contents: Contents;
}

/** A POSIX lock belongs to the process, so a second opening here would release it. */
const inUse = new Set<string>();

async function loadLevel(): Promise<OpenDatabase> {
  const { ClassicLevel } = await import('classic-level').catch((cause: unknown) => {
    const message = 'a store needs the optional package classic-level: run "npm install classic-level"';
    throw new StoreError('unavailable', message, { cause });
  });
  return async (directory) => {
    // Uncompressed tables can be checked before LevelDB reads them.
    const database: Database = new ClassicLevel(directory, { valueEncoding: 'buffer', compression: false });
    await database.open();
    return database;
  };
}

class LevelStore implements Store {
  constructor(
    private readonly directory: string,
    private readonly database: Database,
    private readonly mark: FileHandle,
    private readonly ledger: Ledger,
    private readonly onClosed: () => void,
  ) {}

  async commit(changes: ReadonlyMap<string, Buffer | undefined>): Promise<void> {
    const batch = this.ledger.batch(changes);
    if (this.ledger.commit === 1) batch.push({ type: 'put', key: FORMAT_KEY, value: encodeNumber(FORMAT) });
    try {
      await this.database.batch(batch, { sync: true });
      await this.mark.write(`${String(this.ledger.commit).padStart(16, '0')}\n`, 0);
    } catch (error) {
      throw storeError(this.directory, error);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.database.close(), this.mark.close()]).finally(this.onClosed);
  }
}

/** Rejects with a `StoreError`. */
export async function openLevelStore(directory: string): Promise<OpenStore> {
  const openDatabase = await loadLevel();
  let release = (): void => undefined;
  let database: Database | undefined;
  let mark: FileHandle | undefined;
  try {
    await mkdir(directory, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
      throw error.code === 'EEXIST' ? new Error('it is a file, not a directory') : error;
    });
    const path = await realpath(directory);
    if (inUse.has(path)) throw lockedError(directory);
    inUse.add(path);
    release = () => void inUse.delete(path);
    const { ledger, contents } = await inspect(path, openDatabase);
    database = await openDatabase(path);
    // Another service may have come and gone since the inspection.
    if (commitOf(await database.get(HEAD_KEY)) !== ledger.commit) throw lockedError(directory);
    await removeCopies(path);
    mark = await open(join(path, COMMIT_FILE), constants.O_WRONLY | constants.O_CREAT);
    const store = new LevelStore(directory, database, mark, ledger, release);
    await store.commit(new Map());
    return { store, contents };
  } catch (error) {
    await Promise.allSettled([database?.close(), mark?.close()]);
    release();
    throw storeError(directory, error);
  }
}
