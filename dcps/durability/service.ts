import type { Departure, EndpointData, Guid } from '../../rtps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import { badParameter, messageOf, show } from '../core/errors.js';
import type { DiscoveryChange } from '../domain/discovery.js';
import { describeEndpoint } from '../domain/matcher.js';
import { DomainParticipant } from '../domain/participant.js';
import { isService, outlivesWriter } from '../domain/service-mark.js';
import { Archive } from './archive.js';
import { Collectors } from './collectors.js';
import { Journal } from './journal.js';
import { archiveKeyOf, offerOf, type Offer } from './offer.js';
import { limitsOf, type DurabilityOptions, type Limits } from './options.js';
import { Source, type Place } from './source.js';
import type { Store } from './store/level-store.js';
import { writerKey, type Contents } from './store/records.js';
import type { StoreError } from './store/store-error.js';
import type { Workspace } from './workspace.js';

/** What a service holds of one topic. */
export interface KeptTopic {
  topicName: string;
  typeName: string;
  partition: readonly string[];
  /** Whether it is in the store. */
  persistent: boolean;
  instances: number;
  /** Disposals count too. */
  samples: number;
}

const MAX_ABSENT_WRITERS = 16_384;

/** Keeps the data of transient and persistent writers, and serves it to late joiners. docs/durability.md has more. */
export class DurabilityService {
  /** Resolves if the store cannot be written. From then on no persistent sample is acknowledged. */
  readonly failed: Promise<StoreError>;
  readonly #workspace: Workspace;
  readonly #archives = new Map<string, Archive>();
  readonly #sources = new Map<Guid, Source>();
  /** Each writer's discovery events take their turns, since one may have to wait for a type. */
  readonly #turns = new WeakMap<Source, Promise<void>>();
  readonly #stops = new WeakMap<Source, () => void>();
  #closing: Promise<void> | undefined;

  /** Serves what the store holds once it resolves. Rejects with a `StoreError` if the store cannot be used. */
  static async start(
    participant: DomainParticipant,
    options: DurabilityOptions = {},
  ): Promise<DurabilityService> {
    if (!(participant instanceof DomainParticipant))
      throw badParameter('The participant', 'a DomainParticipant', participant);
    const limits = limitsOf(options);
    participant.assertOpen();
    if (options.store === undefined) return new DurabilityService(participant, limits, undefined).#follow();
    const open = options.openStore ?? (await import('./store/level-store.js')).openLevelStore;
    const { store, contents } = await open(options.store);
    let service: DurabilityService | undefined;
    try {
      participant.assertOpen();
      service = new DurabilityService(participant, limits, store);
      service.#restore(contents);
      return service.#follow();
    } catch (error) {
      await (service ?? store).close();
      throw error;
    }
  }

  private constructor({ context }: DomainParticipant, limits: Limits, store: Store | undefined) {
    let fail: (error: StoreError) => void;
    this.failed = new Promise((resolve) => (fail = resolve));
    const collectors = new Collectors(context, (writer) => this.#sourceOf(writer));
    const journal =
      store &&
      new Journal(store, context.clock, {
        onCommitted: () => collectors.resume(),
        onFailure: (error) => {
          context.reporter.report(
            'store-failed',
            '',
            `No more persistent data is acknowledged: ${error.message}`,
          );
          fail(error);
        },
      });
    const counts = { bytes: 0, waitingBytes: 0, relays: 0, lastId: 0 };
    this.#workspace = {
      context,
      limits,
      collectors,
      journal,
      progress: new Map(),
      accepting: true,
      ...counts,
    };
    context.services.add(this);
  }

  topics(): KeptTopic[] {
    return [...this.#archives.values()].map(({ subject: { topicName, typeName, qos }, index, journal }) => ({
      topicName,
      typeName,
      partition: qos.partition,
      persistent: journal !== undefined,
      instances: index.size,
      samples: index.entries.size,
    }));
  }

  /** Writes what is left and releases the store; rejects if the store has failed. The participant stays open. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(): Promise<void> {
    const { context, journal, collectors } = this.#workspace;
    this.#workspace.accepting = false;
    context.discovery.off('endpoint', this.#onEndpoint);
    // A writer takes the goodbye of a reader for an acknowledgement, so what waits for a type is kept without one.
    for (const source of this.#sources.values())
      if (!source.place) this.#place(source, source.data, undefined);
    try {
      await journal?.close();
    } finally {
      collectors.close();
      for (const archive of this.#archives.values()) archive.close();
      this.#archives.clear();
      this.#sources.clear();
      context.services.delete(this);
    }
    if (journal?.failure) throw journal.failure;
  }

  #restore({ offers, changes, writers }: Contents): void {
    const workspace = this.#workspace;
    for (const [guid, last] of writers) this.#remember(guid, last);
    const places = new Map<number, Place>();
    for (const [id, offer] of offers) {
      const archive = this.#archiveOf(offer);
      places.set(id, { archive, relay: archive.addRelay(offer, id) });
      workspace.lastId = Math.max(workspace.lastId, id);
    }
    for (const { id, offer, change } of changes) {
      const { archive, relay } = places.get(offer)!;
      archive.restore(id, relay, change);
      workspace.lastId = Math.max(workspace.lastId, id);
    }
    for (const { archive, relay } of places.values()) {
      if (relay.changes > 0) archive.open(relay);
      else archive.retire(relay);
    }
  }

  #follow(): this {
    const { discovery } = this.#workspace.context;
    discovery.on('endpoint', this.#onEndpoint);
    for (const endpoint of discovery.endpoints()) this.#onEndpoint(endpoint, 'added');
    return this;
  }

  readonly #onEndpoint = (writer: EndpointData, change: DiscoveryChange, how?: Departure): void => {
    if (writer.side !== 'writer' || !outlivesWriter(writer.qos) || isService(writer)) return;
    if (change === 'removed') return this.#onGone(writer.guid, how);
    const { context, collectors } = this.#workspace;
    const source = this.#sourceOf(writer);
    source.data = writer;
    // The reader starts at once, since some writers keep nothing for it.
    const stop = this.#stops.get(source);
    this.#stops.set(source, collectors.hold(writer));
    stop?.();
    const type = context.types.resolve(writer).catch(() => undefined);
    this.#inTurn(source, async () => {
      const resolved = await type;
      if (this.#workspace.accepting) this.#place(source, writer, resolved);
    });
  };

  #onGone(guid: Guid, how: Departure | undefined): void {
    const source = this.#sources.get(guid);
    const { context, journal } = this.#workspace;
    // Events come late, so it may be back already.
    if (!source || context.discovery.endpoint(guid)) return;
    source.present = false;
    this.#sources.delete(guid);
    if (how === 'lost') this.#remember(guid, source.last);
    else if (source.data.qos.durability === 'persistent') journal?.set(writerKey(guid), undefined);
    this.#inTurn(source, async () => {
      if (!this.#workspace.accepting) return;
      source.leave();
      this.#stops.get(source)?.();
    });
  }

  #inTurn(source: Source, step: () => Promise<void>): void {
    const { reporter } = this.#workspace.context;
    const turn = (this.#turns.get(source) ?? Promise.resolve()).then(step).catch((error: unknown) => {
      const message = `Topic ${show(source.data.topicName)}: ${describeEndpoint(source.data)} is not kept: ${messageOf(error)}`;
      reporter.report('writer-not-kept', source.guid, message);
      source.refuse();
    });
    this.#turns.set(source, turn);
  }

  #sourceOf(writer: EndpointData): Source {
    const { progress } = this.#workspace;
    const source =
      this.#sources.get(writer.guid) ?? new Source(this.#workspace, writer, progress.get(writer.guid) ?? 0);
    this.#sources.set(writer.guid, source);
    progress.delete(writer.guid);
    return source;
  }

  #remember(writer: Guid, last: number): void {
    const { progress, journal } = this.#workspace;
    progress.set(writer, last);
    if (progress.size <= MAX_ABSENT_WRITERS) return;
    const [oldest] = progress.keys();
    progress.delete(oldest);
    journal?.set(writerKey(oldest), undefined);
  }

  #archiveOf(offer: Offer): Archive {
    const key = archiveKeyOf(offer);
    const archive =
      this.#archives.get(key) ?? new Archive(this.#workspace, offer, () => this.#archives.delete(key));
    this.#archives.set(key, archive);
    return archive;
  }

  #place(source: Source, writer: EndpointData, type: TypeSupport | undefined): void {
    const { context, limits, relays, journal } = this.#workspace;
    if (source.refused) return;
    const offer = offerOf(writer, type);
    let relay = this.#archives.get(archiveKeyOf(offer))?.relayOf(offer);
    if (!relay && relays >= limits.maxTopics) {
      const message = `Topic ${show(offer.topicName)} is not kept, as the durability service has ${relays} already; raise maxTopics`;
      context.reporter.report('durability-full', offer.topicName, message);
      return source.refuse();
    }
    const archive = this.#archiveOf(offer);
    if (!relay) archive.open((relay = archive.addRelay(offer)));
    if (offer.qos.durability === 'persistent' && !journal)
      archive.warn(
        'no-store',
        'its persistent data is kept in memory only, as the durability service has no store',
      );
    source.moveTo({ archive, relay });
  }
}
