/** Whether what a writer offers satisfies what a reader requests (DDS 1.4 §2.2.3), and why not. */
import type { EndpointData, EndpointPolicies, Liveliness, Presentation } from '../../rtps/index.js';
import { show } from '../core/errors.js';
import { partitionsMatch } from './partition.js';

/** The specification's QosPolicyId of each policy that must agree. */
export const POLICY_IDS = {
  durability: 2,
  presentation: 3,
  deadline: 4,
  latencyBudget: 5,
  ownership: 6,
  liveliness: 8,
  reliability: 11,
  destinationOrder: 12,
  dataRepresentation: 23,
} as const;

export type RequestedPolicy = keyof typeof POLICY_IDS;
/** What keeps a writer and a reader apart: a QoS policy, or a property of their topics. */
export type MismatchPolicy = RequestedPolicy | 'partition' | 'topicName' | 'typeName' | 'topicKind' | 'type';

/** One reason why a writer and a reader do not match. */
export interface Mismatch {
  policy: MismatchPolicy;
  /** The writer's value. */
  offered: string;
  /** The reader's value. */
  requested: string;
  fix: string;
  /** One sentence with the topic and all of the above. */
  message: string;
}

interface Rule {
  satisfies(offered: EndpointPolicies, requested: EndpointPolicies): boolean;
  show(qos: EndpointPolicies, side: 'writer' | 'reader'): string;
}

const DURABILITY = ['volatile', 'transient-local', 'transient', 'persistent'];
const LIVELINESS = ['automatic', 'manual-by-participant', 'manual-by-topic'];
const SCOPES = ['instance', 'topic', 'group'];

const atLeast = (order: string[], offered: string, requested: string): boolean =>
  order.indexOf(offered) >= order.indexOf(requested);
/** The wire counts in 2^-32 s and peers round differently, so durations within 10 ns are equal. */
const within = (offered: number, requested: number): boolean => offered <= requested + 1e-5;
const showTime = (ms: number): string => (ms === Infinity ? 'Infinity' : `${Number(ms.toFixed(5))} ms`);
const showLiveliness = ({ kind, leaseDuration }: Liveliness): string =>
  `${kind} (lease ${showTime(leaseDuration)})`;
const showPresentation = (p: Presentation): string =>
  `${p.accessScope} scope${p.coherentAccess ? ', coherent' : ''}${p.orderedAccess ? ', ordered' : ''}`;
const representations = (qos: EndpointPolicies): readonly string[] =>
  qos.dataRepresentation.length > 0 ? qos.dataRepresentation : ['xcdr1'];

function ranked(policy: 'reliability' | 'durability' | 'destinationOrder', order: string[]): Rule {
  return { satisfies: (o, r) => atLeast(order, o[policy], r[policy]), show: (qos) => qos[policy] };
}

function timed(policy: 'deadline' | 'latencyBudget'): Rule {
  return { satisfies: (o, r) => within(o[policy], r[policy]), show: (qos) => showTime(qos[policy]) };
}

const RULES: Record<RequestedPolicy, Rule> = {
  reliability: ranked('reliability', ['best-effort', 'reliable']),
  durability: ranked('durability', DURABILITY),
  presentation: {
    satisfies: ({ presentation: o }, { presentation: r }) =>
      atLeast(SCOPES, o.accessScope, r.accessScope) &&
      (o.coherentAccess || !r.coherentAccess) &&
      (o.orderedAccess || !r.orderedAccess),
    show: (qos) => showPresentation(qos.presentation),
  },
  deadline: timed('deadline'),
  latencyBudget: timed('latencyBudget'),
  ownership: { satisfies: (o, r) => o.ownership === r.ownership, show: (qos) => qos.ownership },
  liveliness: {
    satisfies: ({ liveliness: o }, { liveliness: r }) =>
      atLeast(LIVELINESS, o.kind, r.kind) && within(o.leaseDuration, r.leaseDuration),
    show: (qos) => showLiveliness(qos.liveliness),
  },
  destinationOrder: ranked('destinationOrder', ['by-reception', 'by-source']),
  dataRepresentation: {
    satisfies: (o, r) => representations(r).includes(representations(o)[0]),
    show: (qos, side) => (side === 'writer' ? representations(qos)[0] : representations(qos).join(' or ')),
  },
};

function mismatch(
  writer: EndpointData,
  policy: MismatchPolicy,
  offered: string,
  requested: string,
  fix: string,
): Mismatch {
  const message = `Topic ${show(writer.topicName)}: the writer offers ${policy} ${offered} and the reader requests ${requested}; ${fix}`;
  return { policy, offered, requested, fix, message };
}

export function incompatiblePolicies(writer: EndpointData, reader: EndpointData): Mismatch[] {
  return (Object.keys(RULES) as RequestedPolicy[])
    .filter((policy) => !RULES[policy].satisfies(writer.qos, reader.qos))
    .map((policy) => {
      const offered = RULES[policy].show(writer.qos, 'writer');
      const requested = RULES[policy].show(reader.qos, 'reader');
      const fix = `set the reader's ${policy} to ${offered}, or the writer's to ${requested}`;
      return mismatch(writer, policy, offered, requested, fix);
    });
}

export function partitionMismatch(writer: EndpointData, reader: EndpointData): Mismatch | undefined {
  if (partitionsMatch(writer.qos.partition, reader.qos.partition)) return undefined;
  const names = ({ qos }: EndpointData): string =>
    qos.partition.length > 0 ? show(qos.partition) : '"" (the default)';
  return mismatch(writer, 'partition', names(writer), names(reader), 'put both in one partition');
}

export function topicKindMismatch(writer: EndpointData, reader: EndpointData): Mismatch | undefined {
  if (writer.keyed === reader.keyed) return undefined;
  const kind = ({ keyed }: EndpointData): string => (keyed ? 'WITH_KEY' : 'NO_KEY');
  return mismatch(
    writer,
    'topicKind',
    kind(writer),
    kind(reader),
    'mark the same members @key in both types',
  );
}

/**
 * Why a writer and a reader do not match, as far as their announcements tell; empty if they do. Where both
 * announce type information, the types decide and not their names: see `DomainParticipant.resolveType`.
 */
export function explainMismatch(writer: EndpointData, reader: EndpointData): Mismatch[] {
  const named = (field: 'topicName' | 'typeName', fix: string): Mismatch | undefined =>
    writer[field] === reader[field]
      ? undefined
      : mismatch(writer, field, show(writer[field]), show(reader[field]), fix);
  const typesDecide = writer.typeInformation !== undefined && reader.typeInformation !== undefined;
  return [
    named('topicName', 'use one topic name on both sides'),
    typesDecide ? undefined : named('typeName', 'use one type name on both sides'),
    topicKindMismatch(writer, reader),
    partitionMismatch(writer, reader),
    ...incompatiblePolicies(writer, reader),
  ].filter((found) => found !== undefined);
}
