/** The QoS policies as discovery carries them. Durations are milliseconds; no limit is `Infinity`. */

export type ReliabilityKind = 'best-effort' | 'reliable';
export type DurabilityKind = 'volatile' | 'transient-local' | 'transient' | 'persistent';
export type LivelinessKind = 'automatic' | 'manual-by-participant' | 'manual-by-topic';
export type OwnershipKind = 'shared' | 'exclusive';
export type DestinationOrderKind = 'by-reception' | 'by-source';
export type AccessScope = 'instance' | 'topic' | 'group';
export type DataRepresentation = 'xcdr1' | 'xml' | 'xcdr2';

/** How many samples of each instance are kept. */
export type History = number | 'keep-all';

export interface ResourceLimits {
  maxSamples: number;
  maxInstances: number;
  maxSamplesPerInstance: number;
}

export interface DurabilityServicePolicy extends ResourceLimits {
  cleanupDelay: number;
  history: History;
}

export interface Liveliness {
  kind: LivelinessKind;
  leaseDuration: number;
}

export interface Presentation {
  accessScope: AccessScope;
  coherentAccess: boolean;
  orderedAccess: boolean;
}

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
