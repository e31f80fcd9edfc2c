import { UNREGISTERED, type Clock, type Guid } from '../../rtps/index.js';
import type { SampleCodec } from '../../xtypes/index.js';
import { AlarmQueue } from '../core/alarm-queue.js';
import { Deadlines } from '../core/deadlines.js';
import type { ReaderOptions, Resolved } from '../qos/options.js';
import { CachedSample, type Instance, type MatchedWriter } from './cached.js';
import { ReaderCache, SAMPLE_OVERHEAD } from './reader-cache.js';

/** What became of the changes that reached a reader. */
export interface ReaderCounters {
  /** Samples with data that arrived. */
  received: number;
  /** Their serialized bytes. */
  bytes: number;
  /** Changes that did not fit the type. */
  undecodable: number;
  /** Left out by the content filter, the time-based filter, ownership or destination order. */
  filtered: number;
  /** Had already from the original writer or another relay. */
  duplicates: number;
  /** Past their lifespan. */
  expired: number;
  /** Pushed out of a keep-last history unread. */
  replaced: number;
}

export function emptyCounters(): ReaderCounters {
  return { received: 0, bytes: 0, undecodable: 0, filtered: 0, duplicates: 0, expired: 0, replaced: 0 };
}

export interface RulesListener {
  matchedWriter(guid: Guid): MatchedWriter | undefined;
  /** The cache has a new sample. */
  onSample(): void;
  /** Samples left the cache without being taken. */
  onRoom(): void;
  onDeadlineMissed(instance: Instance, periods: number): void;
}

/**
 * The life of a reader's instances: their states, and OWNERSHIP, DESTINATION_ORDER, LIFESPAN,
 * TIME_BASED_FILTER, DEADLINE and READER_DATA_LIFECYCLE.
 */
export class InstanceRules {
  readonly cache: ReaderCache;
  readonly counters = emptyCounters();
  /** Samples that were accepted and are not in the cache yet. */
  pending = 0;
  pendingBytes = 0;
  private readonly deadlines: Deadlines<Instance>;
  private readonly purges: AlarmQueue<Instance>;
  private readonly withheld: AlarmQueue<Instance>;
  private readonly exclusive: boolean;
  private readonly bySource: boolean;
  private readonly durable: boolean;
  private separation = 0;

  constructor(
    codec: SampleCodec,
    private qos: Resolved<ReaderOptions>,
    private readonly clock: Clock,
    private readonly listener: RulesListener,
  ) {
    this.exclusive = qos.ownership === 'exclusive';
    this.bySource = qos.destinationOrder === 'by-source';
    this.durable = qos.durability !== 'volatile';
    this.cache = new ReaderCache(codec, qos.history === 'keep-all' ? 0 : qos.history, clock, {
      onExpired: () => {
        this.counters.expired++;
        listener.onRoom();
      },
      onReplaced: () => void this.counters.replaced++,
      onReleased: (instance) => {
        this.purges.cancel(instance);
        this.deadlines.stop(instance);
      },
    });
    this.deadlines = new Deadlines(clock, (instance, periods) => {
      // §2.2.3.9.2: an owner that misses its deadline gives way.
      instance.owner = undefined;
      listener.onDeadlineMissed(instance, periods);
    });
    this.purges = new AlarmQueue(clock, (instance) => this.purge(instance));
    this.withheld = new AlarmQueue(clock, (instance) => this.deliverWithheld(instance));
    this.configure(qos);
  }

  configure(qos: Resolved<ReaderOptions>): void {
    const previous = this.qos;
    this.qos = qos;
    this.separation = qos.timeBasedFilter;
    const instances = (): Instance[] => [...this.cache.instances.byKey.values()];
    this.deadlines.setPeriod(qos.deadline, () => instances().filter(({ state }) => state === 'alive'));
    if (
      previous.autopurgeDisposedDelay !== qos.autopurgeDisposedDelay ||
      previous.autopurgeNoWriterDelay !== qos.autopurgeNoWriterDelay
    ) {
      for (const instance of instances()) if (instance.state !== 'alive') this.schedulePurge(instance);
    }
  }

  /** Keeps a sample's instance and its room while the sample waits elsewhere, until `unpin`. */
  pin(sample: CachedSample): void {
    sample.instance.pending++;
    this.pending++;
    this.pendingBytes += sample.size + SAMPLE_OVERHEAD;
  }

  unpin(sample: CachedSample): void {
    sample.instance.pending--;
    this.pending--;
    this.pendingBytes -= sample.size + SAMPLE_OVERHEAD;
  }

  apply(sample: CachedSample): void {
    const { instance, writer, status } = sample;
    if (writer.relays) return this.applyRelayed(sample);
    if (status !== UNREGISTERED) {
      this.cache.instances.register(instance, writer);
      if (!this.prevails(sample)) this.counters.filtered++;
      else if (status === 0) this.applyData(sample);
      else this.applyDispose(sample);
    }
    // A sample that waited may outlast its writer.
    if (status & UNREGISTERED || writer.departed)
      this.unregister(instance, writer, status === UNREGISTERED ? sample : undefined);
  }

  /** A writer that has gone, or lost its liveliness, has no instance registered. */
  dropWriter(writer: MatchedWriter): void {
    writer.departed = !writer.alive;
    for (const instance of this.cache.instances.byKey.values()) {
      if (instance.writers.includes(writer)) this.unregister(instance, writer, undefined);
    }
    this.listener.onRoom();
  }

  /** Returns whether it found an instance without samples to forget. */
  forgetIdleInstance(): boolean {
    const instance = this.cache.instances.nextIdle();
    if (instance) this.purge(instance);
    return instance !== undefined;
  }

  close(): void {
    this.deadlines.close();
    this.purges.clear();
    this.withheld.clear();
    this.cache.clear();
  }

  /** A durability service registers no instance: it is alive only while the original writer is. */
  private applyRelayed(sample: CachedSample): void {
    const { instance, marks } = sample;
    const original = marks?.originalWriter && this.listener.matchedWriter(marks.originalWriter.writerGuid);
    const { state, owner } = instance;
    if (original?.alive) this.cache.instances.register(instance, original);
    const unwritten = instance.writers.length === 0;
    // One more sample of a writer that has gone starts no new generation.
    if (unwritten && state === 'no-writers') instance.state = 'alive';
    if (!this.prevails(sample)) this.counters.filtered++;
    else if (sample.status === 0) this.applyData(sample);
    else this.applyDispose(sample);
    instance.owner = owner;
    if (unwritten && instance.state === 'alive') {
      this.deliverWithheld(instance);
      instance.state = 'no-writers';
      this.deadlines.stop(instance);
      this.schedulePurge(instance);
    }
    this.cache.release(instance);
  }

  private prevails(sample: CachedSample): boolean {
    const { instance, writer } = sample;
    if (this.exclusive) {
      if (instance.owner && instance.owner !== writer && !isStronger(writer, instance.owner)) return false;
      instance.owner = writer;
    }
    if (this.bySource || this.durable) {
      const later = sample.seconds - instance.lastSeconds || sample.nanoseconds - instance.lastNanoseconds;
      // Every reader breaks a tie the same way, so that all end on one value.
      if (this.bySource && (later < 0 || (later === 0 && writer.guid > instance.lastWriter!.guid)))
        return false;
      if (later < 0 && racesWithService(writer, instance.lastWriter!)) return false;
      instance.lastSeconds = sample.seconds;
      instance.lastNanoseconds = sample.nanoseconds;
    }
    instance.lastWriter = writer;
    instance.lastSequenceNumber = sample.sequenceNumber;
    return true;
  }

  private applyData(sample: CachedSample): void {
    const { instance } = sample;
    this.deadlines.renew(instance);
    if (this.separation > 0 && this.withhold(sample)) return;
    if (instance.withheld !== undefined) this.takeWithheld(instance);
    this.store(sample);
  }

  private store(sample: CachedSample): void {
    const { instance } = sample;
    const { lifespan } = sample.writer.data.qos;
    if (lifespan !== Infinity) {
      const left = sample.seconds * 1000 + sample.nanoseconds / 1e6 + lifespan - this.clock.wallClock();
      if (left <= 0) return void this.counters.expired++;
      this.cache.expiries.set(sample, this.clock.now() + left);
    }
    if (instance.state !== 'alive') {
      if (instance.state === 'disposed') instance.disposedGeneration++;
      else instance.noWritersGeneration++;
      instance.state = 'alive';
      instance.isNew = true;
      this.purges.cancel(instance);
    }
    this.cache.add(sample);
    this.listener.onSample();
  }

  /** Returns whether the time-based filter stops the sample. */
  private withhold(sample: CachedSample): boolean {
    const { instance } = sample;
    const now = this.clock.now();
    if (instance.passedAt < 0 || instance.state !== 'alive' || now - instance.passedAt >= this.separation) {
      instance.passedAt = now;
      return false;
    }
    this.counters.filtered++;
    // §2.2.3.12: once the writer falls silent, a reliable reader still gets the last sample.
    if (this.qos.reliability === 'reliable') {
      if (instance.withheld) this.unpin(instance.withheld);
      else this.withheld.set(instance, instance.passedAt + 2 * this.separation);
      this.pin((instance.withheld = sample));
    }
    return true;
  }

  private takeWithheld(instance: Instance): CachedSample | undefined {
    const sample = instance.withheld;
    if (!sample) return undefined;
    instance.withheld = undefined;
    this.withheld.cancel(instance);
    this.unpin(sample);
    return sample;
  }

  private deliverWithheld(instance: Instance): void {
    const sample = this.takeWithheld(instance);
    if (!sample) return;
    this.counters.filtered--;
    instance.passedAt = this.clock.now();
    this.store(sample);
  }

  private applyDispose(sample: CachedSample): void {
    if (sample.instance.state === 'disposed') return;
    this.takeWithheld(sample.instance);
    this.endLife(sample, 'disposed');
  }

  /** `change` is the writer's own word; without one the reader infers it. */
  private unregister(instance: Instance, writer: MatchedWriter, change: CachedSample | undefined): void {
    if (this.cache.instances.unregister(instance, writer)) {
      if (instance.owner === writer) {
        instance.owner = instance.writers.reduce<MatchedWriter | undefined>(
          (best, other) => (!best || isStronger(other, best) ? other : best),
          undefined,
        );
      }
      if (instance.writers.length === 0 && instance.state === 'alive') {
        this.deliverWithheld(instance);
        this.endLife(change ?? this.inferred(instance, writer), 'no-writers');
      }
    }
    this.cache.release(instance);
  }

  private inferred(instance: Instance, writer: MatchedWriter): CachedSample {
    const time = this.clock.wallClock();
    const nanoseconds = Math.floor((time % 1000) * 1e6);
    return new CachedSample(
      undefined,
      instance,
      writer,
      UNREGISTERED,
      0,
      Math.floor(time / 1000),
      nanoseconds,
      { time },
    );
  }

  private endLife(sample: CachedSample, state: 'disposed' | 'no-writers'): void {
    const { instance } = sample;
    instance.state = state;
    this.deadlines.stop(instance);
    this.schedulePurge(instance);
    this.cache.add(sample);
    this.listener.onSample();
  }

  private schedulePurge(instance: Instance): void {
    const delay =
      instance.state === 'disposed' ? this.qos.autopurgeDisposedDelay : this.qos.autopurgeNoWriterDelay;
    this.purges.set(instance, delay === Infinity ? delay : this.clock.now() + delay);
  }

  private purge(instance: Instance): void {
    while (instance.first) this.cache.remove(instance.first);
    for (const writer of instance.writers) this.cache.instances.unregister(instance, writer);
    instance.owner = undefined;
    this.cache.release(instance);
    this.listener.onRoom();
  }
}

/** Of equal strengths the lower GUID wins, so that every reader picks the same owner. */
function isStronger(writer: MatchedWriter, other: MatchedWriter): boolean {
  const lead = writer.data.qos.ownershipStrength - other.data.qos.ownershipStrength;
  return lead > 0 || (lead === 0 && writer.guid < other.guid);
}

/** A service's copies and another writer's history come in any order, so there the timestamps decide. */
function racesWithService(writer: MatchedWriter, previous: MatchedWriter): boolean {
  return writer !== previous && (writer.relays || (previous.relays && !writer.caughtUp));
}
