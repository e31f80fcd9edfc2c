import {
  DISPOSED,
  UNREGISTERED,
  type EndpointData,
  type EndpointDescription,
  type Guid,
} from '../../rtps/index.js';
import type { Encoding } from '../../xtypes/index.js';
import { badParameter, QosError, show } from '../core/errors.js';
import type { SampleIdentity } from '../core/inline-qos.js';
import {
  addCount,
  addMatch,
  WRITER_EVENTS,
  writerStatuses,
  type InstanceHandle,
  type StatusEvents,
  type WriterStatuses,
} from '../core/statuses.js';
import { countedWait, Waiters, type WaitOptions } from '../core/waiters.js';
import { Endpoint } from '../domain/endpoint.js';
import type { Lease } from '../domain/liveliness.js';
import { isService, outlivesWriter, SELECTIONS } from '../domain/service-mark.js';
import type { Resolved, WriterOptions } from '../qos/options.js';
import { applyQos, defaultQos } from '../qos/resolve.js';
import type { Topic } from '../topic/topic.js';
import { MatchedReaders } from './matched-readers.js';
import type { Publisher } from './publisher.js';
import type { WriteOptions } from './write-options.js';
import { serialize, WritePath } from './write-path.js';
import { WriterHistory } from './writer-history.js';

/** A writer of any type. */
export type AnyWriter = DataWriter<unknown, never>;
export type WriterEvents = StatusEvents<WriterStatuses, AnyWriter>;

/** Publishes the samples of one topic. */
export class DataWriter<T = unknown, Input = T> extends Endpoint<
  WriterEvents,
  WriterStatuses,
  WriterOptions
> {
  readonly publisher: Publisher;
  readonly topic: Topic<T, Input>;
  readonly #readers: MatchedReaders;
  /** From `enable` until the linger of `close` is over. */
  #path: WritePath | undefined;
  /** Absent as soon as `close` is called, so that a write has one thing to check. */
  #openPath: WritePath | undefined;
  #lease: Lease | undefined;

  /** @internal */
  constructor(publisher: Publisher, topic: Topic<T, Input>, options: WriterOptions) {
    const { binding } = topic;
    const inherited = {
      dataRepresentation: [binding.codec.encodings[0]],
      ...topic.inheritedBy(publisher.participant),
    };
    const qos = applyQos('writer', defaultQos<Resolved<WriterOptions>>('writer', inherited), options);
    super({
      side: 'writer',
      group: publisher,
      binding,
      qos,
      events: WRITER_EVENTS,
      statuses: writerStatuses(),
    });
    this.publisher = publisher;
    this.topic = topic;
    this.#readers = new MatchedReaders(binding.model, this.context.reporter);
    this.checkQos(qos);
    binding.users.add(this);
  }

  /** That of the newest accepted change; 0 before the first. */
  get lastSequenceNumber(): number {
    return this.#path?.engine.lastSequenceNumber ?? 0;
  }

  /**
   * Publishes a sample. The value is copied within the call. The promise settles once the sample is
   * accepted, and waits while the window is full; it rejects if the value does not fit the type.
   */
  write(value: Input, options?: WriteOptions): Promise<void> {
    try {
      const path = this.#openPath ?? this.#usablePath();
      return options === undefined ? path.write(value) : path.submit(0, value, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** As `write`, and resolves with the identity by which a reply can name this sample. */
  async writeIdentified(value: Input, options?: WriteOptions): Promise<SampleIdentity> {
    const identity = { writerGuid: this.guid, sequenceNumber: 0 };
    await this.#usablePath().submit(0, value, options, identity);
    return identity;
  }

  /** Tells readers that an instance no longer exists. Only the key members are needed. */
  async dispose(key: Partial<Input>, options?: WriteOptions): Promise<void> {
    return this.#usablePath().submit(DISPOSED, key, options);
  }

  /** Tells readers that this writer is done with an instance, and under `autodispose` disposes it. */
  async unregisterInstance(key: Partial<Input>, options?: WriteOptions): Promise<void> {
    return this.#usablePath().submit(UNREGISTERED | (this.ownQos.autodispose ? DISPOSED : 0), key, options);
  }

  /** Reserves an instance ahead of its first write, which would register it too. */
  registerInstance(key: Partial<Input>): InstanceHandle {
    return this.#checkKey(key).history.register(key).handle;
  }

  lookupInstance(key: Partial<Input>): InstanceHandle | undefined {
    return this.#checkKey(key).history.find(key)?.handle;
  }

  /** The key members of a registered instance; the other members have their defaults. */
  keyValue(handle: InstanceHandle): T {
    const instance = this.#usablePath().history.withHandle(handle);
    if (!instance)
      throw badParameter('The handle', 'that of an instance registered with this writer', handle);
    return this.topic.binding.codec.keyValue(instance.keyValue) as T;
  }

  /** Renews a manual liveliness lease without writing. */
  assertLiveliness(): void {
    const path = this.#usablePath();
    path.showLife();
    const { kind } = this.ownQos.liveliness;
    if (kind === 'manual-by-topic') path.engine.assertLiveliness();
    else if (kind === 'manual-by-participant') this.context.liveliness.assert();
  }

  matchedReaders(): EndpointData[] {
    return [...this.#readers.all.values()];
  }

  /** Whether that reader is matched and would get a sample written now. */
  isReaderReady(reader: Guid): boolean {
    return this.#readers.ready.has(reader);
  }

  /** Resolves when `count` readers, 1 by default, would get a sample written now. */
  async waitForReaders(
    count?: number | (WaitOptions & { count?: number }),
    options?: WaitOptions,
  ): Promise<void> {
    this.assertOpen();
    const wait = countedWait(count, options);
    const { ready } = this.#readers;
    const awaited = (): string =>
      `${wait.count} reader(s) of ${show(this.topic.name)}, with ${ready.size} ready${this.matchHint()}`;
    await this.waiters.until(() => ready.size >= wait.count, awaited, wait.options);
  }

  /** Resolves when one particular reader would get a sample written now. */
  async waitForReader(
    which: Guid | ((reader: EndpointData) => boolean),
    options?: WaitOptions,
  ): Promise<EndpointData> {
    this.assertOpen();
    const { all, ready } = this.#readers;
    const find = (): EndpointData | false | undefined =>
      typeof which === 'function'
        ? this.matchedReaders().find((reader) => ready.has(reader.guid) && which(reader))
        : ready.has(which) && all.get(which);
    return this.waiters.until(find, () => `a reader of ${show(this.topic.name)}${this.matchHint()}`, options);
  }

  /** Resolves when every matched reliable reader, and any durability service, has all that was written before this call. */
  async waitForAcknowledgments(options?: WaitOptions): Promise<void> {
    const { engine, queue } = this.#usablePath();
    let target: number | undefined;
    const acknowledged = (): boolean => {
      if (queue.length === 0) target ??= engine.lastSequenceNumber;
      return target !== undefined && engine.acknowledged >= target && !this.#awaitsService();
    };
    await this.#acknowledgments.until(
      acknowledged,
      () => `acknowledgements on ${show(this.topic.name)}`,
      options,
    );
  }

  readonly #acknowledgments = new Waiters(this.context.clock);

  /** @internal */
  get path(): WritePath | undefined {
    return this.#openPath;
  }

  /** @internal There may be room now. */
  readonly proceed = (): void => {
    this.#path?.history.prune();
    this.#path?.queue.drain();
    this.#acknowledgments.notify();
  };

  /** @internal */
  protected override checkQos({ dataRepresentation: [first] }: Resolved<WriterOptions>): void {
    const { codec, typeName } = this.topic.binding;
    if (codec.encodings.includes(first as Encoding)) return;
    throw new QosError(
      'inconsistent-policy',
      `dataRepresentation ${first} cannot carry ${typeName}: use ${codec.encodings[0]}`,
    );
  }

  /** @internal */
  protected override onEnable(): void {
    const { context, ownQos: qos, label } = this;
    const topic = this.topic.binding;
    const readers = this.#readers;
    const budget = (): number => this.ownQos.latencyBudget;
    const engine = context.engine.createWriter({
      keyed: topic.keyed,
      reliable: qos.reliability === 'reliable',
      durable: qos.durability !== 'volatile',
      keepLast: qos.history !== 'keep-all',
      get latencyBudget() {
        return budget();
      },
      listener: {
        onWritable: this.proceed,
        onAcknowledged: this.proceed,
        onReaderReady: (reader) => {
          readers.ready.add(reader);
          this.waiters.notify();
          if (outlivesWriter(qos)) this.#acknowledgments.notify();
        },
      },
    });
    const history = new WriterHistory(engine, topic.codec, qos, context, {
      onDeadlineMissed: (instance, periods) => {
        addCount(this.raise('offeredDeadlineMissed'), periods).lastInstanceHandle = instance.handle;
      },
      onDisplaced: () => {
        const message = `${label} is at its resourceLimits, so late joiners miss its oldest samples: raise them`;
        context.reporter.report('history-full', engine.guid, message);
      },
      onExpired: this.proceed,
    });
    const lease = (this.#lease = context.liveliness.watch(
      context.engine.data.prefix,
      qos.liveliness,
      (alive) => {
        if (!alive) addCount(this.raise('livelinessLost'));
      },
    ));
    const publisher = this.publisher.state;
    this.#path = this.#openPath = new WritePath({
      engine,
      context,
      topic,
      publisher,
      history,
      readers,
      lease,
      qos,
      label,
    });
    if (outlivesWriter(qos)) context.discovery.on('endpoint', this.#onEndpoint);
    this.join(engine.guid, {
      match: (reader) => {
        if (readers.put(reader)) addMatch(this.raise('publicationMatched'), reader.guid, 1);
        engine.match(reader);
      },
      unmatch: (guid) => {
        if (!readers.remove(guid)) return;
        engine.unmatch(guid);
        addMatch(this.raise('publicationMatched'), guid, -1);
        context.dispatcher.post(this.proceed);
      },
    });
  }

  /** @internal */
  protected override onQos(): void {
    this.#path?.configure(this.ownQos);
  }

  /** @internal */
  protected override publish(description: EndpointDescription): void {
    this.#path?.engine.announce(description);
  }

  /** @internal Lingers, so that what was written is not lost to a prompt exit. */
  protected override async onClose(): Promise<void> {
    const path = this.#path;
    this.#openPath = undefined;
    this.waiters.close(this.closedError);
    if (path) {
      const { engine, queue, history } = path;
      history.deadlines.close();
      this.context.liveliness.unwatch(this.#lease);
      let disposing = this.ownQos.autodispose;
      const delivered = (): boolean => {
        if (queue.length > 0 || this.#awaitsService()) return false;
        if (this.#readers.all.size === 0) return true;
        if (disposing) {
          disposing = false;
          path.disposeAll();
        }
        return engine.acknowledged >= engine.lastSequenceNumber;
      };
      if (!delivered() && this.context.linger > 0) await this.#linger(delivered);
      this.context.discovery.off('endpoint', this.#onEndpoint);
      this.#acknowledgments.close(this.closedError);
      this.#path = undefined;
      queue.close(this.closedError);
      history.close();
      engine.close();
      this.#readers.all.clear();
      this.#readers.ready.clear();
    }
    this.leave();
  }

  async #linger(delivered: () => boolean): Promise<void> {
    const { linger, reporter } = this.context;
    await this.#acknowledgments
      .until(delivered, () => 'acknowledgements', { timeout: linger })
      .catch(() => {
        const message = `${this.label} closed with changes unacknowledged after ${linger} ms: await waitForAcknowledgments() first`;
        reporter.count('closed-unacknowledged', message);
      });
  }

  /** Whether a durability service has yet to match, as it creates its reader only on seeing the writer. */
  #awaitsService(): boolean {
    const { ownQos: qos } = this;
    if (!outlivesWriter(qos) || qos.reliability !== 'reliable' || this.lastSequenceNumber === 0) return false;
    const services = this.context.discovery.endpoints(SELECTIONS.topicName).filter(isService);
    return services.some(({ participant }) => !this.#readers.hasServiceOf(participant.guid));
  }

  readonly #onEndpoint = ({ topicName }: EndpointData): void => {
    if (topicName === SELECTIONS.topicName) this.#acknowledgments.notify();
  };

  #usablePath(): WritePath {
    this.assertUsable();
    return this.#openPath!;
  }

  #checkKey(key: unknown): WritePath {
    const path = this.#usablePath();
    serialize(path.keySerializer, key);
    return path;
  }
}
