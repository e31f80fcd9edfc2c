/** Which entity has which policy, and which combinations and changes are allowed (DDS 1.4 §2.2.3). */
import { isDeepStrictEqual } from 'node:util';
import { defaultPolicies, type History, type ResourceLimits } from '../../rtps/index.js';
import { QosError } from '../core/errors.js';
import type { AllPolicies, GroupQos, ReaderOptions } from './options.js';
import { entriesOf, parsers, refuseName } from './values.js';

type PolicyName = keyof AllPolicies;
export type QosOwner = 'topic' | 'publisher' | 'subscriber' | 'writer' | 'reader';

const COMMON: PolicyName[] = [
  'reliability',
  'maxBlockingTime',
  'durability',
  'history',
  'resourceLimits',
  'deadline',
  'latencyBudget',
  'liveliness',
  'ownership',
  'destinationOrder',
  'dataRepresentation',
];
const OFFERED: PolicyName[] = ['lifespan', 'transportPriority', 'durabilityService'];
const GROUP: PolicyName[] = ['partition', 'presentation', 'groupData', 'autoenable'];

const POLICIES: Record<QosOwner, PolicyName[]> = {
  topic: [...COMMON, ...OFFERED, 'topicData'],
  publisher: GROUP,
  subscriber: GROUP,
  writer: [
    ...COMMON,
    ...OFFERED,
    'ownershipStrength',
    'autodispose',
    'userData',
    'properties',
    'maxWaitingBytes',
  ],
  reader: [
    ...COMMON,
    'timeBasedFilter',
    'typeConsistency',
    'autopurgeNoWriterDelay',
    'autopurgeDisposedDelay',
    'userData',
    'properties',
    'ignoreLocal',
    'multicast',
    'maxCacheBytes',
    'maxCacheInstances',
  ],
};

const IMMUTABLE: PolicyName[] = [
  'reliability',
  'durability',
  'durabilityService',
  'history',
  'resourceLimits',
  'liveliness',
  'ownership',
  'destinationOrder',
  'presentation',
  'dataRepresentation',
  'typeConsistency',
  'ignoreLocal',
  'multicast',
];

function pick(policies: Partial<AllPolicies>, owner: QosOwner): Partial<AllPolicies> {
  return Object.fromEntries(
    Object.entries(policies).filter(([name]) => POLICIES[owner].includes(name as PolicyName)),
  );
}

/** The specification's defaults for an entity, under those of the `overrides` that it has. */
export function defaultQos<Qos>(owner: QosOwner, overrides: Partial<AllPolicies> = {}): Qos {
  const all: AllPolicies = {
    ...defaultPolicies(owner === 'writer' ? 'writer' : 'reader'),
    maxBlockingTime: Infinity,
    autoenable: true,
    properties: [],
    maxWaitingBytes: 64 * 2 ** 20,
    autopurgeNoWriterDelay: Infinity,
    autopurgeDisposedDelay: Infinity,
    ignoreLocal: false,
    multicast: undefined,
    maxCacheBytes: undefined,
    maxCacheInstances: undefined,
    ...overrides,
  };
  return pick(all, owner) as Qos;
}

/** Returns `current` with the changes made. Throws a QosError, and then nothing has changed. */
export function applyQos<Qos extends Partial<AllPolicies>>(
  owner: QosOwner,
  current: Qos,
  changes: unknown,
  enabled = false,
): Qos {
  const result: Partial<Record<PolicyName, unknown>> = { ...current };
  for (const [key, value] of entriesOf(changes, `The options of a ${owner}`)) {
    const name = key as PolicyName;
    if (!POLICIES[owner].includes(name)) refuseForeign(name, owner);
    result[name] = parsers[name](value, name, current[name] as never);
    if (enabled && IMMUTABLE.includes(name) && !isDeepStrictEqual(result[name], current[name])) {
      throw new QosError(
        'immutable-policy',
        `${name} cannot change once a ${owner} is enabled; create a new ${owner}`,
      );
    }
  }
  checkConsistency(result as Qos);
  return Object.freeze(result) as Qos;
}

/** Separates the short form's options into those of the group and those of the endpoint. */
export function splitGroupQos<Options>(options: Options & GroupQos): { group: GroupQos; own: Options } {
  const entries = entriesOf(options, 'The options');
  const part = (ofGroup: boolean): object =>
    Object.fromEntries(entries.filter(([name]) => GROUP.includes(name as PolicyName) === ofGroup));
  return { group: part(true), own: part(false) as Options };
}

function refuseForeign(name: PolicyName, owner: QosOwner): never {
  const owners = (Object.keys(POLICIES) as QosOwner[]).filter((other) => POLICIES[other].includes(name));
  if (owners.length === 0) {
    refuseName(
      name,
      `a ${owner}`,
      owner === 'topic' ? POLICIES.topic : [...new Set([...POLICIES[owner], ...GROUP])],
    );
  }
  throw new QosError('bad-parameter', `${name} is a policy of a ${owners.join(' or ')}, not of a ${owner}`);
}

function inconsistent(first: string, a: number, second: string, b: number): never {
  throw new QosError('inconsistent-policy', `${first} (${a}) must not be more than ${second} (${b})`);
}

function checkLimits(
  historyName: string,
  history: History,
  limitsName: string,
  limits: ResourceLimits,
): void {
  const { maxSamples, maxSamplesPerInstance: perInstance } = limits;
  if (perInstance !== Infinity && perInstance > maxSamples) {
    inconsistent(`${limitsName}.maxSamplesPerInstance`, perInstance, `${limitsName}.maxSamples`, maxSamples);
  }
  if (history === 'keep-all') return;
  if (history > perInstance)
    inconsistent(historyName, history, `${limitsName}.maxSamplesPerInstance`, perInstance);
  if (history > maxSamples) inconsistent(historyName, history, `${limitsName}.maxSamples`, maxSamples);
}

function checkConsistency(qos: Partial<AllPolicies>): void {
  const {
    history,
    resourceLimits,
    durabilityService: service,
    deadline = Infinity,
    timeBasedFilter = 0,
  } = qos;
  if (history && resourceLimits) checkLimits('history', history, 'resourceLimits', resourceLimits);
  if (service) checkLimits('durabilityService.history', service.history, 'durabilityService', service);
  if (timeBasedFilter > deadline) inconsistent('timeBasedFilter', timeBasedFilter, 'deadline', deadline);
}

/** Throws what creating a reader would, for callers that create theirs later. */
export function checkReaderOptions(options: ReaderOptions & GroupQos): void {
  applyQos('reader', defaultQos<Partial<AllPolicies>>('reader'), splitGroupQos(options).own);
}
