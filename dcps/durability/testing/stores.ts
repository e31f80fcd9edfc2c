import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { folderWith } from '../../../interop/harness/testing/folder.js';

export const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

/** A directory that goes when the test ends, empty or with a copy of a fixture. */
export function scratchStore(from?: string): string {
  const directory = folderWith();
  if (from) cpSync(fixture(from), directory, { recursive: true });
  return directory;
}

export function filesOf(directory: string): Record<string, string> {
  return Object.fromEntries(
    readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), 'hex')]),
  );
}
