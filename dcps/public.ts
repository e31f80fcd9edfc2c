/** The `starling-dds` entry point: the DCPS API. docs/api.md is its manual. */
export {
  OptionError,
  type AccessScope,
  type CapturedDatagram,
  type ContentFilterProperty,
  type DataRepresentation,
  type Departure,
  type DestinationOrderKind,
  type DurabilityKind,
  type DurabilityServicePolicy,
  type EndpointData,
  type EndpointPolicies,
  type NetworkLimits,
  type Guid,
  type History,
  type InterfaceReport,
  type Liveliness,
  type LivelinessKind,
  type Locator,
  type NetworkOptions,
  type NetworkReport,
  type OwnershipKind,
  type ParticipantData,
  type PeerReport,
  type Presentation,
  type ReliabilityKind,
  type ResourceLimits,
  type TypeConsistency,
} from '../rtps/index.js';
export type { TypeSupport } from '../xtypes/index.js';
export { Condition, GuardCondition, StatusCondition, WaitSet } from './core/conditions.js';
export {
  AlreadyClosedError,
  DdsError,
  OutOfResourcesError,
  PreconditionError,
  QosError,
  TimeoutError,
  type DdsErrorCode,
} from './core/errors.js';
export type { SampleIdentity } from './core/inline-qos.js';
export type { Logger, Warning } from './core/reporter.js';
export type {
  CountStatus,
  DeadlineMissedStatus,
  IncompatibleQosStatus,
  InstanceHandle,
  LivelinessChangedStatus,
  MatchedStatus,
  RejectedReason,
  SampleRejectedStatus,
  StatusName,
} from './core/statuses.js';
export type { WaitOptions } from './core/waiters.js';
export type { BuiltinTopicData, BuiltinTopicName, TopicData } from './domain/builtin-topics.js';
export type { Discovery, DiscoveryChange } from './domain/discovery.js';
export { DomainParticipant, type ParticipantOptions, type ParticipantQos } from './domain/participant.js';
export {
  DurabilityService,
  StoreError,
  type DurabilityOptions,
  type KeptTopic,
  type StoreErrorCode,
} from './durability/index.js';
export type { TypeLookupOptions } from './type-lookup/index.js';
export { FilterError } from './filter/index.js';
export { DataWriter, type AnyWriter } from './publication/data-writer.js';
export { Publisher } from './publication/publisher.js';
export type { Time, Timestamp, WriteOptions } from './publication/write-options.js';
export { explainMismatch, type Mismatch, type MismatchPolicy } from './qos/compatibility.js';
export type { GroupQos, ReaderOptions, TopicQos, WriterOptions } from './qos/options.js';
export { DataReader, type AnyReader, type Selector } from './subscription/data-reader.js';
export type { ReaderCounters } from './subscription/instance-rules.js';
export { QueryCondition, ReadCondition } from './subscription/read-condition.js';
export type {
  InstanceState,
  Sample,
  SampleInfo,
  SampleState,
  ViewState,
} from './subscription/sample-info.js';
export type { IterationOptions } from './subscription/sample-iterator.js';
export type { StateMask } from './subscription/selection.js';
export { Subscriber } from './subscription/subscriber.js';
export { ContentFilteredTopic } from './topic/content-filtered-topic.js';
export type { OpaqueSample, OpaqueTopicOptions } from './topic/formats.js';
export { Topic, type TopicOptions } from './topic/topic.js';
