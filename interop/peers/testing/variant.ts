import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildCyclonePeer, buildFastDdsPeer, peerByPath } from '../../harness/index.js';
import { fastDds, typesIdl, type Implementation } from '../index.js';

/** The usual test peer, compiled with another ShapeType. */
export function variant(
  of: Implementation,
  annotations: string,
  members = '',
  variable?: string,
): Implementation {
  const command = async () => {
    const folder = mkdtempSync(join(tmpdir(), 'starling-variant-'));
    const idl = join(folder, 'types.idl');
    const text = readFileSync(typesIdl, 'utf8').replace('@final', annotations);
    writeFileSync(idl, text.replace('long shapesize;', `long shapesize; ${members}`));
    const sources = (main: string) => ({
      name: 'shape-variant',
      files: [idl, 'interop/peers/protocol.h', `interop/peers/${main}`],
    });
    const built =
      of === fastDds
        ? buildFastDdsPeer(sources('fastdds/peer.cpp'))
        : buildCyclonePeer(sources('cyclone/peer.c'), variable && peerByPath(variable));
    return [await built.finally(() => rmSync(folder, { recursive: true }))];
  };
  return {
    ...of,
    name: `${of.name}${variable ? ' head' : ''}, ${annotations} ${members}`,
    variable,
    command,
  };
}
