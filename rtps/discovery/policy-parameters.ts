/** The QoS policies as parameters: one table for both directions. */
import { isDeepStrictEqual } from 'node:util';
import { PID } from '../messages/parameter-ids.js';
import type { ParameterList, ValueReader } from '../messages/parameter-reader.js';
import type { ParameterWriter } from '../messages/parameter-writer.js';
import { defaultPolicies, type EndpointPolicies, type History, type ResourceLimits } from '../policies.js';

type Side = 'writer' | 'reader';

interface PolicyParameter {
  id: number;
  side?: Side;
  /** Sent even at its default, because vendors disagree on that. */
  always?: boolean;
  fields: (keyof EndpointPolicies)[];
  write(value: ParameterWriter, qos: EndpointPolicies): void;
  read(value: ValueReader, inNanoseconds: boolean): Partial<EndpointPolicies>;
}

function policy<K extends keyof EndpointPolicies>(
  field: K & keyof typeof PID,
  write: (value: ParameterWriter, policy: EndpointPolicies[K]) => void,
  read: (value: ValueReader, inNanoseconds: boolean) => EndpointPolicies[K],
  side?: Side,
): PolicyParameter {
  return {
    id: PID[field],
    side,
    fields: [field],
    write: (value, qos) => write(value, qos[field]),
    read: (value, inNanoseconds) => ({ [field]: read(value, inNanoseconds) }),
  };
}

const duration = (
  field: 'deadline' | 'latencyBudget' | 'lifespan' | 'timeBasedFilter',
  side?: Side,
): PolicyParameter =>
  policy(
    field,
    (value, milliseconds) => value.duration(milliseconds),
    (value, inNanoseconds) => value.duration(inNanoseconds),
    side,
  );

const octets = (field: 'userData' | 'topicData' | 'groupData'): PolicyParameter =>
  policy(
    field,
    (value, bytes) => value.octets(bytes),
    (value) => value.octets(),
  );

const integer = (field: 'ownershipStrength' | 'transportPriority'): PolicyParameter =>
  policy(
    field,
    (value, number) => value.int32(number),
    (value) => value.int32(),
    'writer',
  );

function kind<K extends 'durability' | 'ownership' | 'destinationOrder'>(
  field: K,
  kinds: EndpointPolicies[K][],
): PolicyParameter {
  return policy<K>(
    field,
    (value, chosen) => value.int32(kinds.indexOf(chosen)),
    (value) => value.kind(kinds, field),
  );
}

const livelinessKinds = ['automatic', 'manual-by-participant', 'manual-by-topic'] as const;
const accessScopes = ['instance', 'topic', 'group'] as const;
const representations = ['xcdr1', 'xml', 'xcdr2'] as const;

const writeHistory = (value: ParameterWriter, history: History): ParameterWriter =>
  history === 'keep-all' ? value.int32(1).int32(1) : value.int32(0).int32(history);

function readHistory(value: ValueReader): History {
  const [keepAll, depth] = [value.int32() === 1, value.int32()];
  return keepAll ? 'keep-all' : Math.max(1, depth);
}

function writeLimits(value: ParameterWriter, limits: ResourceLimits): void {
  for (const limit of [limits.maxSamples, limits.maxInstances, limits.maxSamplesPerInstance]) {
    value.int32(limit > 0x7fffffff ? -1 : limit);
  }
}

/** Fast DDS writes 0 for no limit. */
function readLimits(value: ValueReader): ResourceLimits {
  const limit = (): number => Math.max(0, value.int32()) || Infinity;
  return { maxSamples: limit(), maxInstances: limit(), maxSamplesPerInstance: limit() };
}

const table: PolicyParameter[] = [
  {
    id: PID.reliability,
    always: true,
    fields: ['reliability', 'maxBlockingTime'],
    write: (value, qos) => value.int32(qos.reliability === 'reliable' ? 2 : 1).duration(qos.maxBlockingTime),
    read: (value, inNanoseconds) => ({
      reliability: value.uint32() >= 2 ? 'reliable' : 'best-effort',
      maxBlockingTime: value.remaining >= 8 ? value.duration(inNanoseconds) : 100,
    }),
  },
  { ...kind('durability', ['volatile', 'transient-local', 'transient', 'persistent']), always: true },
  kind('ownership', ['shared', 'exclusive']),
  kind('destinationOrder', ['by-reception', 'by-source']),
  duration('deadline'),
  duration('latencyBudget'),
  duration('lifespan', 'writer'),
  duration('timeBasedFilter', 'reader'),
  integer('ownershipStrength'),
  integer('transportPriority'),
  octets('userData'),
  octets('topicData'),
  octets('groupData'),
  policy('history', writeHistory, readHistory),
  policy('resourceLimits', writeLimits, readLimits),
  policy(
    'durabilityService',
    (value, service) =>
      writeLimits(writeHistory(value.duration(service.cleanupDelay), service.history), service),
    (value, inNanoseconds) => ({
      cleanupDelay: value.duration(inNanoseconds),
      history: readHistory(value),
      ...readLimits(value),
    }),
    'writer',
  ),
  policy(
    'liveliness',
    (value, liveliness) =>
      value.int32(livelinessKinds.indexOf(liveliness.kind)).duration(liveliness.leaseDuration),
    (value, inNanoseconds) => ({
      kind: value.kind(livelinessKinds, 'liveliness'),
      leaseDuration: value.duration(inNanoseconds),
    }),
  ),
  policy(
    'partition',
    (value, names) => value.sequence(names, (name) => value.string(name)),
    (value) => value.sequence(() => value.string()),
  ),
  policy(
    'presentation',
    (value, { accessScope, coherentAccess, orderedAccess }) =>
      value.int32(accessScopes.indexOf(accessScope)).booleans(coherentAccess, orderedAccess),
    (value) => ({
      accessScope: value.kind(accessScopes, 'access scope'),
      coherentAccess: value.boolean(),
      orderedAccess: value.boolean(),
    }),
  ),
  policy(
    'dataRepresentation',
    (value, chosen) => value.sequence(chosen, (one) => value.int16(representations.indexOf(one))),
    (value) => {
      const ids = value.sequence(() => value.int16());
      return ids.length === 0 ? ['xcdr1'] : [...new Set(ids)].flatMap((id) => representations[id] ?? []);
    },
  ),
  policy(
    'typeConsistency',
    (value, rule) =>
      value
        .int16(Number(rule.allowTypeCoercion))
        .booleans(rule.ignoreSequenceBounds, rule.ignoreStringBounds, rule.ignoreMemberNames)
        .booleans(rule.preventTypeWidening, rule.forceTypeValidation),
    (value) => {
      // XTypes 1.1 had the kind alone.
      const flag = (fallback: boolean): boolean => (value.remaining > 0 ? value.boolean() : fallback);
      return {
        allowTypeCoercion: value.int16() !== 0,
        ignoreSequenceBounds: flag(true),
        ignoreStringBounds: flag(true),
        ignoreMemberNames: flag(false),
        preventTypeWidening: flag(false),
        forceTypeValidation: flag(false),
      };
    },
    'reader',
  ),
];

const applicable = (side: Side): PolicyParameter[] => table.filter((entry) => (entry.side ?? side) === side);

export function writePolicies(list: ParameterWriter, qos: EndpointPolicies, side: Side): void {
  const defaults = defaultPolicies(side);
  for (const entry of applicable(side)) {
    const changed = entry.fields.some((field) => !isDeepStrictEqual(qos[field], defaults[field]));
    if (changed || entry.always) list.add(entry.id, (value) => entry.write(value, qos));
  }
}

export function readPolicies(list: ParameterList, side: Side, inNanoseconds: boolean): EndpointPolicies {
  const qos = defaultPolicies(side);
  for (const entry of applicable(side)) {
    const value = list.get(entry.id);
    if (value) Object.assign(qos, entry.read(value, inNanoseconds));
  }
  return qos;
}
