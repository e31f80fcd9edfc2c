import type { TopicQos } from '../dcps/index.js';
import { checkOptions, RosError, suggestion } from './errors.js';

/** The policies that ROS 2 exposes. Durations are milliseconds. */
export interface RosQos {
  reliability?: 'reliable' | 'best-effort';
  durability?: 'volatile' | 'transient-local';
  /** A depth, or `keep-all`. */
  history?: number | 'keep-all';
  deadline?: number;
  /** For publishers; subscriptions ignore it. */
  lifespan?: number;
  liveliness?: 'automatic' | 'manual-by-topic';
  leaseDuration?: number;
}

/** ROS 2's standard profiles. Spread one to change a policy. */
export const qosProfiles = {
  default: { reliability: 'reliable', durability: 'volatile', history: 10 },
  'sensor-data': { reliability: 'best-effort', durability: 'volatile', history: 5 },
  services: { reliability: 'reliable', durability: 'volatile', history: 10 },
  parameters: { reliability: 'reliable', durability: 'volatile', history: 1000 },
  'parameter-events': { reliability: 'reliable', durability: 'volatile', history: 1000 },
  rosout: { reliability: 'reliable', durability: 'transient-local', history: 1000, lifespan: 10_000 },
  'action-status': { reliability: 'reliable', durability: 'transient-local', history: 1 },
  clock: { reliability: 'best-effort', durability: 'volatile', history: 1 },
  'system-default': { reliability: 'reliable', durability: 'volatile', history: 1 },
} as const satisfies Record<string, RosQos>;

/** A profile's name, a depth, or changes to the default profile. */
export type QosChoice = keyof typeof qosProfiles | number | RosQos;

const policies = [
  'reliability',
  'durability',
  'history',
  'deadline',
  'lifespan',
  'liveliness',
  'leaseDuration',
];

export function resolveQos(choice: QosChoice = 'default'): RosQos {
  if (typeof choice === 'number') return { ...qosProfiles.default, history: choice };
  if (typeof choice === 'string') {
    if (Object.hasOwn(qosProfiles, choice)) return qosProfiles[choice];
    const names = Object.keys(qosProfiles);
    throw new RosError(
      `There is no QoS profile ${choice}.${suggestion(choice, names) || ` There are ${names.join(', ')}.`}`,
    );
  }
  if ('depth' in choice) throw new RosError('A ROS QoS has no option depth. Did you mean history?');
  checkOptions('A ROS QoS', choice, policies);
  return {
    ...qosProfiles.default,
    ...Object.fromEntries(Object.entries(choice).filter(([, value]) => value !== undefined)),
  };
}

export function ddsQos(side: 'writer' | 'reader', choice?: QosChoice): TopicQos {
  const { liveliness = 'automatic', leaseDuration = Infinity, lifespan, ...shared } = resolveQos(choice);
  const qos = { ...shared, liveliness: { kind: liveliness, leaseDuration } };
  return side === 'writer' ? { ...qos, lifespan } : qos;
}
