/** Finds the .msg, .srv and .action files of users' packages. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { packageName } from '../../idl-compiler/index.js';
import { RosError } from '../errors.js';

const kinds = ['msg', 'srv', 'action'];
/** Enough for `workspace/src/repository/group/package`. */
const MAX_DEPTH = 4;

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** The files by interface name, in one package or in the packages up to `depth` folders down. */
export function filesIn(folder: string, depth = MAX_DEPTH): [name: string, path: string][] {
  if (!isFolder(folder)) return [];
  const present = kinds.filter((kind) => isFolder(join(folder, kind)));
  if (present.length === 0) {
    const children =
      depth > 0 ? readdirSync(folder).filter((child) => !/^(\.|node_modules$)/.test(child)) : [];
    return children.flatMap((child) => filesIn(join(folder, child), depth - 1));
  }
  const owner = packageName(folder);
  return present.flatMap((kind) =>
    readdirSync(join(folder, kind))
      .filter((file) => extname(file) === `.${kind}`)
      .map((file): [string, string] => [
        `${owner}/${kind}/${basename(file, `.${kind}`)}`,
        join(folder, kind, file),
      ]),
  );
}

/** `path` is a package, a folder of packages, or one file, which brings the rest of its package. */
export function filesAt(path: string): [name: string, path: string][] {
  if (!existsSync(path)) throw new RosError(`Cannot load interfaces from ${path}: it does not exist.`);
  const files = isFolder(path) ? filesIn(resolve(path)) : filesIn(dirname(dirname(resolve(path))), 0);
  if (files.length === 0) {
    throw new RosError(
      `${path} holds no interfaces: they lie in PACKAGE/msg/*.msg, PACKAGE/srv/*.srv or PACKAGE/action/*.action.`,
    );
  }
  return files;
}
