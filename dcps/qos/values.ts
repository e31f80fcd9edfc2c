/** Checks the value of each policy, and brings it to its one form. */
import { isIP } from 'node:net';
import { nearestName } from '../../xtypes/index.js';
import { QosError, show } from '../core/errors.js';
import type { AllPolicies, Property } from './options.js';

/** `current` supplies the fields that a partial value leaves out. */
type Parser<T> = (value: unknown, name: string, current: T) => T;

const INT32_MAX = 2 ** 31 - 1;
/** An announcement's parameter has a 16-bit length. */
const MAX_OCTETS = 65_000;

function refuse(name: string, expected: string, value: unknown): never {
  throw new QosError('bad-parameter', `${name} must be ${expected}, not ${show(value)}`);
}

export function refuseName(name: string, owner: string, known: readonly string[]): never {
  const nearest = nearestName(name, known);
  const hint = nearest ? `did you mean ${nearest}?` : `it has ${known.join(', ')}`;
  throw new QosError('bad-parameter', `${show(name)} is not an option of ${owner}; ${hint}`);
}

export function entriesOf(value: unknown, name: string): [string, unknown][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) refuse(name, 'an object', value);
  return Object.entries(value).filter(([, field]) => field !== undefined);
}

function oneOf<const T extends string>(...kinds: T[]): (value: unknown, name: string) => T {
  return (value, name) =>
    kinds.includes(value as T) ? (value as T) : refuse(name, kinds.map(show).join(' or '), value);
}

function record<T extends object>(fields: { [K in keyof T]: Parser<T[K]> }): Parser<T> {
  return (value, name, current) => {
    const result = { ...current };
    for (const [field, given] of entriesOf(value, name)) {
      if (!Object.hasOwn(fields, field)) refuseName(field, name, Object.keys(fields));
      const key = field as keyof T;
      result[key] = fields[key](given, `${name}.${field}`, current[key]);
    }
    return Object.freeze(result);
  };
}

function isWhole(value: unknown, min: number, max: number): value is number {
  return Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
}

export function flag(value: unknown, name: string): boolean {
  return typeof value === 'boolean' ? value : refuse(name, 'true or false', value);
}

export function duration(value: unknown, name: string): number {
  if (typeof value === 'number' && value >= 0 && (value < INT32_MAX * 1000 || value === Infinity))
    return value;
  return refuse(name, 'a number of milliseconds from 0 to 68 years, or Infinity', value);
}

function lease(value: unknown, name: string): number {
  return value === 0 ? refuse(name, 'more than 0', value) : duration(value, name);
}

function limit(value: unknown, name: string, _current?: unknown, max = INT32_MAX): number {
  return value === Infinity || isWhole(value, 1, max)
    ? value
    : refuse(name, 'a whole number from 1, or Infinity', value);
}

export function byteLimit(value: unknown, name: string): number {
  return limit(value, name, undefined, Number.MAX_SAFE_INTEGER);
}

function int32(value: unknown, name: string): number {
  return isWhole(value, -INT32_MAX - 1, INT32_MAX) ? value : refuse(name, 'a 32-bit whole number', value);
}

function history(value: unknown, name: string): number | 'keep-all' {
  return value === 'keep-all' || isWhole(value, 1, INT32_MAX)
    ? value
    : refuse(name, 'a depth from 1, or "keep-all"', value);
}

export function octets(value: unknown, name: string): Uint8Array {
  const bytes = typeof value === 'string' ? new TextEncoder().encode(value) : value;
  if (!(bytes instanceof Uint8Array)) refuse(name, 'a Uint8Array or a string', value);
  if (bytes.length > MAX_OCTETS) refuse(`The length of ${name}`, `at most ${MAX_OCTETS} bytes`, bytes.length);
  return new Uint8Array(bytes);
}

function text(value: unknown, name: string): string {
  return typeof value === 'string' && !value.includes('\0')
    ? value
    : refuse(name, 'a string without NUL', value);
}

function listOf<T>(item: (value: unknown, name: string) => T): (value: unknown, name: string) => T[] {
  return (value, name) =>
    (Array.isArray(value) ? (value as unknown[]) : [value]).map((one) => item(one, name));
}

/** On the wire each string has a length, a NUL and padding. */
function announceable<T>(items: T[], name: string, strings: (item: T) => string[]): T[] {
  const bytes = items.flatMap(strings).reduce((sum, string) => sum + Buffer.byteLength(string) + 8, 0);
  return bytes <= MAX_OCTETS ? items : refuse(`The size of ${name}`, `at most ${MAX_OCTETS} bytes`, bytes);
}

function property(value: unknown, name: string): Property {
  const fields = Object.fromEntries(entriesOf(value, `Each of ${name}`));
  return { name: text(fields.name, `${name}[].name`), value: text(fields.value, `${name}[].value`) };
}

function multicastGroup(value: unknown, name: string): string {
  const isGroup =
    typeof value === 'string' && isIP(value) !== 0 && /^(22[4-9]\.|23\d\.|ff\w\w:)/i.test(value);
  return isGroup ? value : refuse(name, 'a multicast address such as "239.255.0.2"', value);
}

const limits = { maxSamples: limit, maxInstances: limit, maxSamplesPerInstance: limit };
const liveliness = record<AllPolicies['liveliness']>({
  kind: oneOf('automatic', 'manual-by-participant', 'manual-by-topic'),
  leaseDuration: lease,
});
const representations = listOf(oneOf('xcdr1', 'xcdr2'));

export const parsers: { [K in keyof AllPolicies]: Parser<AllPolicies[K]> } = {
  reliability: oneOf('best-effort', 'reliable'),
  maxBlockingTime: duration,
  durability: oneOf('volatile', 'transient-local', 'transient', 'persistent'),
  durabilityService: record<AllPolicies['durabilityService']>({ cleanupDelay: duration, history, ...limits }),
  history,
  resourceLimits: record<AllPolicies['resourceLimits']>(limits),
  deadline: duration,
  latencyBudget: duration,
  liveliness: (value, name, current) =>
    liveliness(typeof value === 'string' ? { kind: value } : value, name, current),
  ownership: oneOf('shared', 'exclusive'),
  ownershipStrength: int32,
  destinationOrder: oneOf('by-reception', 'by-source'),
  lifespan: lease,
  timeBasedFilter: duration,
  partition: (value, name) => announceable(listOf(text)(value, name), name, (partition) => [partition]),
  presentation: record<AllPolicies['presentation']>({
    accessScope: oneOf('instance', 'topic', 'group'),
    coherentAccess: flag,
    orderedAccess: flag,
  }),
  transportPriority: int32,
  autodispose: flag,
  dataRepresentation: (value, name) => {
    const list = representations(value, name);
    return list.length > 0 ? list : refuse(name, 'at least one representation', value);
  },
  typeConsistency: record<AllPolicies['typeConsistency']>({
    allowTypeCoercion: flag,
    ignoreSequenceBounds: flag,
    ignoreStringBounds: flag,
    ignoreMemberNames: flag,
    preventTypeWidening: flag,
    forceTypeValidation: flag,
  }),
  userData: octets,
  topicData: octets,
  groupData: octets,
  autoenable: flag,
  properties: (value, name) => announceable(listOf(property)(value, name), name, Object.values),
  maxWaitingBytes: byteLimit,
  autopurgeNoWriterDelay: duration,
  autopurgeDisposedDelay: duration,
  ignoreLocal: flag,
  multicast: multicastGroup,
  maxCacheBytes: byteLimit,
  maxCacheInstances: limit,
};
