/** Where the definitions of a ROS 2 package lie on disk. */
import { readdirSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { directoriesAbove, isFile, readSource } from '../source-files.js';

/** The directory of the package that a file belongs to: the nearest with a package.xml, or the one above `msg`. */
function packageDirectory(path: string): string {
  const directories = directoriesAbove(path, 3);
  const isInFolder = /^(msg|srv|action)$/.test(basename(resolve(dirname(path))));
  return (
    directories.find((directory) => isFile(join(directory, 'package.xml'))) ?? directories[isInFolder ? 1 : 0]
  );
}

/** The name in the directory's package.xml, or else the directory's own, as an identifier. */
export function packageName(directory: string): string {
  const manifest = join(directory, 'package.xml');
  const stated = isFile(manifest) && /<name>\s*([\w-]+)\s*<\/name>/.exec(readSource(manifest).text)?.[1];
  return (stated || basename(resolve(directory))).replace(/\W/g, '_').replace(/^(?![A-Za-z])/, 'package_');
}

/** `pkg/msg/Name`, for a file. */
export function interfaceNameOf(path: string): string {
  const extension = extname(path);
  return `${packageName(packageDirectory(path))}/${extension.slice(1).toLowerCase()}/${basename(path, extension)}`;
}

/** Finds `pkg/msg/Name` beside the files being compiled, in their sibling packages, and under the include directories. */
export class PackagePath {
  readonly #packages = new Map<string, Set<string>>();
  readonly #roots: Set<string>;

  constructor(includeDirs: readonly string[] = []) {
    this.#roots = new Set(includeDirs.flatMap((directory) => [directory, join(directory, 'share')]));
    for (const directory of includeDirs) this.#add(directory, join(directory, 'msg'));
  }

  addFile(path: string): void {
    const directory = packageDirectory(path);
    this.#add(directory, dirname(path));
    this.#add(directory, join(directory, 'msg'));
    this.#roots.add(join(directory, '..'));
  }

  #add(directory: string, folder: string): void {
    const name = packageName(directory);
    this.#packages.set(name, (this.#packages.get(name) ?? new Set<string>()).add(folder));
  }

  #folders(name: string): string[] {
    return [...(this.#packages.get(name) ?? []), ...[...this.#roots].map((root) => join(root, name, 'msg'))];
  }

  find(packageName: string, message: string): string | undefined {
    return this.#folders(packageName)
      .map((folder) => join(folder, `${message}.msg`))
      .find(isFile);
  }

  /** The messages of a package, for suggestions. */
  messages(packageName: string): string[] {
    return this.#folders(packageName).flatMap((folder) => {
      try {
        return readdirSync(folder)
          .filter((file) => file.endsWith('.msg'))
          .map((file) => basename(file, '.msg'));
      } catch {
        return [];
      }
    });
  }
}
