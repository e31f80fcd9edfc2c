/** What ROS 2's environment variables ask of the network, read as rcl reads them. */
import type { ParticipantOptions } from '../dcps/index.js';
import { RosError } from './errors.js';

export type Variables = Readonly<Record<string, string | undefined>>;

const ranges = ['SUBNET', 'LOCALHOST', 'OFF', 'SYSTEM_DEFAULT'];

function domainId(text: string): number {
  // rcl uses strtoul with base 0, so a leading zero means octal.
  const id = /^0[0-7]+$/.test(text)
    ? parseInt(text, 8)
    : /^(\d+|0x[\da-f]+)$/i.test(text)
      ? Number(text)
      : NaN;
  if (!(id <= 232))
    throw new RosError(`ROS_DOMAIN_ID is ${JSON.stringify(text)}; it must be a whole number from 0 to 232.`);
  return id;
}

function discovery(env: Variables, warn: (message: string) => void): ParticipantOptions {
  if (env.ROS_LOCALHOST_ONLY?.startsWith('1')) return { localhostOnly: true };
  const range = env.ROS_AUTOMATIC_DISCOVERY_RANGE || 'SUBNET';
  const peers = (env.ROS_STATIC_PEERS ?? '')
    .split(';')
    .map((peer) => peer.trim())
    .filter((peer) => peer !== '');
  if (range === 'SYSTEM_DEFAULT') return {};
  if (range === 'SUBNET') return peers.length > 0 ? { peers } : {};
  // A tag of its own also keeps out those who probe this host's ports.
  if (range === 'OFF')
    return { localhostOnly: true, localDiscovery: false, domainTag: `off-${crypto.randomUUID()}` };
  if (range !== 'LOCALHOST') {
    warn(
      `ROS_AUTOMATIC_DISCOVERY_RANGE is ${JSON.stringify(range)}, which is none of ${ranges.join(', ')}; using LOCALHOST.`,
    );
  }
  return peers.length > 0 ? { multicast: false, peers } : { localhostOnly: true };
}

/** Options that are given win: any one on discovery sets all the variables on discovery aside. */
export function applyEnvironment(
  given: ParticipantOptions,
  env: Variables,
  warn: (message: string) => void,
): ParticipantOptions {
  const chosen = [given.localhostOnly, given.multicast, given.peers?.[0], given.interfaces?.[0]].some(
    (option) => option !== undefined,
  );
  return {
    ...(chosen ? {} : discovery(env, warn)),
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    domainId: given.domainId ?? domainId(env.ROS_DOMAIN_ID?.trim() || '0'),
  };
}
