/** The test peers, which README.md describes. */
import { readFileSync } from 'node:fs';
import {
  buildCyclonePeer,
  buildFastDdsPeer,
  type CommandLine,
  type Host,
  peerByPath,
  Program,
  projectPath,
} from '../harness/index.js';

export interface Implementation {
  name: string;
  /** For one that Debian lacks: the environment variable that gives its path. */
  variable?: string;
  /** Builds the peer if need be. */
  command(): Promise<CommandLine>;
  version(): Promise<string>;
}

export interface PeerSettings {
  domain?: number;
  type?: 'ShapeType' | 'KeyedSeq';
  reliability?: 'reliable' | 'best-effort';
  /** Transient and persistent are for Cyclone and Starling. */
  durability?: 'volatile' | 'transient-local' | 'transient' | 'persistent';
  history?: number;
  partition?: string;
  deadline?: number;
  liveliness?: 'automatic' | 'manual-by-participant' | 'manual-by-topic';
  lease?: number;
  strength?: number;
  minX?: number;
  /** These two are for Starling's peer alone. */
  listeners?: 'throwing';
  writerWindow?: number;
}

export const typesIdl = projectPath('interop/peers/types.idl');

function sources(main: string): string[] {
  return [typesIdl, 'interop/peers/protocol.h', `interop/peers/${main}`];
}

function compiled(name: string, build: () => Promise<string>, variable?: string): Implementation {
  return {
    name,
    variable,
    command: async () => [await build()],
    version: async () => (await new Program([await build(), '--version']).succeeded())[0],
  };
}

function pathIn(variable: string): string {
  const path = peerByPath(variable);
  if (!path) throw new Error(`${variable} is not set`);
  return path;
}

const cycloneSources = { name: 'cyclone', files: sources('cyclone/peer.c') };

export const cyclone = compiled('Cyclone DDS', () => buildCyclonePeer(cycloneSources));

export const cycloneHead = compiled(
  'Cyclone DDS head',
  () => buildCyclonePeer(cycloneSources, pathIn('STARLING_CYCLONE_HEAD')),
  'STARLING_CYCLONE_HEAD',
);

// Fast DDS compiles a filter from the type object.
export const fastDds = compiled('Fast DDS', () =>
  buildFastDdsPeer({ name: 'fastdds', files: sources('fastdds/peer.cpp'), idlFlags: ['-typeobject'] }),
);

export const openDds = compiled(
  'OpenDDS',
  async () => pathIn('STARLING_OPENDDS_PEER'),
  'STARLING_OPENDDS_PEER',
);

export const starlingPeer: Implementation = {
  name: 'Starling DDS',
  command: async () => [process.execPath, projectPath('dist/interop/peers/starling/peer.js')],
  version: async () =>
    (JSON.parse(readFileSync(projectPath('package.json'), 'utf8')) as { version: string }).version,
};

/** Whether a peer has to be skipped, because its path is not given. */
export function isAbsent({ variable }: Implementation): boolean {
  return variable !== undefined && !peerByPath(variable);
}

/** Starts a peer and waits until its endpoint exists. */
export async function startPeer(
  host: Host,
  implementation: Implementation,
  role: 'pub' | 'sub',
  topic: string,
  settings: PeerSettings = {},
): Promise<Program> {
  const words = Object.entries(settings).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${value}`,
  );
  const peer = host.spawn([...(await implementation.command()), role, topic, ...words]);
  await peer.waitForLine('ready');
  return peer;
}
