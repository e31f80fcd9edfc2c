/** Participants and QoS in a few words, and in JSON. */
import { isDeepStrictEqual } from 'node:util';
import type { EndpointSummary, ParticipantSummary } from '../../dcps/diagnostics/index.js';
import { defaultPolicies, type EndpointPolicies } from '../../rtps/index.js';

/** Bytes are hex, and no limit is null. */
export function toJson(value: unknown): string {
  function plain(this: Record<string, unknown>, key: string, converted: unknown): unknown {
    const original = this[key];
    return original instanceof Uint8Array ? Buffer.from(original).toString('hex') : converted;
  }
  return JSON.stringify(value, plain);
}

export const vendorOf = ({ vendor, version }: ParticipantSummary): string =>
  version ? `${vendor} ${version}` : vendor;

/** Fast DDS gives every participant this name, unless the application chooses one. */
const PLACEHOLDER_NAME = 'RTPSParticipant';

export function nameOf({ name, process }: ParticipantSummary): string {
  return (name === PLACEHOLDER_NAME ? undefined : name) ?? process ?? '';
}

export function processOf({ pid, host }: ParticipantSummary): string {
  return [pid && `pid ${pid}`, host && `on ${host}`].filter(Boolean).join(' ');
}

export function showBytes(bytes: Uint8Array): string {
  const text = Buffer.from(bytes).toString('latin1').replace(/\0$/, '');
  return /^[ -~]*$/.test(text) ? JSON.stringify(text) : `0x${Buffer.from(bytes).toString('hex')}`;
}

export function showDuration(ms: number): string {
  if (ms === Infinity) return 'infinite';
  return ms < 1000 ? `${Number(ms.toFixed(3))} ms` : `${Number((ms / 1000).toFixed(3))} s`;
}

/** The members of a policy that are not at their defaults. */
function changedMembers(value: object, usual: object): string {
  return Object.entries(value)
    .filter(([name, member]) => member !== (usual as Record<string, unknown>)[name])
    .map(([name, member]) => `${name} ${String(member)}`)
    .join(', ');
}

type Wording = { [Name in keyof EndpointPolicies]?: (value: EndpointPolicies[Name]) => string };

/** Those that decide whether data comes. */
const BRIEF: Wording = {
  history: (depth) => (depth === 'keep-all' ? depth : `keep-last ${depth}`),
  partition: (names) => `partition ${names.map((name) => JSON.stringify(name)).join(' ')}`,
  deadline: (ms) => `deadline ${showDuration(ms)}`,
  latencyBudget: (ms) => `latency budget ${showDuration(ms)}`,
  liveliness: ({ kind, leaseDuration }) => `liveliness ${kind} (lease ${showDuration(leaseDuration)})`,
  ownership: (kind) => kind,
  ownershipStrength: (strength) => `strength ${strength}`,
  destinationOrder: (kind) => `ordered ${kind}`,
  lifespan: (ms) => `lifespan ${showDuration(ms)}`,
  timeBasedFilter: (ms) => `time filter ${showDuration(ms)}`,
  presentation: ({ accessScope, coherentAccess, orderedAccess }) =>
    `${coherentAccess ? 'coherent ' : ''}${orderedAccess ? 'ordered ' : ''}${accessScope} access`,
  dataRepresentation: (kinds) => kinds.join(' or ') || 'xcdr1',
};

const usual = defaultPolicies('writer');

const FULL: Wording = {
  ...BRIEF,
  maxBlockingTime: (ms) => `blocks ${showDuration(ms)}`,
  resourceLimits: (limits) => changedMembers(limits, usual.resourceLimits),
  durabilityService: (service) => `durability service (${changedMembers(service, usual.durabilityService)})`,
  typeConsistency: (rules) => changedMembers(rules, usual.typeConsistency),
  transportPriority: (priority) => `priority ${priority}`,
  autodispose: () => 'no autodispose',
  userData: (bytes) => `user data ${showBytes(bytes)}`,
  topicData: (bytes) => `topic data ${showBytes(bytes)}`,
  groupData: (bytes) => `group data ${showBytes(bytes)}`,
};

/** Reliability, durability, and whatever else is not the default. */
export function qosOf({ side, qos: announced, filter }: EndpointSummary, verbose: boolean): string {
  // A writer uses only the first of its representations.
  const qos = {
    ...announced,
    dataRepresentation: announced.dataRepresentation.slice(0, side === 'writer' ? 1 : undefined),
  };
  const isUsual = (name: keyof EndpointPolicies): boolean => {
    const value = qos[name];
    return value instanceof Uint8Array ? value.length === 0 : isDeepStrictEqual(value, usual[name]);
  };
  const wording = verbose ? FULL : BRIEF;
  const others = (Object.keys(wording) as (keyof EndpointPolicies)[])
    .filter((name) => !isUsual(name))
    .map((name) => (wording[name] as (value: unknown) => string)(qos[name]));
  const parameters = filter?.parameters.length ? ` with ${filter.parameters.join(', ')}` : '';
  const filtered = filter ? [`filter ${JSON.stringify(filter.expression)}${parameters}`] : [];
  return [qos.reliability, qos.durability, ...others, ...filtered].join(', ');
}
