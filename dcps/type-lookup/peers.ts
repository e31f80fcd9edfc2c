/** What other implementations make of type information. */
import { implementationOf, type ParticipantData } from '../../rtps/index.js';
import type { Dialect } from '../../xtypes/index.js';

function majorVersion(peer: ParticipantData): number {
  return Number.parseInt(peer.productVersion ?? '', 10);
}

export function dialectOf(peer: ParticipantData): Dialect {
  const old = implementationOf(peer) === 'cyclone' && /^0\.(\d|10)\./.test(peer.productVersion ?? '');
  return old ? 'cyclone-0.10' : 'standard';
}

/** Before version 3, Fast DDS has a format of its own under the same parameter id. */
export function hasStandardTypeInformation(peer: ParticipantData): boolean {
  return implementationOf(peer) !== 'fast-dds' || majorVersion(peer) >= 3;
}
