import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, sep } from 'node:path';
import type { Source } from '../diagnostics.js';
import { STANDARD_PREFIX } from '../ros/front-end.js';

function within(directory: string, path: string): string | undefined {
  const rest = relative(directory, path);
  return rest.split(sep)[0] === '..' || isAbsolute(rest) ? undefined : rest.split(sep).join('/');
}

function commonDirectory(files: readonly string[]): string {
  let common = dirname(files[0]);
  while (dirname(common) !== common && files.some((file) => within(common, file) === undefined))
    common = dirname(common);
  return common;
}

/**
 * Gives each source a module of its own. Those under the directory that the inputs share keep their paths
 * from there; others keep theirs from an include directory, or else their last folders.
 */
export class OutputPaths {
  readonly #roots: string[];
  readonly #modules = new Map<string, string>();
  readonly #taken = new Set<string>();

  constructor(inputs: readonly Source[], includeDirs: readonly string[]) {
    // An input that is a link keeps the name that the user gave.
    const given = inputs.map(({ path }) => join(realpathSync(dirname(path)), basename(path)));
    this.#roots = [
      commonDirectory(given),
      ...includeDirs.filter((path) => existsSync(path)).map((path) => realpathSync(path)),
    ];
    inputs.forEach(({ owner }, index) => this.moduleOf(owner, given[index]));
  }

  #preferred(file: string): string {
    if (file.startsWith(STANDARD_PREFIX)) return file.slice(STANDARD_PREFIX.length);
    const folders = /^(msg|srv|action)$/.test(basename(dirname(file))) ? 2 : 1;
    const found = this.#roots.map((root) => within(root, file)).find((path) => path !== undefined);
    return (
      found ??
      file
        .split(sep)
        .filter(Boolean)
        .slice(-1 - folders)
        .join('/')
    );
  }

  /** The output path, with `/` and without an extension. */
  moduleOf(file: string, place = file): string {
    const known = this.#modules.get(file);
    if (known !== undefined) return known;
    // An import is a URL, in which these characters would mean something.
    const path = this.#preferred(place).replace(/[#?%:\\\p{C}]/gu, '_');
    const stem = path.slice(0, path.length - extname(path).length).replace(/\.d$/, '_d');
    let module = stem;
    // Compared without case, for the file systems that ignore it.
    for (let count = 2; this.#taken.has(module.toLowerCase()); count++) module = `${stem}_${count}`;
    this.#taken.add(module.toLowerCase());
    this.#modules.set(file, module);
    return module;
  }
}
