/** The QoS policies as discovery carries them. Durations are milliseconds; no limit is `Infinity`. */

export type ReliabilityKind = 'best-effort' | 'reliable';
/** How long samples are kept for late joiners: not at all, by the writer, by a service, or on its disk. */
export type DurabilityKind = 'volatile' | 'transient-local' | 'transient' | 'persistent';
/** What renews a writer's lease: its participant by itself, any of that one's writers, or it alone. */
export type LivelinessKind = 'automatic' | 'manual-by-participant' | 'manual-by-topic';
/** Whether every writer of an instance is heard, or only the strongest that lives. */
export type OwnershipKind = 'shared' | 'exclusive';
/** Whether arrival or the source timestamp decides which sample of an instance is the newer. */
export type DestinationOrderKind = 'by-reception' | 'by-source';
/** The widest span within which PRESENTATION keeps order and coherence. */
export type AccessScope = 'instance' | 'topic' | 'group';
/** An encoding that an endpoint announces. A peer may name `xml`, which Starling does not use. */
export type DataRepresentation = 'xcdr1' | 'xml' | 'xcdr2';

/** How many samples of each instance are kept. */
export type History = number | 'keep-all';

/** How much a history may hold; `Infinity` for no limit. */
export interface ResourceLimits {
  maxSamples: number;
  maxInstances: number;
  maxSamplesPerInstance: number;
}

/** What a durability service keeps of a transient or persistent writer's samples. */
export interface DurabilityServicePolicy extends ResourceLimits {
  cleanupDelay: number;
  history: History;
}

/** How a writer shows that it lives, and within how many milliseconds it must. */
export interface Liveliness {
  kind: LivelinessKind;
  leaseDuration: number;
}

/** Whether changes are shown as coherent sets and in order, and over what scope. */
export interface Presentation {
  accessScope: AccessScope;
  coherentAccess: boolean;
  orderedAccess: boolean;
}

/** How far a writer's type may differ from a reader's and still match. */
export interface TypeConsistency {
  allowTypeCoercion: boolean;
  ignoreSequenceBounds: boolean;
  ignoreStringBounds: boolean;
  ignoreMemberNames: boolean;
  preventTypeWidening: boolean;
  forceTypeValidation: boolean;
}

/** Those of an endpoint, together with those of its topic and its publisher or subscriber. */
export interface EndpointPolicies {
  reliability: ReliabilityKind;
  maxBlockingTime: number;
  durability: DurabilityKind;
  durabilityService: DurabilityServicePolicy;
  history: History;
  resourceLimits: ResourceLimits;
  deadline: number;
  latencyBudget: number;
  liveliness: Liveliness;
  ownership: OwnershipKind;
  ownershipStrength: number;
  destinationOrder: DestinationOrderKind;
  lifespan: number;
  timeBasedFilter: number;
  partition: readonly string[];
  presentation: Presentation;
  transportPriority: number;
  /** A writer's WRITER_DATA_LIFECYCLE; Cyclone DDS announces it and acts on it when a writer is lost. */
  autodispose: boolean;
  dataRepresentation: readonly DataRepresentation[];
  typeConsistency: TypeConsistency;
  userData: Uint8Array;
  topicData: Uint8Array;
  groupData: Uint8Array;
}

const noBytes = new Uint8Array(0);
const unlimited: ResourceLimits = {
  maxSamples: Infinity,
  maxInstances: Infinity,
  maxSamplesPerInstance: Infinity,
};

/** What a policy is when an announcement leaves it out (DDS 1.4 §2.2.3). */
export function defaultPolicies(side: 'writer' | 'reader'): EndpointPolicies {
  return {
    reliability: side === 'writer' ? 'reliable' : 'best-effort',
    maxBlockingTime: 100,
    durability: 'volatile',
    durabilityService: { cleanupDelay: 0, history: 1, ...unlimited },
    history: 1,
    resourceLimits: { ...unlimited },
    deadline: Infinity,
    latencyBudget: 0,
    liveliness: { kind: 'automatic', leaseDuration: Infinity },
    ownership: 'shared',
    ownershipStrength: 0,
    destinationOrder: 'by-reception',
    lifespan: Infinity,
    timeBasedFilter: 0,
    partition: [],
    presentation: { accessScope: 'instance', coherentAccess: false, orderedAccess: false },
    transportPriority: 0,
    autodispose: true,
    dataRepresentation: ['xcdr1'],
    typeConsistency: {
      allowTypeCoercion: true,
      ignoreSequenceBounds: true,
      ignoreStringBounds: true,
      ignoreMemberNames: false,
      preventTypeWidening: false,
      forceTypeValidation: false,
    },
    userData: noBytes,
    topicData: noBytes,
    groupData: noBytes,
  };
}
