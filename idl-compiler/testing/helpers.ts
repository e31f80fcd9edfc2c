import { folderWith } from '../../interop/harness/testing/folder.js';
import type { StructType } from '../../xtypes/index.js';
import { IdlError, parseIdl, type TypeLibrary } from '../index.js';

/** The path has spaces, which generated imports and messages must survive. */
export const directoryWith = (files: Record<string, string | Uint8Array>) =>
  folderWith(files, 'starling idl ');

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
