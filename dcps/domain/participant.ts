import {
  createRtpsParticipant,
  type Clock,
  type EndpointData,
  type Environment,
  type Guid,
  type NetworkOptions,
  type NetworkReport,
  type RtpsParticipant,
} from '../../rtps/index.js';
import { opaqueType, type TypeSupport } from '../../xtypes/index.js';
import { Entity } from '../core/entity.js';
import { badParameter, show } from '../core/errors.js';
import { standardErrorLogger, type Logger, type Warning } from '../core/reporter.js';
import { STATUS_NAMES, type StatusEvents, type TopicStatuses } from '../core/statuses.js';
import { Waiters, type WaitOptions } from '../core/waiters.js';
import type { AnyWriter, DataWriter, WriterEvents } from '../publication/data-writer.js';
import { Publisher } from '../publication/publisher.js';
import type { GroupQos, Octets, ReaderOptions, WriterOptions } from '../qos/options.js';
import { splitGroupQos } from '../qos/resolve.js';
import { duration, entriesOf, flag, octets, refuseName } from '../qos/values.js';
import type { AnyReader, DataReader } from '../subscription/data-reader.js';
import { Subscriber, type SubscriberEvents } from '../subscription/subscriber.js';
import { ContentFilteredTopic } from '../topic/content-filtered-topic.js';
import { opaqueFormat, typedFormat, type OpaqueSample, type OpaqueTopicOptions } from '../topic/formats.js';
import { checkName, Topic, type TopicOptions } from '../topic/topic.js';
import { BuiltinTopics, type BuiltinTopicData, type BuiltinTopicName } from './builtin-topics.js';
import type { Discovery } from './discovery.js';
import { checkTypeLookupOptions, type TypeLookupOptions } from '../type-lookup/index.js';
import { createContext, startEngine } from './join.js';
import { primaryOf } from './twins.js';

/** The policies of a participant itself. */
export interface ParticipantQos {
  userData?: Octets;
  /** Whether topics, publishers and subscribers start when they are created; true by default. */
  autoenable?: boolean;
}

/** The options of `DomainParticipant.create`. */
export interface ParticipantOptions extends Omit<NetworkOptions, 'userData'>, ParticipantQos {
  /** Where warnings go, each once; standard error by default. */
  logger?: Logger;
  /** How long a closing writer waits for acknowledgements; 1000 ms by default. */
  linger?: number;
  /** Bounds on fetching the types of other participants. */
  typeLookup?: TypeLookupOptions;
  /** @internal A network other than the system's. */
  environment?: Environment;
}

export type ParticipantEvents = WriterEvents &
  SubscriberEvents &
  StatusEvents<TopicStatuses, Topic> & { warning: [warning: Warning] };

const DEFAULT_LINGER = 1000;

/** Membership of a domain, and the factory of everything else. */
export class DomainParticipant extends Entity<ParticipantEvents> {
  readonly guid: Guid;
  readonly domainId: number;
  readonly discovery: Discovery;
  /** @internal */
  readonly clock: Clock;
  readonly #waiters: Waiters;
  #autoenable: boolean;
  #builtin: BuiltinTopics | undefined;

  /** Joins a domain. Rejects with an error that names the option if one is bad. */
  static async create(options: ParticipantOptions = {}): Promise<DomainParticipant> {
    entriesOf(options, 'The options');
    const {
      logger = standardErrorLogger,
      linger = DEFAULT_LINGER,
      autoenable = true,
      typeLookup = {},
      environment,
      userData,
      ...network
    } = options;
    if (typeof logger?.warn !== 'function')
      throw badParameter('logger', 'an object with a warn method', logger);
    const settings = {
      logger,
      linger: duration(linger, 'linger'),
      typeLookup: checkTypeLookupOptions(typeLookup),
      autoenable: flag(autoenable, 'autoenable'),
    };
    const announced =
      userData === undefined ? network : { ...network, userData: octets(userData, 'userData') };
    return new DomainParticipant(
      await createRtpsParticipant(announced, environment),
      options.domainId ?? 0,
      settings,
    );
  }

  private constructor(
    engine: RtpsParticipant,
    domainId: number,
    settings: { logger: Logger; linger: number; autoenable: boolean; typeLookup: TypeLookupOptions },
  ) {
    const context = createContext(engine, settings, (warning) => {
      this.fire('warning', warning);
      settings.logger.warn(warning.message, warning);
    });
    super({ context, parent: undefined, label: 'The participant', events: [...STATUS_NAMES, 'warning'] });
    this.guid = engine.data.guid;
    this.domainId = domainId;
    this.discovery = context.discovery;
    this.clock = context.clock;
    this.#waiters = new Waiters(context.clock);
    this.#autoenable = settings.autoenable;
    this.enable();
    startEngine(context);
  }

  get qos(): { userData: Uint8Array; autoenable: boolean } {
    return { userData: this.context.engine.data.userData, autoenable: this.#autoenable };
  }

  setQos(changes: ParticipantQos): void {
    this.assertOpen();
    const known = ['userData', 'autoenable'];
    for (const [name] of entriesOf(changes, 'The options'))
      if (!known.includes(name)) refuseName(name, 'a participant', known);
    const autoenable = flag(changes.autoenable ?? this.#autoenable, 'autoenable');
    if (changes.userData !== undefined) this.context.engine.setUserData(octets(changes.userData, 'userData'));
    this.#autoenable = autoenable;
  }

  /** Several topics may share a name, even with different types. */
  createTopic<T, Input = T>(
    name: string,
    type: TypeSupport<T, Input>,
    options: TopicOptions = {},
  ): Topic<T, Input> {
    this.assertOpen();
    const { typeName, typeInformation, ...qos } = options;
    const format = typedFormat(type, { typeName, typeInformation }, this.context.types);
    return this.adopt(new Topic(this, name, type, format, qos));
  }

  /** A topic whose samples stay serialized. It matches by the type's name. */
  createOpaqueTopic(name: string, options: OpaqueTopicOptions): Topic<OpaqueSample> {
    this.assertOpen();
    const { typeName, keyed = false, typeInformation, ...qos } = options;
    const format = opaqueFormat({ typeName: checkName('typeName', typeName), keyed, typeInformation });
    const type = opaqueType(typeName, { keyed }) as unknown as TypeSupport<OpaqueSample>;
    return this.adopt(new Topic(this, name, type, format, qos));
  }

  /** Throws a `FilterError`, with the position, if the expression is bad. */
  createContentFilteredTopic<T, Input>(
    name: string,
    topic: Topic<T, Input>,
    expression: string,
    parameters: readonly string[] = [],
  ): ContentFilteredTopic<T, Input> {
    this.assertOpen();
    if (!(topic instanceof Topic)) throw badParameter('The topic', 'a Topic, from createTopic', topic);
    return new ContentFilteredTopic(name, topic, expression, parameters);
  }

  /** The first topic of that name that this participant created. */
  findTopic(name: string): Topic | undefined {
    return this.#open(Topic).find((topic) => topic.name === name);
  }

  createPublisher(qos: GroupQos = {}): Publisher {
    this.assertOpen();
    return this.adopt(new Publisher(this, qos));
  }

  createSubscriber(qos: GroupQos = {}): Subscriber {
    this.assertOpen();
    return this.adopt(new Subscriber(this, qos));
  }

  /** A writer with a publisher of its own, whose policies the options may set too. */
  createWriter<T, Input>(
    topic: Topic<T, Input>,
    options: WriterOptions & GroupQos = {},
  ): DataWriter<T, Input> {
    const { group, own } = splitGroupQos<WriterOptions>(options);
    return this.#inOwnGroup(this.createPublisher(group), (publisher) => publisher.createWriter(topic, own));
  }

  /** A reader with a subscriber of its own, whose policies the options may set too. */
  createReader<T, Input>(
    topic: Topic<T, Input> | ContentFilteredTopic<T, Input>,
    options: ReaderOptions & GroupQos = {},
  ): DataReader<T, Input> {
    const { group, own } = splitGroupQos<ReaderOptions>(options);
    return this.#inOwnGroup(this.createSubscriber(group), (subscriber) =>
      subscriber.createReader(topic, own),
    );
  }

  writers(): AnyWriter[] {
    return this.#open(Publisher).flatMap((publisher) => publisher.writers());
  }

  readers(): AnyReader[] {
    return this.#open(Subscriber).flatMap((subscriber) => (subscriber.builtin ? [] : subscriber.readers()));
  }

  /** The reader of a built-in topic, which starts with all that has been discovered so far. */
  builtinReader<Name extends BuiltinTopicName>(name: Name): DataReader<BuiltinTopicData[Name]> {
    this.assertOpen();
    if (!this.#builtin) {
      const builtin = (this.#builtin = new BuiltinTopics(this));
      this.discovery.on('participant', (data, change) => builtin.onParticipant(data, change));
      this.discovery.on('endpoint', (data, change) => builtin.onEndpoint(data, change));
    }
    return this.#builtin.reader(name) as unknown as DataReader<BuiltinTopicData[Name]>;
  }

  /** Forgets a remote participant and its endpoints for good. */
  ignoreParticipant(guid: Guid): void {
    this.context.engine.ignore(this.#checkGuid(guid).slice(0, 24));
  }

  /** No reader of this participant matches that writer again. */
  ignorePublication(guid: Guid): void {
    this.context.matcher.ignoreEndpoint(this.#checkGuid(guid));
  }

  /** No writer of this participant matches that reader again. */
  ignoreSubscription(guid: Guid): void {
    this.context.matcher.ignoreEndpoint(this.#checkGuid(guid));
  }

  /** Nothing of this participant matches on that topic again. */
  ignoreTopic(name: string): void {
    this.assertOpen();
    this.context.matcher.ignoreTopic(checkName('A topic name', name));
  }

  /** Renews the leases of this participant's manual-by-participant writers. */
  assertLiveliness(): void {
    this.assertOpen();
    this.context.liveliness.assert();
  }

  /** The type of a discovered endpoint, fetched from its participant. Rejects with the reason if it cannot be had. */
  async resolveType(endpoint: EndpointData, options?: WaitOptions): Promise<TypeSupport> {
    this.assertOpen();
    // A twin shows no type, but its samples read as those of its primary.
    const type = this.context.types.resolve(this.discovery.endpoint(primaryOf(endpoint) ?? '') ?? endpoint);
    let settled = false;
    const settle = (): void => {
      settled = true;
      this.#waiters.notify();
    };
    type.then(settle, settle);
    await this.#waiters.until(
      () => settled,
      () => `the type ${show(endpoint.typeName)}`,
      options,
    );
    return type;
  }

  /** Interfaces, peers, and a counter with an explanation for each kind of thing that went wrong. */
  networkReport(): NetworkReport {
    const { engine, types, reporter } = this.context;
    const report = engine.report();
    return { ...report, counters: { ...report.counters, ...types.counters, ...reporter.counters } };
  }

  /** @internal */
  protected override enablesChildren(): boolean {
    return this.#autoenable;
  }

  /** @internal */
  protected override async onClose(): Promise<void> {
    const { engine, types, liveliness, discovery, services } = this.context;
    this.#waiters.close(this.closedError);
    discovery.waiters.close(this.closedError);
    // Readers go first, so that no writer lingers for one of our own.
    for (const subscriber of this.#open(Subscriber)) void subscriber.close();
    await super.onClose();
    await Promise.allSettled([...services].map((service) => service.close()));
    types.close();
    liveliness.close();
    await engine.close();
  }

  #open<Child>(kind: abstract new (...args: never[]) => Child): Child[] {
    return [...this.children].filter((child) => !child.closed && child instanceof kind) as Child[];
  }

  #inOwnGroup<G extends Publisher | Subscriber, E>(group: G, create: (group: G) => E): E {
    group.implicit = true;
    try {
      // The caller never sees this group before its endpoint, so it is the endpoint that waits for `enable`.
      if (!group.enabled) group.changeQos({ autoenable: false });
      group.enable();
      return create(group);
    } catch (error) {
      void group.close();
      throw error;
    }
  }

  #checkGuid(guid: Guid): Guid {
    this.assertOpen();
    if (typeof guid !== 'string' || !/^[0-9a-f]{32}$/.test(guid))
      throw badParameter('A GUID', '32 lower-case hex digits', guid);
    return guid;
  }
}
