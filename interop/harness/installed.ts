import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The Debian packages that the interop tests need. */
const installLine =
  'apt-get install build-essential cyclonedds-dev cyclonedds-tools libfastrtps-dev fastddsgen tshark iproute2 nftables';

class MissingPeerError extends Error {
  override name = 'MissingPeerError';
}

/** Throws, with the install line, unless each program is on the PATH and each absolute path exists. */
export function requireInstalled(...names: string[]): void {
  const folders = (process.env.PATH ?? '').split(delimiter);
  for (const name of names) {
    const candidates = name.startsWith('/') ? [name] : folders.map((folder) => join(folder, name));
    if (!candidates.some(existsSync)) throw new MissingPeerError(`${name} is missing. Run: ${installLine}`);
  }
}

/** The path of a peer that Debian lacks, or undefined if the variable is unset. A wrong path throws. */
export function peerByPath(variable: string): string | undefined {
  const path = process.env[variable];
  if (path && !existsSync(path)) throw new Error(`${variable} is ${path}, which does not exist`);
  return path || undefined;
}
