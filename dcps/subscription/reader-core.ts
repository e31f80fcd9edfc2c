import type { EndpointData, Guid, RtpsReader } from '../../rtps/index.js';
import type { Context } from '../core/context.js';
import { addCount, addMatch, type Statuses } from '../core/statuses.js';
import type { Filter } from '../filter/index.js';
import type { ReaderOptions, Resolved } from '../qos/options.js';
import type { TopicBinding } from '../topic/topic.js';
import { Backlog } from './backlog.js';
import { MatchedWriter } from './cached.js';
import { InstanceRules } from './instance-rules.js';
import { Intake } from './intake.js';
import { Presenter } from './presenter.js';
import type { ReaderCache } from './reader-cache.js';
import type { Sequencer } from './sequencer.js';

/** The DataReader, as its workings see it. */
export interface ReaderHost {
  raise<K extends keyof Statuses>(name: K): Statuses[K];
  /** Whether a listener, an iterator or a wait would take a sample within this turn. */
  hasConsumer(): boolean;
  /** Tells the application of data. Returns whether that was its one chance at what the cache holds. */
  announceData(): boolean;
  /** Something that a wait may be about has changed. */
  wake(): void;
}

export interface ReaderSetup {
  context: Context;
  topic: TopicBinding;
  qos: Resolved<ReaderOptions>;
  filteredBy: { filter: Filter } | undefined;
  sequencer: Sequencer | undefined;
  coherent: boolean;
  host: ReaderHost;
}

/** The workings of an enabled reader: its matched writers, and the way from the engine to the application. */
export class ReaderCore {
  readonly writers = new Map<Guid, MatchedWriter>();
  readonly rules: InstanceRules;
  readonly cache: ReaderCache;
  readonly backlog: Backlog;
  /** Absent for a built-in topic. */
  engine: RtpsReader<MatchedWriter> | undefined;
  private readonly context: Context;
  private readonly host: ReaderHost;
  private readonly intake: Intake;
  private readonly presenter: Presenter | undefined;
  private notifying = false;
  private closed = false;

  constructor(private readonly setup: ReaderSetup) {
    const { context, topic, qos, filteredBy, sequencer, host } = setup;
    this.context = context;
    this.host = host;
    const onRoom = (): void => this.resumeSoon();
    const onLost = (count: number): void => void addCount(host.raise('sampleLost'), count);
    const rules = (this.rules = new InstanceRules(topic.codec, qos, context.clock, {
      matchedWriter: (guid) => this.writers.get(guid),
      onSample: () => this.scheduleNotice(),
      onRoom,
      onDeadlineMissed: (instance, periods) => {
        addCount(host.raise('requestedDeadlineMissed'), periods).lastInstanceHandle = instance.handle;
      },
    }));
    this.cache = rules.cache;
    const backlog = (this.backlog = new Backlog(rules, context.clock, host.hasConsumer, onRoom));
    const presenter = (this.presenter =
      sequencer &&
      new Presenter(rules, backlog, sequencer, setup.coherent, {
        onLost,
        onRoom,
        isClosed: () => this.closed,
      }));
    this.intake = new Intake({
      context,
      topic,
      rules,
      backlog,
      presenter,
      filteredBy,
      writers: this.writers,
      onLost,
      onRejected: (reason, instance) => {
        const status = addCount(host.raise('sampleRejected'));
        status.lastReason = reason;
        status.lastInstanceHandle = instance?.handle;
      },
    });
    this.intake.configure(qos);
  }

  /** Creates the engine's reader, and returns its GUID. */
  connect(): Guid {
    const { context, intake, host } = this;
    const { topic, qos, filteredBy } = this.setup;
    const reliable = qos.reliability === 'reliable';
    this.engine = context.engine.createReader<MatchedWriter>({
      keyed: topic.keyed,
      reliable,
      durable: qos.durability !== 'volatile',
      multicast: qos.multicast,
      listener: {
        onChange: (change, writer) => intake.receive(change, writer),
        onLost: (count, writer) => {
          // A durability service drops what has been replaced, disposed or has expired.
          if (writer.relays) return;
          // What a writer left out by the reader's filter looks the same as what was lost.
          if (!filteredBy) addCount(host.raise('sampleLost'), count);
        },
        onAsserted: ({ lease }) => lease && context.liveliness.renew(lease),
        onCaughtUp: (writer) => {
          writer.caughtUp = writer.heard = true;
          context.dispatcher.post(host.wake);
          this.resumeSoon();
        },
      },
    });
    return this.engine.guid;
  }

  configure(qos: Resolved<ReaderOptions>): void {
    this.rules.configure(qos);
    this.intake.configure(qos);
    this.resume();
  }

  match(data: EndpointData): void {
    const writer = this.writers.get(data.guid) ?? this.addWriter(data);
    writer.data = data;
    this.engine?.match(data, writer);
  }

  unmatch(guid: Guid): void {
    const writer = this.writers.get(guid);
    if (!writer) return;
    this.writers.delete(guid);
    this.engine?.unmatch(guid);
    this.context.liveliness.unwatch(writer.lease);
    const { durability } = writer.data.qos;
    if (durability === 'volatile' || durability === 'transient-local') this.intake.duplicates.forget(guid);
    addMatch(this.host.raise('subscriptionMatched'), guid, -1);
    if (!writer.relays) this.countLiveliness(guid, writer.alive ? -1 : 0, writer.alive ? 0 : -1);
    writer.alive = false;
    this.dropWriter(writer, true);
    this.resumeSoon();
    this.context.dispatcher.post(this.host.wake);
  }

  /** After the application has read or taken. */
  afterAccess(): void {
    if (this.backlog.length > 0) this.backlog.advance();
    if (this.intake.blocked) this.resume();
  }

  scheduleNotice(): void {
    if (this.notifying) return;
    this.notifying = true;
    this.context.dispatcher.post(this.notice);
  }

  close(): void {
    this.closed = true;
    for (const writer of this.writers.values()) {
      this.context.liveliness.unwatch(writer.lease);
      this.presenter?.dropWriter(writer, true);
    }
    this.writers.clear();
    this.backlog.clear();
    this.rules.close();
    this.engine?.close();
  }

  private readonly notice = (): void => {
    const { cache } = this;
    this.notifying = false;
    if (this.closed || cache.firstUnread === undefined) return;
    const { consumed } = cache;
    const newest = cache.last!.order;
    const hadChance = this.host.announceData();
    if (this.closed) return;
    if (cache.consumed !== consumed) {
      // A listener that takes one sample at a time is called for as long as it makes headway.
      if (cache.firstUnread !== undefined) this.scheduleNotice();
    } else if (hadChance) {
      this.backlog.offered = newest;
      this.afterAccess();
    }
  };

  /** Room may appear inside the engine's own call, which is no place to call it back. */
  private resumeSoon(): void {
    if (this.intake.blocked) this.context.dispatcher.post(() => this.resume());
  }

  private resume(): void {
    if (this.closed) return;
    this.intake.blocked = false;
    this.engine?.resume();
  }

  private addWriter(data: EndpointData): MatchedWriter {
    const { guid } = data;
    const origin = this.intake.duplicates.originOf(guid);
    const writer = new MatchedWriter(data, origin, origin.spanOf(guid));
    const { reliability, durability } = this.setup.qos;
    writer.caughtUp = reliability !== 'reliable' || durability === 'volatile';
    this.writers.set(guid, writer);
    this.presenter?.addWriter(writer);
    addMatch(this.host.raise('subscriptionMatched'), guid, 1);
    if (!writer.relays) this.watch(writer);
    this.context.dispatcher.post(this.host.wake);
    return writer;
  }

  private watch(writer: MatchedWriter): void {
    const { guid, data } = writer;
    writer.lease = this.context.liveliness.watch(data.participant.prefix, data.qos.liveliness, (alive) => {
      this.countLiveliness(guid, alive ? 1 : -1, alive ? -1 : 1);
      writer.alive = alive;
      if (alive) writer.departed = false;
      else this.dropWriter(writer, false);
    });
    this.countLiveliness(guid, 1, 0);
  }

  private dropWriter(writer: MatchedWriter, unmatched: boolean): void {
    if (this.presenter) this.presenter.dropWriter(writer, unmatched);
    else this.backlog.dropWriter(writer);
  }

  private countLiveliness(writer: Guid, alive: number, notAlive: number): void {
    const status = this.host.raise('livelinessChanged');
    status.aliveCount += alive;
    status.aliveCountChange += alive;
    status.notAliveCount += notAlive;
    status.notAliveCountChange += notAlive;
    status.lastHandle = writer;
  }
}
