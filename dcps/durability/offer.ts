/** What the service keeps of a writer, and of each of its changes. */
import {
  defaultPolicies,
  encodePolicies,
  type EndpointData,
  type EndpointPolicies,
} from '../../rtps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import type { SampleIdentity } from '../core/inline-qos.js';
import type { Time } from '../publication/write-options.js';

/** All that a reader needs of a writer's announcement. Writers with equal offers share a relay. */
export interface Offer {
  topicName: string;
  typeName: string;
  keyed: boolean;
  qos: EndpointPolicies;
  /** Absent if the writer offers none. */
  type: TypeSupport | undefined;
}

/** A sample, or the disposal of an instance. */
export interface Change {
  origin: SampleIdentity;
  time: Time;
  disposal: boolean;
  /** As the writer sent it. */
  keyHash: Uint8Array | undefined;
  /** With its encapsulation header. That of a disposal is the key, and may be absent. */
  payload: Buffer | undefined;
}

export function offerOf({ topicName, typeName, keyed, qos }: EndpointData, type?: TypeSupport): Offer {
  const { history, resourceLimits, maxBlockingTime, transportPriority, userData, groupData } =
    defaultPolicies('writer');
  const kept: EndpointPolicies = {
    ...qos,
    ...{ history, resourceLimits, maxBlockingTime, transportPriority, userData, groupData },
    autodispose: false,
    partition: [...new Set(qos.partition)].sort(),
    dataRepresentation: qos.dataRepresentation.slice(0, 1),
  };
  return { topicName, typeName, keyed, qos: kept, type };
}

/** Equal for the offers whose samples share instances. */
export function archiveKeyOf({ topicName, typeName, keyed, qos }: Offer): string {
  const partition = qos.partition.length > 0 ? qos.partition : [''];
  return JSON.stringify([topicName, typeName, keyed, partition, qos.durability]);
}

/** Equal for equal offers of one archive. */
export function relayKeyOf({ qos, type }: Offer): string {
  return `${type?.typeIds.complete} ${Buffer.from(encodePolicies(qos)).toString('base64')}`;
}
