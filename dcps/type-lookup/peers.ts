/** What other implementations make of type information. */
import type { ParticipantData } from '../../rtps/index.js';
import type { Dialect } from '../../xtypes/index.js';

const CYCLONE_DDS = 0x0110;
const FAST_DDS = 0x010f;

function majorVersion(peer: ParticipantData): number {
  return Number.parseInt(peer.productVersion ?? '', 10);
}

export function dialectOf(peer: ParticipantData): Dialect {
  const old = peer.vendorId === CYCLONE_DDS && /^0\.(\d|10)\./.test(peer.productVersion ?? '');
  return old ? 'cyclone-0.10' : 'standard';
}

/** Before version 3, Fast DDS has a format of its own under the same parameter id. */
export function hasStandardTypeInformation(peer: ParticipantData): boolean {
  return peer.vendorId !== FAST_DDS || majorVersion(peer) >= 3;
}

/** The participants of one Cyclone DDS process share their sockets, and all that they have discovered. */
export function shareDiscovery(a: ParticipantData, b: ParticipantData): boolean {
  if (a.prefix === b.prefix) return true;
  if (a.vendorId !== CYCLONE_DDS || b.vendorId !== CYCLONE_DDS) return false;
  return a.metatrafficUnicast.some((one) =>
    b.metatrafficUnicast.some((other) => one.address === other.address && one.port === other.port),
  );
}
