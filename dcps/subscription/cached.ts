/** The records in a reader's cache. Fields are declared only, so that a constructor sets each once. */
import type { EndpointData, Guid } from '../../rtps/index.js';
import type { InstanceKey } from '../../xtypes/index.js';
import type { ChangeMarks } from '../core/inline-qos.js';
import type { InstanceHandle } from '../core/statuses.js';
import type { Lease } from '../domain/liveliness.js';
import { isService } from '../domain/service-mark.js';
import type { Origin, Span } from './duplicates.js';
import type { InstanceState } from './sample-info.js';

/** Shared by the samples that arrive together, so that the clock is read once for all. */
export interface Arrival {
  readonly time: number;
}

/** A writer as one reader knows it. */
export class MatchedWriter {
  readonly guid: Guid;
  /** Whether it is a durability service's, which repeats other writers and has no life of its own. */
  readonly relays: boolean;
  /** The `writers` of every instance that only it writes. */
  readonly alone: readonly MatchedWriter[] = [this];
  /** False once its lease has run out or it is unmatched. */
  alive = true;
  /** Whether the cache has acted on that, which may have to wait behind the writer's samples. */
  departed = false;
  caughtUp = false;
  /** Whether it has sent a HEARTBEAT. */
  heard = false;
  received = 0;
  /** The change last counted as rejected, which a reliable reader is offered again. */
  rejected = 0;
  lease: Lease | undefined = undefined;

  constructor(
    public data: EndpointData,
    readonly origin: Origin,
    readonly span: Span,
  ) {
    this.guid = data.guid;
    this.relays = isService(data);
  }
}

export class Instance {
  follower: Instance | undefined | null = undefined;
  state: InstanceState = 'alive';
  isNew = true;
  disposedGeneration = 0;
  noWritersGeneration = 0;
  first: CachedSample | undefined = undefined;
  last: CachedSample | undefined = undefined;
  /** Its samples with data. */
  count = 0;
  /** Its samples that were accepted and are not in the cache yet. */
  pending = 0;
  /** The writers that have it registered. */
  writers: readonly MatchedWriter[] = [];
  /** Where its newest change came from. */
  lastWriter: MatchedWriter | undefined = undefined;
  lastSequenceNumber = 0;
  /** The newest sample that the time-based filter holds back. */
  withheld: CachedSample | undefined = undefined;
  /** Scratch for one pass over a selection. */
  pass = 0;
  rank = 0;
  lastGeneration = 0;
  // What follows is used by some policies only, and so is kept out of the first cache lines.
  owner: MatchedWriter | undefined = undefined;
  lastSeconds = -1;
  lastNanoseconds = 0;
  renewedAt = -1;
  /** When the time-based filter last let a sample through. */
  passedAt = -1;

  /** The key hashes under which it is indexed, as Latin-1 text. */
  hashes: string[] | undefined = undefined;
  released = false;

  constructor(
    readonly key: InstanceKey,
    readonly handle: InstanceHandle,
    readonly keyValue: unknown,
  ) {}
}

export class CachedSample {
  declare readonly data: unknown;
  declare readonly instance: Instance;
  declare readonly writer: MatchedWriter;
  /** DISPOSED and UNREGISTERED bits; 0 for data. */
  declare readonly status: number;
  declare readonly sequenceNumber: number;
  declare readonly seconds: number;
  declare readonly nanoseconds: number;
  declare readonly arrival: Arrival;
  declare size: number;
  declare marks: ChangeMarks | undefined;
  declare read: boolean;
  /** Rises with each sample that any reader stores. */
  declare order: number;
  declare disposedGeneration: number;
  declare noWritersGeneration: number;
  /** Its neighbours in the reader. */
  declare previous: CachedSample | undefined;
  declare next: CachedSample | undefined;
  /** Its neighbours in the instance. */
  declare older: CachedSample | undefined;
  declare newer: CachedSample | undefined;

  constructor(
    data: unknown,
    instance: Instance,
    writer: MatchedWriter,
    status: number,
    sequenceNumber: number,
    seconds: number,
    nanoseconds: number,
    arrival: Arrival,
  ) {
    this.data = data;
    this.instance = instance;
    this.writer = writer;
    this.status = status;
    this.sequenceNumber = sequenceNumber;
    this.seconds = seconds;
    this.nanoseconds = nanoseconds;
    this.arrival = arrival;
    this.size = 0;
    this.marks = undefined;
    this.read = false;
    this.order = 0;
    this.disposedGeneration = 0;
    this.noWritersGeneration = 0;
    this.previous = undefined;
    this.next = undefined;
    this.older = undefined;
    this.newer = undefined;
  }
}
