import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { StructType } from '../../xtypes/index.js';
import { IdlError, parseIdl, type TypeLibrary } from '../index.js';

/** A temporary directory with these files, removed after the test. */
export function directoryWith(files: Record<string, string | Uint8Array>): string {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), 'starling idl ')));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), content);
  }
  return directory;
}

export function failure(compile: () => unknown): IdlError {
  try {
    compile();
  } catch (error) {
    if (error instanceof IdlError) return error;
    throw error;
  }
  throw new Error('it compiled');
}

export function errorsOf(text: string, parse = parseIdl): string[] {
  const { diagnostics } = failure(() => parse(text));
  return diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message);
}

export function membersOf(types: TypeLibrary, name: string): StructType['members'] {
  return (types.type(name) as StructType).members;
}

export function keysOf(types: TypeLibrary, name: string): string[] {
  return membersOf(types, name)
    .filter(({ key }) => key)
    .map((member) => member.name);
}
