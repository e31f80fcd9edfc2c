import type { DomainParticipant, WaitOptions } from '../../dcps/index.js';
import { isOpaque } from '../../xtypes/index.js';
import { DomainView, type ResourceSpaceOptions } from './domain-view.js';
import { checkMarkers } from './mapping.js';
import { ResourcePublication, type PublishOptions } from './publication.js';
import type { ResourceSample } from './sample.js';
import { takeSnapshot, type GetOptions } from './snapshot.js';
import { ResourceSubscription, type SubscribeOptions } from './subscription.js';
import { formatSelection, parseResource, parseSelection, type Selection } from './uri.js';

/** A resource that has endpoints. One URI has several of these if its endpoints disagree on the type's name. */
export interface ResourceInfo {
  resource: string;
  topic: string;
  partition: string;
  typeName: string;
  keyed: boolean;
  writers: number;
  readers: number;
}

/** Settings of `put`. `timeout` limits each of its waits; 5000 ms by default. */
export interface PutOptions extends PublishOptions {
  /** The value is in the JSON form of its type. */
  json?: boolean;
  /** Dispose the instance with the value's key, and write nothing. */
  dispose?: boolean;
  /** Wait for at least this many readers first; 0 by default. */
  waitFor?: number;
}

interface CachedWriter {
  publication: Promise<ResourcePublication>;
  busy: number;
}

function checkedSelection(text: string): Selection {
  const selection = parseSelection(text);
  checkMarkers(selection);
  return selection;
}

/** A DDS domain as `xrce://` resources: partition, topic and durability in one name. */
export class ResourceSpace {
  /** @internal */
  readonly view: DomainView;
  readonly #subscriptions = new Set<ResourceSubscription>();
  readonly #publications = new Set<ResourcePublication>();
  readonly #cache = new Map<string, CachedWriter>();

  /** The participant stays the caller's to close. */
  constructor(
    readonly participant: DomainParticipant,
    options: ResourceSpaceOptions = {},
  ) {
    this.view = new DomainView(participant, options);
  }

  /** Resolves when what was already running has had the time to be discovered. */
  discovered(): Promise<void> {
    return this.view.discovered;
  }

  /** The resources known now, sorted by URI. A predicate is left aside. */
  list(selection = 'xrce://**'): ResourceInfo[] {
    const found = new Map<string, ResourceInfo>();
    for (const { uri, topic, partition, endpoint } of this.view.catalog.select(checkedSelection(selection))) {
      const { typeName, keyed, side } = endpoint;
      const key = `${uri} ${JSON.stringify([topic, typeName])}`;
      const info = found.get(key) ?? {
        resource: uri,
        topic,
        partition,
        typeName,
        keyed,
        writers: 0,
        readers: 0,
      };
      info[`${side}s`]++;
      found.set(key, info);
    }
    return [...found].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, info]) => info);
  }

  /** The values that durable resources keep, and the latest of each instance that volatile ones send meanwhile. */
  async get(selection: string, options: GetOptions = {}): Promise<ResourceSample[]> {
    const { type, qos, topic } = options;
    const settings = { type, qos, topic, invalid: true };
    return takeSnapshot(this.view, (listener) => this.subscribe(selection, listener, settings), options);
  }

  /** Delivers each value of the selected resources once, following topics as they appear and vanish. */
  subscribe(
    selection: string | Selection,
    listener: (sample: ResourceSample) => void,
    options: SubscribeOptions = {},
  ): ResourceSubscription {
    this.view.assertOpen();
    const parsed = typeof selection === 'object' ? selection : checkedSelection(selection);
    const forget = (): void => void this.#subscriptions.delete(subscription);
    const subscription: ResourceSubscription = new ResourceSubscription(
      this.view,
      parsed,
      listener,
      options,
      forget,
    );
    this.#subscriptions.add(subscription);
    return subscription;
  }

  /** A writer of its own for a trivial resource, once the readers that are known or expected can receive. */
  async publish(uri: string, options: PublishOptions = {}): Promise<ResourcePublication> {
    const publication = await ResourcePublication.create(this.view, parseResource(uri), options);
    if (this.view.closed) await publication.close();
    this.view.assertOpen();
    // Sweeping when the size doubles keeps the cost for each publication constant.
    if (Number.isInteger(Math.log2(this.#publications.size))) {
      for (const other of this.#publications) if (other.writer.closed) this.#publications.delete(other);
    }
    this.#publications.add(publication);
    return publication;
  }

  /** Writes one value, and resolves with the number of readers once the reliable ones have acknowledged it. */
  async put(uri: string, value: unknown, options: PutOptions = {}): Promise<number> {
    const { type, qos, topic, timeout = 5000, signal } = options;
    const shape = type && (isOpaque(type) ? type.name : type.typeIds.complete);
    const key = JSON.stringify([formatSelection(parseResource(uri)), shape, qos, topic]);
    const cached = this.#cache.get(key) ?? { publication: this.publish(uri, options), busy: 0 };
    this.#cache.delete(key);
    this.#cache.set(key, cached);
    cached.busy++;
    try {
      const publication = await cached.publication.catch((error: unknown) => {
        if (this.#cache.get(key) === cached) this.#cache.delete(key);
        throw error;
      });
      const { writer } = publication;
      const wait: WaitOptions = { timeout, signal };
      const data = options.json ? publication.type.fromJson(value) : value;
      if (options.waitFor) await writer.waitForReaders(options.waitFor, wait);
      await publication.awaitAudience();
      const readers = writer.matchedReaders().length;
      await (options.dispose ? writer.dispose(data as object, wait) : writer.write(data, wait));
      await writer.waitForAcknowledgments(wait);
      return readers;
    } finally {
      cached.busy--;
      this.#trimCache();
    }
  }

  /** Closes its subscriptions and publications. */
  async close(): Promise<void> {
    this.view.close();
    this.#cache.clear();
    const entities = [...this.#subscriptions, ...this.#publications];
    this.#publications.clear();
    await Promise.all(entities.map((entity) => entity.close()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #trimCache(): void {
    for (const [key, { publication, busy }] of this.#cache) {
      if (this.#cache.size <= (this.view.options.maxWriters ?? 256)) return;
      if (busy > 0) continue;
      this.#cache.delete(key);
      void publication.then((it) => it.close());
    }
  }
}
