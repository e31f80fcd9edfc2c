import { compileFilter, FilterError, type Filter } from '../../../dcps/index.js';
import { isOpaque, SampleError, type TypeSupport } from '../../../xtypes/index.js';
import {
  isTrivial,
  markersSelect,
  PathIndex,
  propertyOwners,
  propertyUri,
  SCHEME,
} from '../../resources/index.js';
import { encodeProperties } from '../wire/encode.js';
import type { Property } from '../wire/messages.js';
import type { Description } from './description.js';
import type { BrokerContext } from './settings.js';
import type { Subscriber } from './subscriber.js';

/** Longer lists would take memory by sources times subscribers, and finding them costs less than serving them. */
const MAX_CACHED_TARGETS = 64;

/** A resource as its samples name it to a subscriber. */
export interface Origin {
  uri: string;
  /** Few enough to declare along with it. */
  properties: Property[];
}

/** What takes samples more slowly than a publisher may send them. */
export interface Bottleneck {
  readonly congested: boolean;
  /** Calls back once, when it is congested no more. */
  whenRelieved(callback: () => void): void;
}

/** A client's way into DDS for one resource. */
export interface Outlet {
  /** Whether anything in DDS would take a sample. */
  readonly wanted: boolean;
  /** Whether it is wanted, or it is too soon after the start to tell. */
  readonly accepting: boolean;
  /** Whether the broker's own subscribers get the samples from DDS, history included, rather than directly. */
  readonly durable: boolean;
  /** The type that the resource has in DDS, once known. */
  readonly type: TypeSupport | undefined;
  /** Resolves when DDS has accepted the sample, or acknowledged a durable one. It never rejects. */
  write(payload: Uint8Array): Promise<void>;
  close(): void;
}

/** The DDS side of a broker. */
export interface Bridge {
  outlet(source: Source): Outlet;
  /** Feeds a subscriber from DDS until the function is called. */
  feed(subscriber: Subscriber): () => void;
}

/** One session's samples of one resource. */
export class Source {
  readonly origin: Origin;
  readonly path: string;
  /** Absent when it has to be looked up again. */
  targets: Subscriber[] | undefined;
  outlet: Outlet | undefined;
  matched = false;

  constructor(
    readonly description: Description,
    /** The session, which gets none of its own samples back. */
    readonly owner: object,
    /** Given for a declared publisher, which sends only while it has a match. */
    readonly onMatch?: (matched: boolean) => void,
  ) {
    const { selection, properties } = description;
    const marker = selection.markers.find((name) => name !== 'volatile');
    const uri = SCHEME + selection.path + (marker ? `#${marker}` : '');
    this.path = selection.path;
    this.origin = { uri, properties: properties.filter(({ value }) => value.length <= 256) };
  }
}

/** Matches sources with subscribers. A sample costs one cached list, however many resources there are. */
export class Router {
  bridge: Bridge | undefined;
  readonly sources = new PathIndex<Source>();
  private readonly subscribers = new PathIndex<Subscriber>();
  private readonly feeds = new Map<Subscriber, () => void>();
  private readonly described = new PathIndex<Description>();
  private readonly propertySubscribers = new PathIndex<Subscriber>();
  private readonly filters = new WeakMap<Description, WeakMap<TypeSupport, Filter | string>>();

  constructor(private readonly context: BrokerContext) {}

  addSource(source: Source): void {
    this.sources.add(source.path, source);
    if (isTrivial(source.path)) source.outlet = this.bridge?.outlet(source);
    this.rematch(source);
  }

  removeSource(source: Source): void {
    this.sources.delete(source.path, source);
    source.outlet?.close();
  }

  addSubscriber(subscriber: Subscriber): void {
    const { selection } = subscriber.description;
    this.subscribers.add(selection.path, subscriber);
    if (this.bridge) this.feeds.set(subscriber, this.bridge.feed(subscriber));
    for (const source of this.sources.find(selection.path)) this.rematch(source);
    const owners = propertyOwners(selection);
    if (!owners) return;
    this.propertySubscribers.add(owners.path, subscriber);
    for (const name of this.described.find(owners.path)) this.offerProperties(name, subscriber);
  }

  removeSubscriber(subscriber: Subscriber): void {
    const { selection } = subscriber.description;
    this.subscribers.delete(selection.path, subscriber);
    this.propertySubscribers.delete(propertyOwners(selection)?.path ?? '', subscriber);
    this.feeds.get(subscriber)?.();
    this.feeds.delete(subscriber);
    for (const source of this.sources.find(selection.path)) this.rematch(source);
  }

  /** Makes a declared resource's properties the value of its `/property`. */
  addResource(name: Description): void {
    const { path } = name.selection;
    if (name.properties.length === 0 || !isTrivial(path)) return;
    this.described.add(path, name);
    for (const subscriber of this.propertySubscribers.find(path)) this.offerProperties(name, subscriber);
  }

  /** A session's declaration of this very resource, whose properties then hold for WriteData too. */
  declaredAs({ selection, uri }: Description): Description | undefined {
    return isTrivial(selection.path)
      ? [...this.described.find(selection.path)].find((it) => it.uri === uri)
      : undefined;
  }

  removeResource(name: Description): void {
    this.described.delete(name.selection.path, name);
  }

  rematch(source: Source): void {
    source.targets = undefined;
    if (!source.onMatch) return;
    const matched = this.targetsOf(source).length > 0 || source.outlet?.wanted === true;
    if (matched !== source.matched) source.onMatch((source.matched = matched));
  }

  /** Offers a sample to the broker's own subscribers. Returns one that the publisher should wait for, if any. */
  route(source: Source, payload: Uint8Array, reliable: boolean): Bottleneck | undefined {
    let bottleneck: Bottleneck | undefined;
    for (const target of source.targets ?? this.targetsOf(source)) {
      if (target.filtered && !this.passes(source, target, payload)) continue;
      target.offer(source.origin, payload, reliable);
      if (target.congested) bottleneck = target;
    }
    return bottleneck;
  }

  private targetsOf(source: Source): Subscriber[] {
    const markers = source.description.selection.markers.filter((name) => name !== 'volatile');
    const found = source.outlet?.durable ? [] : [...this.subscribers.find(source.path)];
    const targets = found.filter(
      ({ owner, description }) =>
        owner !== source.owner && markersSelect(description.selection.markers, markers),
    );
    if (targets.length <= MAX_CACHED_TARGETS) source.targets = targets;
    return targets;
  }

  private offerProperties({ selection, properties }: Description, subscriber: Subscriber): void {
    if (!markersSelect(subscriber.description.selection.markers, selection.markers)) return;
    subscriber.offerProperties(propertyUri(selection), encodeProperties(properties));
  }

  private passes(source: Source, { description }: Subscriber, payload: Uint8Array): boolean {
    const type = [source.description.type, source.outlet?.type, description.type].find(
      (it) => it && !isOpaque(it),
    );
    let reason = 'neither side declared its type';
    const filter = type && this.filterFor(description, type);
    if (typeof filter === 'string') {
      reason = filter;
    } else if (type && filter) {
      try {
        return filter.matches(type.decode(payload));
      } catch (error) {
        if (!(error instanceof SampleError)) throw error;
        reason = error.message;
      }
    }
    this.context.count(
      'unfilterable',
      `a sample of ${source.origin.uri} cannot be tested for ${description.uri}: ${reason}`,
    );
    return false;
  }

  /** A string is the reason why the predicate does not fit the type. */
  private filterFor(description: Description, type: TypeSupport): Filter | string {
    const byType = this.filters.get(description) ?? new WeakMap<TypeSupport, Filter | string>();
    let filter = byType.get(type);
    if (filter !== undefined) return filter;
    try {
      filter = compileFilter(type.type, description.selection.predicate ?? '');
    } catch (error) {
      if (!(error instanceof FilterError)) throw error;
      filter = error.message;
    }
    this.filters.set(description, byType.set(type, filter));
    return filter;
  }
}
