import type { EndpointData, EndpointDescription, Guid } from '../../rtps/index.js';
import { badParameter, PreconditionError, show } from '../core/errors.js';
import {
  READER_EVENTS,
  readerStatuses,
  type InstanceHandle,
  type ReaderStatuses,
  type StatusEvents,
} from '../core/statuses.js';
import { countedWait, type WaitOptions } from '../core/waiters.js';
import { Endpoint } from '../domain/endpoint.js';
import type { ReaderOptions, Resolved } from '../qos/options.js';
import { applyQos, defaultQos } from '../qos/resolve.js';
import { ContentFilteredTopic } from '../topic/content-filtered-topic.js';
import type { Topic } from '../topic/topic.js';
import type { CachedSample, Instance } from './cached.js';
import { emptyCounters, type ReaderCounters } from './instance-rules.js';
import { QueryCondition, ReadCondition } from './read-condition.js';
import { ReaderCore } from './reader-core.js';
import type { Sample } from './sample-info.js';
import { SampleIterator, type IterationOptions } from './sample-iterator.js';
import {
  EVERYTHING,
  findFirst,
  select,
  selectOfInstance,
  stateBits,
  type Criteria,
  type StateMask,
} from './selection.js';
import type { Subscriber } from './subscriber.js';

/** A reader of any type. */
export type AnyReader = DataReader<unknown, never>;

export type ReaderEvents<Reader = AnyReader> = StatusEvents<ReaderStatuses, Reader> & {
  data: [reader: Reader];
};

/** Which samples to read or take; all of them by default. */
export interface Selector extends StateMask {
  maxSamples?: number;
  instance?: InstanceHandle;
  condition?: ReadCondition;
}

/** Receives the samples of one topic. */
export class DataReader<T = unknown, Input = T> extends Endpoint<
  ReaderEvents<DataReader<T, Input>>,
  ReaderStatuses,
  ReaderOptions
> {
  readonly subscriber: Subscriber;
  readonly topic: Topic<T, Input>;
  /** The filtered topic that it was created with, if any. */
  readonly filteredBy: ContentFilteredTopic<T, Input> | undefined;
  /** @internal */
  readonly conditions = new Set<ReadCondition>();
  /** @internal */
  iterators = 0;
  /** From `enable` until `close`. */
  #core: ReaderCore | undefined;
  #counters = emptyCounters();
  #interleaved = false;

  /** @internal */
  constructor(
    subscriber: Subscriber,
    source: Topic<T, Input> | ContentFilteredTopic<T, Input>,
    options: ReaderOptions,
  ) {
    const filteredBy = source instanceof ContentFilteredTopic ? source : undefined;
    const topic = filteredBy?.relatedTopic ?? (source as Topic<T, Input>);
    filteredBy?.assertOpen();
    const inherited = {
      dataRepresentation: ['xcdr1', 'xcdr2'] as const,
      ...topic.inheritedBy(subscriber.participant),
    };
    const qos = applyQos('reader', defaultQos<Resolved<ReaderOptions>>('reader', inherited), options);
    super({
      side: 'reader',
      group: subscriber,
      binding: topic.binding,
      qos,
      events: READER_EVENTS,
      statuses: readerStatuses(),
    });
    this.subscriber = subscriber;
    this.topic = topic;
    this.filteredBy = filteredBy;
    topic.binding.users.add(this);
  }

  get counters(): ReaderCounters {
    return { ...this.#counters };
  }

  /** Returns samples and leaves them in the reader, marked as read. Their `data` is shared: do not change it. */
  read(selector?: Selector): Sample<T>[] {
    return this.#access(this.#select(selector), false);
  }

  /** Returns samples and removes them. Check `info.validData`: some only tell of an instance's state. */
  take(selector?: Selector): Sample<T>[] {
    return this.#access(this.#select(selector), true);
  }

  /** The oldest sample that has not been read. */
  readNextSample(): Sample<T> | undefined {
    return this.#accessOne(this.core.cache.firstUnread, false);
  }

  takeNextSample(): Sample<T> | undefined {
    return this.#accessOne(this.core.cache.firstUnread, true);
  }

  /** The samples of the first instance after `previous`, in order of handle, that has any to select. */
  readNextInstance(previous?: InstanceHandle, selector?: Omit<Selector, 'instance'>): Sample<T>[] {
    return this.#access(this.#selectNext(previous, selector), false);
  }

  takeNextInstance(previous?: InstanceHandle, selector?: Omit<Selector, 'instance'>): Sample<T>[] {
    return this.#access(this.#selectNext(previous, selector), true);
  }

  /** Takes each sample with data, in order of arrival, until the reader closes. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Sample<T>> {
    return this.samples();
  }

  /** As iterating over the reader, with options. */
  samples(options: IterationOptions = {}): AsyncIterableIterator<Sample<T>> {
    return new SampleIterator<T>(this, options);
  }

  /** Only the key members are needed. */
  lookupInstance(key: Partial<Input>): InstanceHandle | undefined {
    return this.core.cache.instances.get(this.topic.binding.codec.instanceKey(key))?.handle;
  }

  /** The key members of an instance; the other members have their defaults. */
  keyValue(handle: InstanceHandle): T {
    return this.topic.binding.codec.keyValue(this.#instance(handle).keyValue) as T;
  }

  createReadCondition(states: StateMask = {}): ReadCondition {
    return this.#addCondition(new ReadCondition(this, states));
  }

  /** The expression may end in `ORDER BY`. Throws a `FilterError` if it is bad. */
  createQueryCondition(
    expression: string,
    parameters: readonly string[] = [],
    states: StateMask = {},
  ): QueryCondition {
    return this.#addCondition(new QueryCondition(this, expression, parameters, states));
  }

  matchedWriters(): EndpointData[] {
    return [...(this.#core?.writers.values() ?? [])].map(({ data }) => data);
  }

  /** How many samples a matched writer has delivered, which tells "matched" from "receiving". */
  receivedFrom(writer: Guid): number {
    return this.#core?.writers.get(writer)?.received ?? 0;
  }

  /** Resolves when `count` writers, 1 by default, are matched. */
  async waitForWriters(
    count?: number | (WaitOptions & { count?: number }),
    options?: WaitOptions,
  ): Promise<void> {
    const wait = countedWait(count, options);
    const matched = (): number => this.#core?.writers.size ?? 0;
    const awaited = (): string =>
      `${wait.count} writer(s) of ${show(this.topic.name)}, with ${matched()} matched${this.matchHint()}`;
    await this.waiters.until(() => matched() >= wait.count, awaited, wait.options);
  }

  /** Resolves when there is a sample that has not been read. */
  async waitForData(options?: WaitOptions): Promise<void> {
    const awaited = (): string => `data on ${show(this.topic.name)}${this.matchHint()}`;
    await this.waiters.until(() => this.#core && this.core.cache.firstUnread !== undefined, awaited, options);
  }

  /** Resolves when the writers matched so far have delivered what they held: call `waitForWriters` first. */
  async waitForHistoricalData(options?: WaitOptions): Promise<void> {
    const caughtUp = (): boolean => [...this.core.writers.values()].every((writer) => writer.caughtUp);
    await this.waiters.until(caughtUp, () => `the history of ${show(this.topic.name)}`, options);
    this.#core?.backlog.flush();
  }

  /** @internal Resolves when a reliable writer has sent a HEARTBEAT, and so has matched this reader too. */
  async waitToHear(writer: Guid, options?: WaitOptions): Promise<void> {
    const heard = (): boolean | undefined => this.core.writers.get(writer)?.heard;
    await this.waiters.until(heard, () => `a heartbeat on ${show(this.topic.name)}`, options);
  }

  /** @internal The workings, with what has expired gone. Throws unless the reader is enabled and open. */
  get core(): ReaderCore {
    if (this.#core === undefined) this.assertUsable();
    this.#core!.cache.expiries.poll();
    return this.#core!;
  }

  /** @internal */
  holds(criteria: Criteria): boolean {
    return this.#core !== undefined && findFirst(this.core.cache, criteria) !== undefined;
  }

  /** @internal */
  takeOldest(invalid: boolean): Sample<T> | undefined {
    while (this.#core !== undefined) {
      const sample = this.#accessOne(this.core.cache.first, true);
      if (sample === undefined || invalid || sample.info.validData) return sample;
    }
    return undefined;
  }

  /** @internal */
  protected override onEnable(): void {
    const { accessScope, coherentAccess, orderedAccess } = this.subscriber.qos.presentation;
    this.#interleaved = orderedAccess && accessScope !== 'instance';
    const core = (this.#core = new ReaderCore({
      context: this.context,
      topic: this.topic.binding,
      qos: this.ownQos,
      filteredBy: this.filteredBy,
      sequencer: this.subscriber.sequencer,
      coherent: coherentAccess,
      host: {
        raise: (name) => this.raise(name),
        hasConsumer: () =>
          this.#isAwaited() || (this.listenerOf('data') ?? this.listenerOf('dataOnReaders')) !== undefined,
        announceData: () => this.#announceData(),
        wake: () => this.waiters.notify(),
      },
    }));
    this.#counters = core.rules.counters;
    if (!this.subscriber.builtin) this.join(core.connect(), core);
  }

  /** @internal */
  protected override onQos(): void {
    this.#core?.configure(this.ownQos);
  }

  /** @internal */
  protected override publish(description: EndpointDescription): void {
    this.#core?.engine?.announce({ ...description, contentFilter: this.filteredBy?.describe() });
  }

  /** @internal */
  protected override onListener(event: string): void {
    super.onListener(event);
    if (event === 'data' || event === 'dataOnReaders') this.#core?.scheduleNotice();
  }

  /** @internal */
  protected override onClose(): Promise<void> {
    const core = this.#core;
    this.#core = undefined;
    this.leave();
    core?.close();
    for (const condition of this.conditions) condition.detachEverywhere(this.closedError);
    this.waiters.close(this.closedError);
    return Promise.resolve();
  }

  #isAwaited(): boolean {
    if (this.iterators > 0 || this.waiters.size > 0 || this.watched || this.subscriber.watched) return true;
    for (const condition of this.conditions) if (condition.waitSets.size > 0) return true;
    return false;
  }

  /** DDS 1.4 §2.2.4.3.2: a listener for `dataOnReaders` is called in place of one for `data`. */
  #announceData(): boolean {
    const { subscriber } = this;
    const ofGroup = subscriber.listenerOf('dataOnReaders');
    const ofReader = ofGroup ? undefined : this.listenerOf('data');
    subscriber.flag('dataOnReaders', !ofGroup && !ofReader);
    this.flag('data', !ofReader);
    ofGroup?.fire('dataOnReaders', subscriber);
    ofReader?.fire('data', this);
    this.waiters.notify();
    for (const condition of this.conditions) condition.signal();
    return (ofGroup ?? ofReader) !== undefined && this.iterators === 0;
  }

  #addCondition<C extends ReadCondition>(condition: C): C {
    this.assertOpen();
    this.conditions.add(condition);
    return condition;
  }

  #instance(handle: InstanceHandle): Instance {
    const instance = this.core.cache.instances.withHandle(handle);
    if (!instance) throw badParameter('The handle', 'that of an instance in this reader', handle);
    return instance;
  }

  #criteria(selector: Selector | undefined): Criteria {
    if (selector === undefined)
      return this.subscriber.listing ? { ...EVERYTHING, maxSamples: 1 } : EVERYTHING;
    const states = stateBits(selector);
    const { condition, maxSamples = Infinity } = selector;
    if (maxSamples !== Infinity && !(Number.isInteger(maxSamples) && maxSamples >= 0)) {
      throw badParameter('maxSamples', 'a whole number', maxSamples);
    }
    if (condition && !this.conditions.has(condition))
      throw new PreconditionError("The condition is not one of this reader's");
    const base = condition?.criteria ?? EVERYTHING;
    const limit = this.subscriber.listing ? Math.min(maxSamples, 1) : maxSamples;
    return { states: base.states & states, query: base.query, maxSamples: limit };
  }

  #select(selector: Selector | undefined): CachedSample[] {
    const criteria = this.#criteria(selector);
    if (selector?.instance !== undefined)
      return selectOfInstance(this.#instance(selector.instance), criteria);
    return select(this.core.cache, criteria, this.#interleaved);
  }

  #selectNext(previous: InstanceHandle | undefined, selector: Selector | undefined): CachedSample[] {
    if (previous !== undefined && !Number.isInteger(previous))
      throw badParameter('previous', 'an instance handle', previous);
    const criteria = this.#criteria(selector);
    for (const instance of this.core.cache.instances.after(previous ?? 0)) {
      const samples = selectOfInstance(instance, criteria);
      if (samples.length > 0) return samples;
    }
    return [];
  }

  #access(selected: CachedSample[], take: boolean): Sample<T>[] {
    const samples = this.#core!.cache.access(selected, take) as Sample<T>[];
    this.#afterAccess();
    return samples;
  }

  #accessOne(selected: CachedSample | undefined, take: boolean): Sample<T> | undefined {
    const sample = selected && (this.#core!.cache.accessOne(selected, take) as Sample<T>);
    this.#afterAccess();
    return sample;
  }

  #afterAccess(): void {
    this.flag('data', false);
    this.subscriber.flag('dataOnReaders', false);
    this.#core!.afterAccess();
    // Reading changes sample and view states, which a condition may be waiting for.
    if (this.conditions.size > 0) for (const condition of this.conditions) condition.signal();
  }
}
