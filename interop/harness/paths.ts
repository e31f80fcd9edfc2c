import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findRoot(dirname(folder));
}

const root = findRoot(dirname(fileURLToPath(import.meta.url)));

/** A path in the project, whether this runs from the source or from dist/. */
export function projectPath(...parts: string[]): string {
  return join(root, ...parts);
}

/** A program and its arguments. */
export type CommandLine = readonly string[];

/** The built `starling` command. */
export const starling: CommandLine = [process.execPath, projectPath('dist/cli/main.js')];
