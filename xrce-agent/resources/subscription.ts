import { FOLLOWER } from '../../dcps/diagnostics/index.js';
import type { DataReader, EndpointData, Guid, ReaderOptions, SampleInfo } from '../../dcps/index.js';
import { isOpaque, opaqueType, type TypeSupport } from '../../xtypes/index.js';
import type { Entry } from './catalog.js';
import { DEFAULT_MAX_READERS, type DomainView } from './domain-view.js';
import { DuplicateGuard } from './duplicates.js';
import { durabilityOf, placeOf } from './mapping.js';
import { isTrivial } from './matching.js';
import { propertyOwners, watchProperties } from './properties.js';
import { ResourceSample } from './sample.js';
import { keyOf, qosFollowing, Tap, type TapPlan } from './tap.js';
import { formatSelection, type Selection } from './uri.js';

/** Settings of a subscription. */
export interface SubscribeOptions {
  /**
   * The type of a trivial resource, which then has a reader from the start. With wildcards it serves the
   * writers of its name, and those whose own type cannot be had.
   */
  type?: TypeSupport;
  /** Policies to ask for, in place of those that are copied from each writer. */
  qos?: ReaderOptions;
  /** False copies nothing from the writers, so that those that do not offer `qos` are mismatches. */
  adapt?: boolean;
  /** The topic of a trivial resource, if it is more than the last name. */
  topic?: string;
  /** Also deliver disposals and the loss of writers, with `info.validData` false and only the key as value. */
  invalid?: boolean;
  /** @internal Leaves payloads undecoded where nothing needs their content. */
  raw?: boolean;
  /** @internal */
  follows?: (writer: EndpointData) => boolean;
}

interface Source {
  entry: Entry;
  /** Absent while its type is on the way. */
  tap?: Tap;
  /** Whether its own reader has delivered or will deliver its history, so that no other needs to. */
  settled: boolean;
}

const BATCH = 64;
const MAX_DEPARTED = 4096;

/** Follows the writers that a selection covers, with a reader for each topic and kind of writer. */
export class ResourceSubscription {
  /** The canonical selection. */
  readonly selection: string;
  readonly #view: DomainView;
  readonly #parsed: Selection;
  readonly #options: SubscribeOptions;
  readonly #listener: (sample: ResourceSample) => void;
  readonly #taps = new Map<string, Tap>();
  readonly #sources = new Map<Guid, Source>();
  readonly #departed = new Set<Guid>();
  readonly #unread = new Set<Tap>();
  readonly #duplicates = new DuplicateGuard();
  readonly #cleanups: (() => void)[];
  #resolving = 0;
  #paused = false;
  #closed = false;

  /** @internal */
  constructor(
    view: DomainView,
    selection: Selection,
    listener: (sample: ResourceSample) => void,
    options: SubscribeOptions,
    onClose: () => void,
  ) {
    this.selection = formatSelection(selection);
    this.#view = view;
    this.#parsed = selection;
    this.#options = options;
    this.#listener = listener;
    const owners = propertyOwners(selection);
    if (options.type && isTrivial(selection.path) && !owners) this.#declareReader(options.type);
    this.#cleanups = [onClose, view.interests.hold(selection)];
    this.#cleanups.push(view.catalog.watch(selection, (guid, entries) => this.#onEndpoint(guid, entries)));
    if (!owners) return;
    const later = (sample: ResourceSample): void => queueMicrotask(() => this.#deliver(sample));
    this.#cleanups.push(watchProperties(view.catalog, owners, later));
  }

  /** The DDS readers that serve it now. */
  get readers(): DataReader[] {
    return [...this.#taps.values()].map(({ reader }) => reader);
  }

  /** @internal The readers that have a writer; undefined while more are on the way. */
  get busyTaps(): Tap[] | undefined {
    if (this.#resolving > 0) return undefined;
    return [...new Set([...this.#sources.values()].flatMap(({ tap }) => tap ?? []))];
  }

  /** Stops delivering after the current batch. Samples wait in the readers, and then reliable writers wait. */
  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    queueMicrotask(() => this.#drain());
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    for (const cleanup of this.#cleanups) cleanup();
    const taps = [...this.#taps.values()];
    this.#taps.clear();
    this.#view.readers -= taps.length;
    await Promise.all(taps.map((tap) => tap.close()));
  }

  #declareReader(type: TypeSupport): void {
    const { qos, topic: given, adapt } = this.#options;
    const known = this.#view.catalog.select(this.#parsed).find(({ path }) => path === this.#parsed.path);
    const { topic, partition } = placeOf(this.#parsed, this.#view.separator, given ?? known?.topic);
    const durability = durabilityOf(this.#parsed) ? 'transient' : 'volatile';
    const defaults = { reliability: 'reliable', durability, ownership: 'shared', latencyBudget: 0 } as const;
    const adapted = adapt !== false && known?.endpoint.side === 'writer' ? qosFollowing(known) : {};
    const chosen = { ...defaults, partition: partition === '' ? [] : [partition], ...adapted, ...qos };
    this.#tapFor({ topic, type, typeName: type.name, qos: chosen }).declared = true;
  }

  #onEndpoint(guid: Guid, entries: Entry[]): void {
    const entry = entries.at(0);
    if (!entry) {
      if (!this.#sources.has(guid)) return;
      this.#departed.add(guid);
      if (this.#departed.size > MAX_DEPARTED) this.#forgetDeparted();
      // Its last samples, and the news that its instances have no writer, are still to be taken.
      this.#view.participant.clock.defer(() => this.#drain());
    } else if (entry.endpoint.side === 'writer' && this.#options.follows?.(entry.endpoint) !== false) {
      this.#departed.delete(guid);
      const source = this.#sources.get(guid) ?? { entry, settled: false };
      source.entry = entry;
      this.#sources.set(guid, source);
      this.#resolving++;
      this.#follow(source)
        .catch((error: Error) => {
          if (!source.tap) this.#sources.delete(guid);
          if (!this.#view.closed) this.#view.warn(`${entry.uri} is not read: ${error.message}`);
        })
        .finally(() => this.#resolving--);
    }
  }

  async #follow(source: Source): Promise<void> {
    const { entry } = source;
    const { qos: given, adapt, type: declared } = this.#options;
    const fixed = adapt === false && declared && isTrivial(this.#parsed.path);
    const [type, typeName] = await this.#typeFor(entry.endpoint);
    if (this.#closed || this.#sources.get(entry.endpoint.guid)?.entry !== entry) return;
    const following = qosFollowing(entry);
    const qos = {
      ...(adapt === false ? { partition: following.partition } : following),
      properties: [FOLLOWER],
    };
    const tap = fixed
      ? [...this.#taps.values()][0]
      : this.#tapFor({ topic: entry.topic, type, typeName, qos: { ...qos, ...given } });
    if (tap === source.tap) return;
    tap.writers++;
    this.#release(source);
    source.tap = tap;
    source.settled = tap.durable;
    tap.answered = false;
  }

  async #typeFor(writer: EndpointData): Promise<[TypeSupport, string]> {
    const { type, raw } = this.#options;
    const { typeName, keyed, qos } = writer;
    const opaque: [TypeSupport, string] = [opaqueType(typeName, { keyed }) as TypeSupport, typeName];
    const given = type && !isOpaque(type) ? type : undefined;
    if (given && (given.name === typeName || isTrivial(this.#parsed.path))) return [given, given.name];
    // Ownership goes by instance, which takes the key.
    if (raw && this.#parsed.predicate === undefined && !(keyed && qos.ownership === 'exclusive'))
      return opaque;
    try {
      return [await this.#view.typeOf(writer), typeName];
    } catch (error) {
      if (given?.hasKey === keyed) return [given, typeName];
      const gone = this.#view.closed || !this.#view.participant.discovery.endpoint(writer.guid);
      if (!gone) this.#view.warn(`${writer.topicName} is left undecoded: ${(error as Error).message}`);
      return opaque;
    }
  }

  #tapFor(plan: TapPlan): Tap {
    const key = keyOf(plan);
    const existing = this.#taps.get(key);
    if (existing) return existing;
    const { maxReaders = DEFAULT_MAX_READERS } = this.#view.options;
    if (this.#view.readers >= maxReaders) throw new Error(`there are ${maxReaders} readers (maxReaders)`);
    const tap = new Tap(this.#view.participant, key, plan, this.#parsed.predicate);
    this.#taps.set(key, tap);
    this.#view.readers++;
    tap.reader.on('data', () => {
      this.#unread.add(tap);
      this.#drain();
    });
    return tap;
  }

  /** @internal Delivers what the readers hold, without waiting for their events. */
  drain(): void {
    for (const tap of this.#taps.values()) this.#unread.add(tap);
    this.#drain();
  }

  /** Readers take turns, so that a busy topic starves no other. */
  #drain(): void {
    for (const tap of this.#unread) {
      if (this.#paused || this.#closed || this.#view.closed) return;
      this.#unread.delete(tap);
      const samples = tap.reader.closed ? [] : tap.reader.take({ maxSamples: BATCH });
      if (samples.length === BATCH) this.#unread.add(tap);
      for (const { data, info } of samples) this.#onSample(tap, data, info);
    }
    this.#forgetDeparted();
  }

  #onSample(tap: Tap, value: unknown, info: SampleInfo): void {
    if (!this.#sources.has(info.writerGuid)) this.#view.catalog.catchUp(info.writerGuid);
    const source = this.#sources.get(info.writerGuid);
    if (!source) return;
    // Until a writer knows its own reader, what it sends to another of ours is all that there is.
    if (source.tap === tap) source.settled = true;
    else if (source.settled) return;
    if (info.validData ? !this.#duplicates.isNew(tap, info) : !this.#options.invalid) return;
    if (!tap.durable) tap.answered = true;
    const { uri, endpoint } = source.entry;
    const instance = `${tap.reader.guid}.${info.instanceHandle} ${uri}`;
    this.#deliver(new ResourceSample(uri, value, endpoint, tap.type, info, instance));
  }

  #deliver(sample: ResourceSample): void {
    try {
      if (!this.#closed) this.#listener(sample);
    } catch (error) {
      this.#view.warn(`the listener of ${this.selection} threw: ${String(error)}`);
    }
  }

  #forgetDeparted(): void {
    for (const guid of this.#departed) {
      const source = this.#sources.get(guid);
      this.#sources.delete(guid);
      if (source) this.#release(source);
    }
    this.#departed.clear();
  }

  #release({ tap }: Source): void {
    if (!tap || --tap.writers > 0 || tap.declared || !this.#taps.delete(tap.key)) return;
    this.#view.readers--;
    void tap.close();
  }
}
