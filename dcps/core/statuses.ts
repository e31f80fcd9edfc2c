/** The communication statuses of DDS 1.4 §2.2.4.1. A `...Change` field counts since the last look. */
import type { Guid } from '../../rtps/index.js';
import type { MismatchPolicy } from '../qos/compatibility.js';

/** Names an instance within one writer or reader. Never 0. */
export type InstanceHandle = number;

/** How often something has happened: in all, and since the status was last read. */
export interface CountStatus {
  totalCount: number;
  totalCountChange: number;
}

/** The status `publicationMatched` or `subscriptionMatched`. */
export interface MatchedStatus extends CountStatus {
  currentCount: number;
  currentCountChange: number;
  /** The endpoint that was last matched or unmatched. */
  lastHandle: Guid | undefined;
}

/** The status `offeredDeadlineMissed` or `requestedDeadlineMissed`. */
export interface DeadlineMissedStatus extends CountStatus {
  lastInstanceHandle: InstanceHandle | undefined;
}

/** The status `offeredIncompatibleQos` or `requestedIncompatibleQos`. */
export interface IncompatibleQosStatus extends CountStatus {
  lastPolicy: MismatchPolicy | undefined;
  /** The specification's QosPolicyId. */
  lastPolicyId: number;
  /** How often each policy was at fault. */
  policies: Partial<Record<MismatchPolicy, number>>;
}

/** The resource limit for which a reader dropped a sample. */
export type RejectedReason = 'instances-limit' | 'samples-limit' | 'samples-per-instance-limit';

/** The samples that a reader has dropped at its resource limits. */
export interface SampleRejectedStatus extends CountStatus {
  lastReason: RejectedReason | undefined;
  lastInstanceHandle: InstanceHandle | undefined;
}

/** How many of a reader's matched writers are alive, and how many are not. */
export interface LivelinessChangedStatus {
  aliveCount: number;
  notAliveCount: number;
  aliveCountChange: number;
  notAliveCountChange: number;
  lastHandle: Guid | undefined;
}

export interface TopicStatuses {
  inconsistentTopic: CountStatus;
}

export interface WriterStatuses {
  publicationMatched: MatchedStatus;
  offeredDeadlineMissed: DeadlineMissedStatus;
  offeredIncompatibleQos: IncompatibleQosStatus;
  livelinessLost: CountStatus;
}

export interface ReaderStatuses {
  subscriptionMatched: MatchedStatus;
  requestedDeadlineMissed: DeadlineMissedStatus;
  requestedIncompatibleQos: IncompatibleQosStatus;
  livelinessChanged: LivelinessChangedStatus;
  sampleLost: CountStatus;
  sampleRejected: SampleRejectedStatus;
}

export type Statuses = TopicStatuses & WriterStatuses & ReaderStatuses;

/** `data` is DATA_AVAILABLE. */
export type StatusName = keyof Statuses | 'data' | 'dataOnReaders';

/** Each status as an event, with the entity that it is about. */
export type StatusEvents<Own, Source> = { [K in keyof Own]: [status: Own[K], source: Source] };

const count = (): CountStatus => ({ totalCount: 0, totalCountChange: 0 });
const matched = (): MatchedStatus => ({
  ...count(),
  currentCount: 0,
  currentCountChange: 0,
  lastHandle: undefined,
});
const deadline = (): DeadlineMissedStatus => ({ ...count(), lastInstanceHandle: undefined });
const incompatible = (): IncompatibleQosStatus => ({
  ...count(),
  lastPolicy: undefined,
  lastPolicyId: 0,
  policies: {},
});

export const topicStatuses = (): TopicStatuses => ({ inconsistentTopic: count() });

export const writerStatuses = (): WriterStatuses => ({
  publicationMatched: matched(),
  offeredDeadlineMissed: deadline(),
  offeredIncompatibleQos: incompatible(),
  livelinessLost: count(),
});

export const readerStatuses = (): ReaderStatuses => ({
  subscriptionMatched: matched(),
  requestedDeadlineMissed: deadline(),
  requestedIncompatibleQos: incompatible(),
  livelinessChanged: {
    aliveCount: 0,
    notAliveCount: 0,
    aliveCountChange: 0,
    notAliveCountChange: 0,
    lastHandle: undefined,
  },
  sampleLost: count(),
  sampleRejected: { ...count(), lastReason: undefined, lastInstanceHandle: undefined },
});

export const WRITER_EVENTS = Object.keys(writerStatuses()) as StatusName[];
export const READER_EVENTS = ['data', ...Object.keys(readerStatuses())] as StatusName[];
export const STATUS_NAMES: StatusName[] = [
  ...READER_EVENTS,
  ...WRITER_EVENTS,
  'dataOnReaders',
  'inconsistentTopic',
];

export function addCount<S extends CountStatus>(status: S, by = 1): S {
  status.totalCount += by;
  status.totalCountChange += by;
  return status;
}

export function addMatch(status: MatchedStatus, peer: Guid, by: 1 | -1): void {
  if (by > 0) addCount(status);
  status.currentCount += by;
  status.currentCountChange += by;
  status.lastHandle = peer;
}
