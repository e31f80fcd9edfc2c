import { isIP } from 'node:net';
import { nearestName } from '../../xtypes/index.js';
import type { NetworkLimits, NetworkOptions } from '../contract.js';
import { LARGEST_DATAGRAM } from '../messages/message-builder.js';

/** A setting is not valid, or cannot work on this host. */
export class OptionError extends Error {
  override name = 'OptionError';
}

const MIB = 1 << 20;

const defaultLimits: NetworkLimits = {
  maxSampleSize: 128 * MIB,
  writerWindow: 4 * MIB,
  maxWriterBacklog: 64 * MIB,
  maxPendingBytes: 256 * MIB,
  maxRemoteParticipants: 2000,
  maxRemoteEndpoints: 50_000,
  maxDiscoveryBytes: 48 * MIB,
};

// The published declarations leave internal options out, so only names that exist may be picked.
type Optional = keyof NetworkOptions &
  ('name' | 'interfaces' | 'announcedAddress' | 'maxDatagramSize' | 'capture' | 'lingers');

export interface Settings
  extends Required<Omit<NetworkOptions, Optional | 'limits' | 'peers'>>, Pick<NetworkOptions, Optional> {
  limits: NetworkLimits;
  peers: { host: string; port?: number }[];
}

export function refuse(name: string, value: unknown, allowed: string): never {
  const shown = typeof value === 'string' || Array.isArray(value) ? JSON.stringify(value) : String(value);
  throw new OptionError(`${name} is ${shown}, but must be ${allowed}`);
}

type Rule = [accepts: (value: unknown) => boolean, allowed: string];

const integer = (low: number, high: number): Rule => [
  (value) => Number.isInteger(value) && (value as number) >= low && (value as number) <= high,
  `an integer from ${low} to ${high}`,
];
const flag: Rule = [(value) => typeof value === 'boolean', 'true or false'];
const callback: Rule = [(value) => typeof value === 'function', 'a function'];
const text: Rule = [
  (value) => typeof value === 'string' && value.length <= 255,
  'a string of up to 255 characters',
];
const list = (accepts: (item: unknown) => boolean, least: number, allowed: string): Rule => [
  (value) => Array.isArray(value) && value.length >= least && value.every(accepts),
  allowed,
];
const isName = (item: unknown): boolean => typeof item === 'string' && item !== '';

const rules: Record<keyof NetworkOptions, Rule> = {
  domainId: integer(0, 232),
  domainTag: text,
  name: text,
  userData: [
    (value) => value instanceof Uint8Array && value.length <= 60_000,
    'a Uint8Array of up to 60000 bytes',
  ],
  interfaces: list(isName, 1, 'a list of one or more interface names or addresses'),
  peers: list(isName, 0, 'a list of hosts'),
  multicast: flag,
  localhostOnly: flag,
  localDiscovery: flag,
  busyPolling: flag,
  families: list((item) => item === 'ipv4' || item === 'ipv6', 1, 'a list of "ipv4", "ipv6" or both'),
  announcedAddress: [(value) => typeof value === 'string' && isIP(value) !== 0, 'an IP address'],
  maxParticipantIndex: integer(0, 1000),
  leaseDuration: [(value) => typeof value === 'number' && value >= 100, 'at least 100 milliseconds'],
  announcementPeriod: integer(10, 3_600_000),
  maxDatagramSize: integer(512, 65_507),
  socketBufferSize: integer(1 << 14, 1 << 30),
  limits: [(value) => typeof value === 'object' && value !== null, 'an object'],
  capture: callback,
  lingers: callback,
};

function parsePeer(peer: string): Settings['peers'][number] {
  if (isIP(peer) === 6) return { host: peer };
  const match = /^(?:\[([^\]]+)\]|([\w.-]+))(?::(\d+))?$/.exec(peer);
  const port = match?.[3] === undefined ? undefined : Number(match[3]);
  if (!match || port === 0 || (port ?? 0) > 65535)
    refuse('a peer', peer, 'host, host:port or [v6 address]:port');
  return { host: match[1] ?? match[2], port };
}

/** A misspelt `localhostOnly` or `domainId` would otherwise join a network that was not meant. */
function refuseUnknown(given: object, known: object, prefix: string): void {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || Object.hasOwn(known, name)) continue;
    const nearest = nearestName(name, Object.keys(known));
    const hint = nearest ? `; did you mean ${prefix}${nearest}?` : '';
    throw new OptionError(`${JSON.stringify(prefix + name)} is not an option of a participant${hint}`);
  }
}

function resolveLimits(given: Partial<NetworkLimits> = {}): NetworkLimits {
  refuseUnknown(given, defaultLimits, 'limits.');
  const limits = { ...defaultLimits };
  const [accepts, allowed] = integer(1, 2 ** 31 - 1);
  for (const name of Object.keys(limits) as (keyof NetworkLimits)[]) {
    const value = given[name];
    if (value !== undefined) limits[name] = accepts(value) ? value : refuse(`limits.${name}`, value, allowed);
  }
  if (given.maxPendingBytes === undefined) {
    limits.maxPendingBytes = Math.max(limits.maxPendingBytes, 2 * limits.maxSampleSize);
  } else if (given.maxSampleSize === undefined) {
    limits.maxSampleSize = Math.min(limits.maxSampleSize, Math.ceil(limits.maxPendingBytes / 2));
  } else if (limits.maxPendingBytes < 2 * limits.maxSampleSize) {
    refuse('limits.maxPendingBytes', limits.maxPendingBytes, 'at least twice limits.maxSampleSize');
  }
  return limits;
}

export function resolveSettings(options: NetworkOptions): Settings {
  refuseUnknown(options, rules, '');
  for (const [name, [accepts, allowed]] of Object.entries(rules)) {
    const value = options[name as keyof NetworkOptions];
    if (value !== undefined && !accepts(value)) refuse(name, value, allowed);
  }
  const localhostOnly = options.localhostOnly ?? false;
  const leaseDuration = options.leaseDuration ?? Math.max(10_000, 4 * (options.announcementPeriod ?? 0));
  const announcementPeriod = options.announcementPeriod ?? Math.min(2500, leaseDuration / 4);
  if (announcementPeriod >= leaseDuration)
    refuse('announcementPeriod', announcementPeriod, 'less than leaseDuration');
  return {
    ...options,
    domainId: options.domainId ?? 0,
    domainTag: options.domainTag ?? '',
    userData: options.userData ?? new Uint8Array(0),
    peers: (options.peers ?? []).map(parsePeer),
    multicast: !localhostOnly && (options.multicast ?? true),
    localhostOnly,
    localDiscovery: options.localDiscovery ?? true,
    busyPolling: options.busyPolling ?? true,
    families: [...new Set(options.families ?? (['ipv4'] as const))],
    // The last index whose ports lie below those of the next domain.
    maxParticipantIndex: options.maxParticipantIndex ?? 119,
    leaseDuration,
    announcementPeriod,
    maxDatagramSize: options.maxDatagramSize && Math.min(options.maxDatagramSize, LARGEST_DATAGRAM),
    socketBufferSize: options.socketBufferSize ?? 4 * MIB,
    limits: resolveLimits(options.limits),
  };
}
