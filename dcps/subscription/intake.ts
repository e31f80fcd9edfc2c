import {
  DISPOSED,
  implementationOf,
  UNREGISTERED,
  type Guid,
  type ReceivedChange,
} from '../../rtps/index.js';
import { unflattenKey, type SampleCodec } from '../../xtypes/index.js';
import type { Context } from '../core/context.js';
import { messageOf, show } from '../core/errors.js';
import { readMarks, type ChangeMarks } from '../core/inline-qos.js';
import type { RejectedReason } from '../core/statuses.js';
import { describeEndpoint } from '../domain/matcher.js';
import type { Filter } from '../filter/index.js';
import { dialectOf } from '../type-lookup/index.js';
import type { ReaderOptions, Resolved } from '../qos/options.js';
import type { OpaqueSample } from '../topic/formats.js';
import type { TopicBinding } from '../topic/topic.js';
import type { Backlog } from './backlog.js';
import { CachedSample, type Arrival, type Instance, type MatchedWriter } from './cached.js';
import { Duplicates } from './duplicates.js';
import type { InstanceRules, ReaderCounters } from './instance-rules.js';
import type { ReaderCache } from './reader-cache.js';
import { INSTANCES, PER_INSTANCE, ReaderLimits, type Shortage } from './reader-limits.js';
import type { Presenter } from './presenter.js';

export interface IntakeSetup {
  context: Context;
  topic: TopicBinding;
  rules: InstanceRules;
  backlog: Backlog;
  /** Present if the subscriber has coherent access, or ordered access to the group. */
  presenter: Presenter | undefined;
  filteredBy: { filter: Filter } | undefined;
  writers: ReadonlyMap<Guid, MatchedWriter>;
  onLost(count: number): void;
  onRejected(reason: RejectedReason, instance: Instance | undefined): void;
}

/** Turns the engine's changes into samples: decodes, filters, finds the instance, and checks for room. */
export class Intake {
  readonly duplicates = new Duplicates();
  /** Whether the engine holds a change for which there was no room. */
  blocked = false;
  private readonly codec: SampleCodec;
  private readonly cache: ReaderCache;
  private readonly counters: ReaderCounters;
  private reliable = false;
  private readonly limits: ReaderLimits;
  private arrival: Arrival | undefined;

  constructor(private readonly setup: IntakeSetup) {
    this.codec = setup.topic.codec;
    this.cache = setup.rules.cache;
    this.counters = setup.rules.counters;
    this.limits = new ReaderLimits(setup.rules);
  }

  configure(qos: Resolved<ReaderOptions>): void {
    this.reliable = qos.reliability === 'reliable';
    this.limits.configure(qos);
  }

  /** Returns false if the engine should hold the change until there is room. */
  receive(change: ReceivedChange, writer: MatchedWriter): boolean {
    if (writer.lease !== undefined) this.setup.context.liveliness.renew(writer.lease);
    let { origin, span } = writer;
    let { sequenceNumber } = change;
    let marks: ChangeMarks | undefined;
    if (change.inlineQos !== undefined) {
      marks = readMarks(change.inlineQos, change.littleEndian, writer.data.participant.vendorId);
      if (marks.originalWriter) {
        // The original writer comes first, as it may have samples that a durability service has let go.
        const original = writer.relays ? this.setup.writers.get(marks.originalWriter.writerGuid) : undefined;
        if (original?.caughtUp === false) {
          this.blocked = true;
          return false;
        }
        if (original && writer.heard) {
          this.counters.duplicates++;
          return true;
        }
        origin = this.duplicates.relayedOrigin(marks.originalWriter);
        span = origin.spanOf(writer.guid);
        ({ sequenceNumber } = marks.originalWriter);
      }
    }
    const { presenter } = this.setup;
    presenter?.begin(change, writer, marks);
    let accepted = true;
    if (origin.relayed && origin.covers(sequenceNumber, span)) this.counters.duplicates++;
    else if (change.status !== 0) accepted = this.receiveState(change, writer, marks);
    // A key without a status is OpenDDS registering an instance, and no payload ends a coherent set.
    else if (change.payload === 'data') accepted = this.receiveData(change, writer, marks);
    if (!accepted) return false;
    span.extend(sequenceNumber);
    presenter?.end(change, writer, marks);
    return true;
  }

  private receiveData(
    change: ReceivedChange,
    writer: MatchedWriter,
    marks: ChangeMarks | undefined,
  ): boolean {
    const { cache } = this;
    // A keep-all reader that is full need not decode to know it.
    const early = cache.depth === 0 && this.reliable ? this.limits.forGrowth() : undefined;
    if (early !== undefined) return this.refuse(early, change, writer, undefined);
    const data = this.decode(change, writer, false);
    if (data === undefined) return true;
    const { filteredBy } = this.setup;
    if (filteredBy !== undefined && !filteredBy.filter.matches(data)) this.counters.filtered++;
    else {
      const key = this.codec.instanceKey(data);
      const known = cache.instances.get(key);
      const shortage = known === undefined ? this.limits.forNewInstance() : this.limits.forSampleOf(known);
      if (shortage !== undefined) return this.refuse(shortage, change, writer, known);
      if (marks !== undefined && known !== undefined && this.isSuperseded(known, marks))
        this.counters.duplicates++;
      else
        this.accept(
          data,
          known ?? cache.instances.create(key, data, change.keyHash),
          0,
          change,
          writer,
          marks,
        );
    }
    writer.received++;
    this.counters.received++;
    this.counters.bytes += change.end - change.offset;
    return true;
  }

  private receiveState(
    change: ReceivedChange,
    writer: MatchedWriter,
    marks: ChangeMarks | undefined,
  ): boolean {
    const { instances } = this.cache;
    const status = change.status & (DISPOSED | UNREGISTERED);
    const { topic, filteredBy } = this.setup;
    const crowded = this.limits.forReplacement();
    if (crowded !== undefined) return this.refuse(crowded, change, writer, undefined);
    // Cyclone's dds_writedispose is a sample and its disposal in one change.
    const withSample = change.payload === 'data' && implementationOf(writer.data.participant) === 'cyclone';
    if (withSample && !this.receiveData(change, writer, marks)) return false;
    if (status === 0) return true;
    let instance = topic.keyed ? change.keyHash && instances.withHash(change.keyHash) : instances.get(0);
    let value: unknown;
    if (change.payload !== 'none' && (topic.opaque || (topic.keyed && !instance))) {
      value = this.decode(change, writer, change.payload === 'key');
      if (value === undefined) return true;
      const key = this.codec.instanceKey(value);
      instance = instances.get(key);
      const filter = filteredBy?.filter;
      // A disposal is news even of an instance that this reader never saw.
      if (!instance && status & DISPOSED && (!filter || (filter.keysOnly && filter.matches(value)))) {
        const shortage = this.limits.forNewInstance();
        if (shortage !== undefined) return this.refuse(shortage, change, writer, undefined);
        instance = instances.create(key, value, change.keyHash);
      }
    }
    // An opaque reader passes the key payload on; a typed one shows the instance's key.
    if (instance) this.accept(topic.opaque ? value : undefined, instance, status, change, writer, marks);
    return true;
  }

  private readKey({ bytes, view, offset, end }: ReceivedChange, writer: MatchedWriter): unknown {
    const { model } = this.setup.topic;
    if (!model || dialectOf(writer.data.participant) === 'standard')
      return this.codec.readKey(bytes, view, offset, end);
    const key = Buffer.from(unflattenKey(model, bytes.subarray(offset, end)));
    return this.codec.readKey(key, new DataView(key.buffer, key.byteOffset, key.length), 0, key.length);
  }

  private decode(change: ReceivedChange, writer: MatchedWriter, keyOnly: boolean): unknown {
    const { bytes, view, offset, end } = change;
    const { topic, context } = this.setup;
    try {
      const value = keyOnly
        ? this.readKey(change, writer)
        : this.codec.read(bytes, view, offset, end, change.exclusive);
      if (topic.opaque && change.keyHash) (value as OpaqueSample).keyHash = new Uint8Array(change.keyHash);
      return value;
    } catch (error) {
      this.counters.undecodable++;
      this.setup.onLost(1);
      context.reporter.report(
        'undecodable-sample',
        `${writer.guid} ${topic.typeName}`,
        `Topic ${show(topic.name)}: a sample from ${describeEndpoint(writer.data)} does not decode as ${topic.typeName} (${messageOf(error)}); build both sides from one definition of the type`,
      );
      return undefined;
    }
  }

  private accept(
    data: unknown,
    instance: Instance,
    status: number,
    change: ReceivedChange,
    writer: MatchedWriter,
    marks: ChangeMarks | undefined,
  ): void {
    const arrival = this.arrival ?? this.stamp();
    let { seconds, nanoseconds } = change;
    if (seconds < 0) {
      seconds = Math.floor(arrival.time / 1000);
      nanoseconds = Math.floor((arrival.time % 1000) * 1e6);
    }
    const sample = new CachedSample(
      data,
      instance,
      writer,
      status,
      change.sequenceNumber,
      seconds,
      nanoseconds,
      arrival,
    );
    if (change.payload !== 'none') sample.size = change.end - change.offset;
    sample.marks = marks;
    const { presenter, backlog } = this.setup;
    if (presenter === undefined) backlog.offer(sample);
    else presenter.add(sample);
  }

  private stamp(): Arrival {
    const { clock, dispatcher } = this.setup.context;
    dispatcher.post(this.forgetArrival);
    return (this.arrival = { time: clock.wallClock() });
  }

  private readonly forgetArrival = (): void => {
    this.arrival = undefined;
  };

  /** A relay's deeper history must not push out a newer sample that the writer itself has delivered. */
  private isSuperseded(instance: Instance, { originalWriter }: ChangeMarks): boolean {
    if (!originalWriter || instance.lastWriter?.guid !== originalWriter.writerGuid) return false;
    return instance.lastSequenceNumber >= originalWriter.sequenceNumber;
  }

  /** A reliable reader pushes back where taking samples will make room; otherwise the change is dropped. */
  private refuse(
    shortage: Shortage,
    change: ReceivedChange,
    writer: MatchedWriter,
    instance: Instance | undefined,
  ): boolean {
    const { context, topic, presenter, backlog } = this.setup;
    const hopeless =
      shortage === INSTANCES
        ? this.cache.instances.unwritten === 0 && backlog.length === 0
        : presenter?.isStuck(writer, shortage === PER_INSTANCE ? instance : undefined) === true;
    const held = this.reliable && !hopeless;
    const first = writer.rejected === 0;
    if (writer.rejected !== change.sequenceNumber && (shortage.policy || !held)) {
      this.setup.onRejected(shortage.reason, instance);
    }
    writer.rejected = change.sequenceNumber;
    this.blocked ||= held;
    if (held && !first) return false;
    const message = `Topic ${show(topic.name)}: the reader is full, and ${held ? 'held back' : 'dropped'} a sample from ${describeEndpoint(writer.data)}; take samples sooner, or raise ${shortage.option}`;
    if (held) {
      context.reporter.count('reader-full', message);
      return false;
    }
    presenter?.spoil(writer);
    context.reporter.report('sample-rejected', `${writer.guid} ${shortage.option}`, message);
    return true;
  }
}
