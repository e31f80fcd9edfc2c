/** QoS in the XML dialect of Fast DDS's profiles. */
import type { XmlElement } from '@rgrove/parse-xml';
import type { EndpointQos } from './definition.js';
import { badXml, childrenOf, choiceAt, findAll, numberAt, textAt, textOf } from './xml-tree.js';

type Side = 'writer' | 'reader';

function durationAt(policy: XmlElement, path: string): number | undefined {
  const duration = findAll(policy, path).at(0);
  if (!duration) return undefined;
  if ([duration, ...childrenOf(duration)].some((part) => textOf(part).startsWith('DURATION_INFINI')))
    return Infinity;
  return (numberAt(duration, 'sec') ?? 0) * 1000 + (numberAt(duration, 'nanosec') ?? 0) / 1e6;
}

/** Bytes in hex, separated by dots. */
function bytesAt(policy: XmlElement): Uint8Array {
  const text = textAt(policy, 'value') ?? '';
  const bytes = text === '' ? [] : text.split('.');
  if (!bytes.every((byte) => /^[0-9a-f]{1,2}$/i.test(byte))) {
    throw badXml(`${policy.name}/value is "${text}"; it must be bytes in hex, separated by dots`);
  }
  return Uint8Array.from(bytes, (byte) => parseInt(byte, 16));
}

const tuning = (): EndpointQos => ({});

const policies: Record<string, (policy: XmlElement, side: Side) => EndpointQos> = {
  reliability: (policy) => ({
    reliability: choiceAt(policy, 'kind', { RELIABLE: 'reliable', BEST_EFFORT: 'best-effort' } as const),
  }),
  durability: (policy) => ({
    durability: choiceAt(policy, 'kind', {
      VOLATILE: 'volatile',
      TRANSIENT_LOCAL: 'transient-local',
      TRANSIENT: 'transient',
      PERSISTENT: 'persistent',
    } as const),
  }),
  liveliness: (policy) => ({
    liveliness: {
      kind:
        choiceAt(policy, 'kind', {
          AUTOMATIC: 'automatic',
          MANUAL_BY_PARTICIPANT: 'manual-by-participant',
          MANUAL_BY_TOPIC: 'manual-by-topic',
        } as const) ?? 'automatic',
      leaseDuration: durationAt(policy, 'lease_duration') ?? Infinity,
    },
  }),
  ownership: (policy) => ({
    ownership: choiceAt(policy, 'kind', { SHARED: 'shared', EXCLUSIVE: 'exclusive' } as const),
  }),
  destinationOrder: (policy) => ({
    destinationOrder: choiceAt(policy, 'kind', {
      BY_RECEPTION_TIMESTAMP: 'by-reception',
      BY_SOURCE_TIMESTAMP: 'by-source',
    } as const),
  }),
  deadline: (policy) => ({ deadline: durationAt(policy, 'period') }),
  latencyBudget: (policy) => ({ latencyBudget: durationAt(policy, 'duration') }),
  lifespan: (policy, side) => (side === 'writer' ? { lifespan: durationAt(policy, 'duration') } : {}),
  ownershipStrength: (policy, side) =>
    side === 'writer' ? { ownershipStrength: numberAt(policy, 'value') } : {},
  timeBasedFilter: (policy, side) =>
    side === 'reader' ? { timeBasedFilter: durationAt(policy, 'minimum_separation') } : {},
  partition: (policy) => ({ partition: findAll(policy, 'names/name').map(textOf) }),
  userData: (policy) => ({ userData: bytesAt(policy) }),
  groupData: (policy) => ({ groupData: bytesAt(policy) }),
  // These tune Fast DDS itself, and change nothing that a peer relies on.
  publishMode: tuning,
  data_sharing: tuning,
  disablePositiveAcks: tuning,
  disable_heartbeat_piggyback: tuning,
};

/** The policies that an element sets, under `qos` and `topic/historyQos`. */
export function readQos(element: XmlElement, side: Side): EndpointQos {
  const qos: EndpointQos = {};
  for (const policy of findAll(element, 'qos').flatMap(childrenOf)) {
    if (!Object.hasOwn(policies, policy.name)) throw badXml(`the QoS policy ${policy.name} is not supported`);
    Object.assign(qos, policies[policy.name](policy, side));
  }
  const keepAll = choiceAt(element, 'topic/historyQos/kind', { KEEP_ALL: true, KEEP_LAST: false });
  qos.history = keepAll ? 'keep-all' : numberAt(element, 'topic/historyQos/depth') || undefined;
  return Object.fromEntries(Object.entries(qos).filter(([, value]) => value !== undefined));
}
