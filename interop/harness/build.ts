import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { copyFile, mkdir, mkdtemp, readdir, readFile, rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { requireInstalled } from './installed.js';
import { type CommandLine, projectPath } from './paths.js';
import { Program } from './program.js';

/** Paths are absolute or relative to the project. All files are copied to one folder and built there. */
export interface PeerSources {
  name: string;
  /** Sources, headers and IDL files. */
  files: readonly string[];
  /** Further arguments for the IDL compiler. */
  idlFlags?: readonly string[];
}

export interface BuildFolder {
  /** The names of the files here with that ending, generated ones included. */
  list(ending: string): Promise<string[]>;
  run(command: CommandLine, env?: Record<string, string>): Promise<unknown>;
}

const builds = new Map<string, Promise<string>>();

/** Runs `steps`, which must produce `peer`, unless .cache/ has it for the same files and `toolchain`. */
export async function buildCached(
  sources: PeerSources,
  toolchain: string,
  steps: (folder: BuildFolder) => Promise<unknown>,
): Promise<string> {
  const files = sources.files.map((file) => (file.startsWith('/') ? file : projectPath(file)));
  const hash = createHash('sha256').update(JSON.stringify([toolchain, sources.idlFlags]));
  for (const file of files) hash.update(basename(file)).update(await readFile(file));
  const target = projectPath('.cache/peers', `${sources.name}-${hash.digest('hex').slice(0, 12)}`);
  if (!existsSync(target)) {
    if (!builds.has(target)) builds.set(target, build(files, target, steps));
    await builds.get(target);
  }
  return join(target, 'peer');
}

async function build(
  files: string[],
  target: string,
  steps: (folder: BuildFolder) => Promise<unknown>,
): Promise<string> {
  await mkdir(projectPath('.cache/peers'), { recursive: true });
  const cwd = await mkdtemp(`${target}.`);
  try {
    await Promise.all(files.map((file) => copyFile(file, join(cwd, basename(file)))));
    await steps({
      list: async (ending) => (await readdir(cwd)).filter((name) => name.endsWith(ending)),
      run: (command, env) => new Program(command, { cwd, env }).succeeded(900_000),
    });
    // Another test process may have finished the same build meanwhile.
    await rename(cwd, target).catch((error: unknown) => {
      if (!existsSync(target)) throw error;
    });
    return target;
  } finally {
    await rm(cwd, { recursive: true, force: true });
  }
}

/** Builds a C program on Debian's Cyclone DDS, or on the one installed under `prefix`. */
export function buildCyclonePeer(sources: PeerSources, prefix?: string): Promise<string> {
  const idlc = prefix ? join(prefix, 'bin/idlc') : 'idlc';
  requireInstalled('cc', idlc, `${prefix ?? '/usr'}/include/dds/dds.h`);
  const paths = prefix ? [`-I${prefix}/include`, `-L${prefix}/lib`, `-Wl,-rpath,${prefix}/lib`] : [];
  return buildCached(sources, idlc, async ({ list, run }) => {
    for (const idl of await list('.idl')) await run([idlc, ...(sources.idlFlags ?? []), idl]);
    await run([
      'cc',
      '-O1',
      '-o',
      'peer',
      '-I.',
      ...paths,
      ...(await list('.c')),
      '-lddsc',
      '-lpthread',
      '-lm',
    ]);
  });
}

/** Builds a C++ program on Debian's Fast DDS. */
export function buildFastDdsPeer(sources: PeerSources): Promise<string> {
  requireInstalled('c++', 'fastddsgen', '/usr/include/fastdds/dds/domain/DomainParticipant.hpp');
  return buildCached(sources, 'fastddsgen', async ({ list, run }) => {
    const idl = await list('.idl');
    if (idl.length > 0) await run(['fastddsgen', '-replace', ...(sources.idlFlags ?? []), ...idl]);
    const units = asOneUnit([...(await list('.cxx')), ...(await list('.cpp'))]);
    await run(['c++', '-std=c++17', '-o', 'peer', '-I.', ...units, '-lfastrtps', '-lfastcdr', '-lpthread']);
  });
}

/** Compiler arguments that read the library's large headers once instead of once for each file. */
function asOneUnit(files: string[]): string[] {
  return [...files.slice(0, -1).flatMap((file) => ['-include', file]), ...files.slice(-1)];
}
