import { isUtf8 } from 'node:buffer';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { IdlError, refuse, type Location, type Source } from './diagnostics.js';
import { LIMITS } from './limits.js';

/** A source that is no file. */
export function textSource(path: string, text: string, owner = path): Source {
  return { path, owner, text: text.replace(/^\ufeff/, '').replace(/\r+\n|\r/g, '\n') };
}

function decodeLine(line: Buffer): string {
  return new TextDecoder(isUtf8(line) ? 'utf-8' : 'windows-1252').decode(line);
}

/** UTF-16 by its mark or its zero bytes; else UTF-8, and Latin-1 for each line that is not. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return bytes.toString('utf16le');
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    return Buffer.from(bytes.subarray(0, bytes.length & ~1))
      .swap16()
      .toString('utf16le');
  }
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const lines = bytes.toString('latin1').split('\n');
  return lines.map((line) => decodeLine(Buffer.from(line, 'latin1'))).join('\n');
}

const REASONS: Record<string, string> = { ENOENT: 'no such file', EACCES: 'permission denied' };

export function fileError(file: string, message: string): IdlError {
  const text = `${file}: error: ${message}`;
  return new IdlError([{ severity: 'error', message, file, line: 0, column: 0, text }]);
}

export function readSource(path: string): Source {
  let source: Source;
  try {
    const status = statSync(path);
    if (!status.isFile())
      throw new Error(status.isDirectory() ? 'it is a directory' : 'it is no regular file');
    if (status.size > LIMITS.fileBytes) throw new Error(`it is larger than ${LIMITS.fileBytes} bytes`);
    source = textSource(path, decodeText(readFileSync(path)), realpathSync(path));
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw fileError(path, `cannot read the file: ${REASONS[code] ?? message}`);
  }
  if (source.text.includes('\0')) throw fileError(path, 'this is not text in UTF-8, UTF-16 or Latin-1');
  return source;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The directory of a file and those above it, nearest first. */
export function directoriesAbove(path: string, count: number): string[] {
  return Array.from({ length: count }, (_, up) => join(dirname(path), '../'.repeat(up)));
}

/** Finds included files. Text from elsewhere has no `directories`, and so cannot read this machine's files. */
export class IncludePath {
  constructor(readonly directories: readonly string[] | undefined) {}

  read(written: string, at: Location): Source {
    if (!this.directories) refuse(at, `cannot include '${written}' from text; give includeDirs to allow it`);
    const name = written.replaceAll('\\', '/');
    const [own, , packages] = directoriesAbove(at.source.path, 3);
    const directories = [own, ...this.directories];
    // ROS 2 writes "package/msg/Name.idl", from the directory that holds the packages.
    if (/^\w+\/(msg|srv|action)\/\w+\.idl$/.test(name)) directories.push(packages);
    const path = (isAbsolute(name) ? [name] : directories.map((directory) => join(directory, name))).find(
      isFile,
    );
    if (path !== undefined) return readSource(path);
    return (
      this.#readMoved(name, own, at) ??
      refuse(
        at,
        `cannot find '${written}' in ${directories.join(', ')}; add its directory with -I or includeDirs`,
      )
    );
  }

  /** A file that reaches its own folder as "../IDL/x.idl" still works where that is spelt "idl". */
  #readMoved(name: string, own: string, at: Location): Source | undefined {
    const [up, folder, ...rest] = name.split('/');
    const same = up === '..' && folder?.toLowerCase() === basename(dirname(at.source.owner)).toLowerCase();
    const path = join(own, ...rest);
    return same && isFile(path) ? readSource(path) : undefined;
  }
}
