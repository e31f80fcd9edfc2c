import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { printNote } from './terminal.js';

/** The package.json, if any, that makes Node.js read a directory's .js files as CommonJS. */
function commonJsManifest(directory: string): string | undefined {
  const manifest = join(directory, 'package.json');
  if (existsSync(manifest)) {
    return /"type"\s*:\s*"commonjs"/.test(readFileSync(manifest, 'utf8')) ? manifest : undefined;
  }
  return dirname(directory) === directory ? undefined : commonJsManifest(dirname(directory));
}

/**
 * `npm init` makes a CommonJS package, in which generated modules would not load. A directory that holds only
 * them is marked as ES modules; in any other, that would change the meaning of the user's files.
 */
export function makeLoadable(directory: string, onlyGenerated: boolean): void {
  const manifest = commonJsManifest(resolve(directory));
  if (manifest === undefined) return;
  if (onlyGenerated) return writeFileSync(join(directory, 'package.json'), '{ "type": "module" }\n');
  printNote(
    `warning: the code is ES modules, but ${manifest} says "commonjs"; ` +
      'set its "type" to "module", or give -o a new directory',
  );
}
