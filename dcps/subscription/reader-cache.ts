import type { Clock } from '../../rtps/index.js';
import type { SampleCodec } from '../../xtypes/index.js';
import { AlarmQueue } from '../core/alarm-queue.js';
import type { CachedSample, Instance } from './cached.js';
import { InstanceTable } from './instance-table.js';
import { SampleInfo, type Sample } from './sample-info.js';

/** What a cached sample costs beside its payload. */
export const SAMPLE_OVERHEAD = 256;

/** Shared by all readers, so that a subscriber can put the samples of several in order. */
const sequence = { order: 0, pass: 0 };

export function nextPass(): number {
  return ++sequence.pass;
}

export interface CacheListener {
  onExpired(): void;
  onReplaced(): void;
  onReleased(instance: Instance): void;
}

/** A reader's samples, linked both in order of arrival and by instance, so that each step costs the same. */
export class ReaderCache {
  readonly instances: InstanceTable;
  readonly expiries: AlarmQueue<CachedSample>;
  first: CachedSample | undefined = undefined;
  last: CachedSample | undefined = undefined;
  firstUnread: CachedSample | undefined = undefined;
  /** Samples with data. */
  count = 0;
  bytes = 0;
  /** Rises whenever the application gets a sample for the first time. */
  consumed = 0;

  /** `depth` is 0 for keep-all. */
  constructor(
    private readonly codec: SampleCodec,
    readonly depth: number,
    clock: Clock,
    private readonly listener: CacheListener,
  ) {
    this.instances = new InstanceTable(codec);
    this.expiries = new AlarmQueue(clock, (sample) => {
      this.remove(sample);
      this.release(sample.instance);
      listener.onExpired();
    });
  }

  add(sample: CachedSample): void {
    const { instance } = sample;
    if (sample.status === 0) {
      if (instance.count === this.depth && this.depth > 0) this.replaceOldest(instance);
      instance.count++;
      this.count++;
    } else if (instance.last !== undefined && instance.last.status !== 0) {
      // Samples without data do not count towards the depth, so two in a row become one.
      this.remove(instance.last);
    }
    sample.order = ++sequence.order;
    sample.disposedGeneration = instance.disposedGeneration;
    sample.noWritersGeneration = instance.noWritersGeneration;
    this.bytes += sample.size + SAMPLE_OVERHEAD;
    if (this.last === undefined) this.first = sample;
    else (sample.previous = this.last).next = sample;
    this.last = sample;
    this.firstUnread ??= sample;
    if (instance.last === undefined) instance.first = sample;
    else (sample.older = instance.last).newer = sample;
    instance.last = sample;
  }

  remove(sample: CachedSample): void {
    const { instance, previous, next, older, newer } = sample;
    if (this.firstUnread === sample) this.advanceUnread(sample);
    if (previous === undefined) this.first = next;
    else previous.next = next;
    if (next === undefined) this.last = previous;
    else next.previous = previous;
    if (older === undefined) instance.first = newer;
    else older.newer = newer;
    if (newer === undefined) instance.last = older;
    else newer.older = older;
    // A dead sample that has been promoted would otherwise keep all its successors from the young collector.
    sample.next = sample.newer = undefined;
    this.bytes -= sample.size + SAMPLE_OVERHEAD;
    this.expiries.cancel(sample);
    if (sample.status !== 0) return;
    instance.count--;
    this.count--;
  }

  release(instance: Instance): void {
    if (instance.writers.length === 0 && this.instances.release(instance)) this.listener.onReleased(instance);
  }

  /** Hands one sample to the application. */
  accessOne(sample: CachedSample, take: boolean): Sample {
    const result = this.present(sample, 0, sample.disposedGeneration + sample.noWritersGeneration);
    this.settle(sample, take);
    return result;
  }

  /** Hands a selection to the application, with the ranks of DDS 1.4 §2.2.2.5.1.6. */
  access(samples: CachedSample[], take: boolean): Sample[] {
    const result = new Array<Sample>(samples.length);
    const pass = nextPass();
    for (let i = samples.length - 1; i >= 0; i--) {
      const sample = samples[i];
      const { instance } = sample;
      if (instance.pass !== pass) {
        instance.pass = pass;
        instance.rank = 0;
        instance.lastGeneration = sample.disposedGeneration + sample.noWritersGeneration;
      }
      result[i] = this.present(sample, instance.rank++, instance.lastGeneration);
    }
    for (let i = 0; i < samples.length; i++) this.settle(samples[i], take);
    return result;
  }

  clear(): void {
    this.expiries.clear();
    this.instances.clear();
    this.first = this.last = this.firstUnread = undefined;
  }

  private present(sample: CachedSample, rank: number, lastGeneration: number): Sample {
    const data = sample.data ?? this.codec.keyValue(sample.instance.keyValue);
    return { data, info: new SampleInfo(sample, rank, lastGeneration) };
  }

  private settle(sample: CachedSample, take: boolean): void {
    const { instance } = sample;
    // Reading what is left of an earlier generation does not make the present one old.
    if (
      sample.disposedGeneration === instance.disposedGeneration &&
      sample.noWritersGeneration === instance.noWritersGeneration
    ) {
      instance.isNew = false;
    }
    if (!sample.read) this.consumed = (this.consumed + 1) | 0;
    sample.read = true;
    if (take) {
      this.remove(sample);
      this.release(instance);
    } else if (this.firstUnread === sample) this.advanceUnread(sample);
  }

  private advanceUnread(from: CachedSample): void {
    let sample = from.next;
    while (sample !== undefined && sample.read) sample = sample.next;
    this.firstUnread = sample;
  }

  private replaceOldest(instance: Instance): void {
    while (instance.count === this.depth) {
      const oldest = instance.first!;
      if (oldest.status === 0 && !oldest.read) this.listener.onReplaced();
      this.remove(oldest);
    }
  }
}
