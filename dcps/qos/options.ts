/** QoS as the application gives it. docs/qos.md describes each policy. Durations are milliseconds. */
import type {
  DestinationOrderKind,
  DurabilityKind,
  DurabilityServicePolicy,
  EndpointPolicies,
  History,
  Liveliness,
  LivelinessKind,
  OwnershipKind,
  Presentation,
  ReliabilityKind,
  ResourceLimits,
  TypeConsistency,
} from '../../rtps/index.js';
import type { Encoding } from '../../xtypes/index.js';

/** Bytes, or text to be sent as UTF-8. */
export type Octets = Uint8Array | string;

/** The policies that topics, writers and readers all have. */
export interface CommonQos {
  /** Writers are reliable by default, and readers best-effort. */
  reliability?: ReliabilityKind;
  /** How long `write` may be held back before it rejects; no limit by default. */
  maxBlockingTime?: number;
  durability?: DurabilityKind;
  /** How many samples of each instance are kept; 1 by default. */
  history?: History;
  resourceLimits?: Partial<ResourceLimits>;
  /** The longest time between two samples of an instance. */
  deadline?: number;
  latencyBudget?: number;
  liveliness?: LivelinessKind | Partial<Liveliness>;
  ownership?: OwnershipKind;
  destinationOrder?: DestinationOrderKind;
  /** A writer uses the first; a reader accepts all. */
  dataRepresentation?: Encoding | readonly Encoding[];
}

/** The policies that topics and writers have, and readers do not. */
export interface OfferedQos {
  /** How long a sample stays valid after its source timestamp. */
  lifespan?: number;
  /** A hint that is announced. */
  transportPriority?: number;
  durabilityService?: Partial<DurabilityServicePolicy>;
}

/** A topic's policies are the defaults of its writers and readers. */
export interface TopicQos extends CommonQos, OfferedQos {
  topicData?: Octets;
}

/** The policies of a publisher or subscriber. */
export interface GroupQos {
  /** Names, which may hold the wildcards `*`, `?` and `[...]`. */
  partition?: string | readonly string[];
  presentation?: Partial<Presentation>;
  groupData?: Octets;
  /** Whether writers or readers start when they are created; true by default. */
  autoenable?: boolean;
}

/** A name and value announced with an endpoint. */
export interface Property {
  name: string;
  value: string;
}

/** The policies and limits of a writer. docs/qos.md has their defaults. */
export interface WriterOptions extends CommonQos, OfferedQos {
  ownershipStrength?: number;
  /** Whether unregistering an instance, or closing the writer, disposes it too; true by default. */
  autodispose?: boolean;
  userData?: Octets;
  properties?: readonly Property[];
  /** Bytes of writes that may wait for room at one time; 64 MiB by default. */
  maxWaitingBytes?: number;
}

/** The policies and limits of a reader. docs/qos.md has their defaults. */
export interface ReaderOptions extends CommonQos {
  /** The shortest time between two samples of an instance. */
  timeBasedFilter?: number;
  typeConsistency?: Partial<TypeConsistency>;
  /** How long an instance without writers keeps its samples. */
  autopurgeNoWriterDelay?: number;
  /** How long a disposed instance keeps its samples. */
  autopurgeDisposedDelay?: number;
  userData?: Octets;
  properties?: readonly Property[];
  /** Whether to leave this participant's own writers unmatched. */
  ignoreLocal?: boolean;
  /** A multicast group on which to receive as well. */
  multicast?: string;
  /** Bytes of samples that the reader holds; 64 MiB by default for keep-all, 1 GiB for keep-last if the heap allows. */
  maxCacheBytes?: number;
  /** Instances that the reader remembers, past which it forgets those without samples; 1,000,000 by default, fewer on a small heap. */
  maxCacheInstances?: number;
}

/** Every policy with its value. */
export interface AllPolicies extends EndpointPolicies {
  autoenable: boolean;
  properties: Property[];
  maxWaitingBytes: number;
  autopurgeNoWriterDelay: number;
  autopurgeDisposedDelay: number;
  ignoreLocal: boolean;
  multicast: string | undefined;
  maxCacheBytes: number | undefined;
  maxCacheInstances: number | undefined;
}

/** Options with the defaults filled in. */
export type Resolved<Options> = Readonly<Pick<AllPolicies, keyof Options & keyof AllPolicies>>;
