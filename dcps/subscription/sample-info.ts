import type { Guid } from '../../rtps/index.js';
import type { ChangeMarks, SampleIdentity } from '../core/inline-qos.js';
import type { InstanceHandle } from '../core/statuses.js';
import type { Time } from '../publication/write-options.js';
import type { Arrival, CachedSample } from './cached.js';

/** Whether the reader has returned the sample before. */
export type SampleState = 'read' | 'not-read';
/** `new` until the reader returns a sample of the instance, and again when the instance comes back to life. */
export type ViewState = 'new' | 'not-new';
/** Whether an instance lives, has been disposed, or has lost its last writer. */
export type InstanceState = 'alive' | 'disposed' | 'no-writers';

/** What a reader gives. If `info.validData` is false, `data` has only the key. */
export interface Sample<T = unknown> {
  /** Only the key members mean anything unless `info.validData`. */
  data: T;
  info: SampleInfo;
}

/** What a reader knows of a sample, as it stood when the sample was read (DDS 1.4 §2.2.2.5.5). */
export class SampleInfo {
  // Declared only, so that the constructor sets each field once.
  /** False for a sample that only tells of a change in the instance's state. */
  declare readonly validData: boolean;
  declare readonly sampleState: SampleState;
  declare readonly viewState: ViewState;
  declare readonly instanceState: InstanceState;
  declare readonly instanceHandle: InstanceHandle;
  declare readonly writerGuid: Guid;
  /** The writer's number for the change; 0 for one that the reader inferred. */
  declare readonly sequenceNumber: number;
  /** @internal */
  declare readonly sourceSeconds: number;
  /** @internal */
  declare readonly sourceNanoseconds: number;
  /** Bytes of the serialized payload. */
  declare readonly size: number;
  /** How often the instance had come back from being disposed when this sample arrived. */
  declare readonly disposedGenerationCount: number;
  /** How often it had come back from having no writers. */
  declare readonly noWritersGenerationCount: number;
  /** How many samples of the instance follow in the same result. */
  declare readonly sampleRank: number;
  /** Generations between this sample and the instance's last in the same result. */
  declare readonly generationRank: number;
  /** Generations between this sample and the instance as it is now. */
  declare readonly absoluteGenerationRank: number;
  readonly #arrival: Arrival;
  readonly #marks: ChangeMarks | undefined;

  /** @internal */
  constructor(sample: CachedSample, sampleRank: number, lastGeneration: number) {
    const { instance } = sample;
    const generation = sample.disposedGeneration + sample.noWritersGeneration;
    this.validData = sample.status === 0;
    this.sampleState = sample.read ? 'read' : 'not-read';
    this.viewState = instance.isNew ? 'new' : 'not-new';
    this.instanceState = instance.state;
    this.instanceHandle = instance.handle;
    this.writerGuid = sample.writer.guid;
    this.sequenceNumber = sample.sequenceNumber;
    this.sourceSeconds = sample.seconds;
    this.sourceNanoseconds = sample.nanoseconds;
    this.size = sample.size;
    this.disposedGenerationCount = sample.disposedGeneration;
    this.noWritersGenerationCount = sample.noWritersGeneration;
    this.sampleRank = sampleRank;
    this.generationRank = lastGeneration - generation;
    this.absoluteGenerationRank = instance.disposedGeneration + instance.noWritersGeneration - generation;
    this.#arrival = sample.arrival;
    this.#marks = sample.marks;
  }

  /** The specification's name for `writerGuid`. */
  get publicationHandle(): Guid {
    return this.writerGuid;
  }

  /** Milliseconds since 1970, by the writer's clock. */
  get sourceTimestamp(): number {
    return this.sourceSeconds * 1000 + this.sourceNanoseconds / 1e6;
  }

  /** The source timestamp, exactly. */
  get sourceTime(): Time {
    return { seconds: this.sourceSeconds, nanoseconds: this.sourceNanoseconds };
  }

  /** Milliseconds since 1970, by the reader's clock. */
  get receptionTimestamp(): number {
    return this.#arrival.time;
  }

  /** The request that this sample answers, if the writer named one. */
  get relatedSampleIdentity(): SampleIdentity | undefined {
    return this.#marks?.relatedSampleIdentity;
  }

  /** The first write of a sample that was relayed, as by the durability service. */
  get originalWriter(): SampleIdentity | undefined {
    return this.#marks?.originalWriter;
  }

  /** Every field, the computed ones too. */
  toJSON(): object {
    const { sourceTimestamp, receptionTimestamp, relatedSampleIdentity, originalWriter } = this;
    return { ...this, sourceTimestamp, receptionTimestamp, relatedSampleIdentity, originalWriter };
  }
}
