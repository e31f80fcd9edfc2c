import type { DurabilityServicePolicy, EndpointData } from '../../rtps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import { AlarmQueue } from '../core/alarm-queue.js';
import { show } from '../core/errors.js';
import type { Time } from '../publication/write-options.js';
import { Entry, InstanceIndex, type Author, type Instance } from './instances.js';
import type { Journal } from './journal.js';
import { keyOf, type Key } from './keys.js';
import { relayKeyOf, type Change, type Offer } from './offer.js';
import { Relay } from './relay.js';
import { changeKey, encodeChange, encodeOffer, offerKey } from './store/records.js';
import type { Workspace } from './workspace.js';

/** About what a change costs beside its payload. */
const ENTRY_OVERHEAD = 1024;

type Retention = Omit<DurabilityServicePolicy, 'history'>;

const millisecondsOf = ({ seconds, nanoseconds }: Time): number => seconds * 1000 + nanoseconds / 1e6;

/** The kept changes of one topic in one partition, under DURABILITY_SERVICE and LIFESPAN (DDS 1.4 §2.2.3.5). */
export class Archive {
  readonly index = new InstanceIndex();
  readonly journal: Journal | undefined;
  /** A type by which to find the keys of writers that offer none. */
  type: TypeSupport | undefined;
  private readonly relays = new Map<string, Relay>();
  private readonly releases = new Map<Relay, () => void>();
  private readonly expiries: AlarmQueue<Entry>;
  private readonly cleanups: AlarmQueue<Instance>;
  private retention!: Retention;

  constructor(
    private readonly workspace: Workspace,
    readonly subject: Offer,
    private readonly onEmpty: () => void,
  ) {
    const { clock } = workspace.context;
    this.journal = subject.qos.durability === 'persistent' ? workspace.journal : undefined;
    this.expiries = new AlarmQueue(clock, (entry) => this.remove(entry));
    this.cleanups = new AlarmQueue(clock, (instance) => this.purge(instance));
  }

  relayOf(offer: Offer): Relay | undefined {
    return this.relays.get(relayKeyOf(offer));
  }

  /** `storedAs` is its number if it comes from the store. */
  addRelay(offer: Offer, storedAs?: number): Relay {
    const { workspace } = this;
    const relay = new Relay(workspace.context, storedAs ?? ++workspace.lastId, offer);
    // Two stored offers may be equal in the eyes of a later release.
    this.relays.set(this.relayOf(offer) ? String(relay.id) : relayKeyOf(offer), relay);
    workspace.relays++;
    this.type ??= offer.type;
    this.reviewRetention();
    if (storedAs === undefined) this.journal?.set(offerKey(relay.id), encodeOffer(offer));
    return relay;
  }

  /** Starts serving. A reader stays with the relay, so that the next writer of its kind finds one at once. */
  open(relay: Relay): void {
    this.releases.set(relay, this.workspace.collectors.hold(relay.offer));
    relay.announce();
  }

  /** Closes a relay that has neither writers nor changes. */
  retire(relay: Relay): void {
    if (relay.sources > 0 || relay.changes > 0) return;
    for (const [key, known] of this.relays) if (known === relay) this.relays.delete(key);
    this.workspace.relays--;
    this.journal?.set(offerKey(relay.id), undefined);
    relay.close();
    this.releases.get(relay)?.();
    this.releases.delete(relay);
    if (this.relays.size > 0) return this.reviewRetention();
    this.close();
    this.onEmpty();
  }

  keyOf(relay: Relay, change: Pick<Change, 'payload' | 'keyHash'>, keyOnly: boolean): Key | undefined {
    return keyOf(change, keyOnly, this.subject.keyed, relay.offer.type ?? this.type);
  }

  /** Whether one more change of that instance would push out another. */
  isFull(key: Key | undefined): boolean {
    const instance = this.index.find(key);
    return instance !== undefined && instance.entries.size >= this.depthOf(instance);
  }

  add(
    relay: Relay,
    change: Change,
    key: Key | undefined,
    author: Author,
    from: EndpointData | undefined,
  ): void {
    const left = this.lifeLeft(relay, change);
    const instance = this.index.find(key) ?? this.admit(key);
    if (!instance) return;
    instance.writers.add(author);
    if (this.prevails(instance, relay, change, author)) {
      const id = ++this.workspace.lastId;
      const entry = this.enter(id, relay, change, key, instance, from);
      this.journal?.set(changeKey(id), encodeChange(relay.id, change));
      this.trim(instance);
      // It still replaces what came before, as it would have a moment ago.
      if (left <= 0) this.remove(entry);
    }
    this.reviewCleanup(instance);
  }

  /** Takes a change from the store, whatever the limits are now. */
  restore(id: number, relay: Relay, change: Change): void {
    if (this.lifeLeft(relay, change) <= 0) return this.journal?.set(changeKey(id), undefined);
    const key = this.keyOf(relay, change, change.disposal);
    const instance = this.index.find(key) ?? this.index.create(key);
    this.enter(id, relay, change, key, instance, undefined);
    this.reviewCleanup(instance);
  }

  unregister(key: Key | undefined, author: Author): void {
    const instance = key && this.index.find(key);
    if (instance?.writers.delete(author)) this.reviewCleanup(instance);
  }

  dropWriter(author: Author): void {
    for (const instance of this.index.all())
      if (instance.writers.delete(author)) this.reviewCleanup(instance);
  }

  /** Stops serving, and leaves the store as it is. */
  close(): void {
    this.expiries.clear();
    this.cleanups.clear();
    for (const relay of this.relays.values()) relay.close();
  }

  private lifeLeft({ offer }: Relay, { time, disposal }: Change): number {
    if (disposal) return Infinity;
    return millisecondsOf(time) + offer.qos.lifespan - this.workspace.context.clock.wallClock();
  }

  /** OWNERSHIP and DESTINATION_ORDER, as a reader would apply them. */
  private prevails(instance: Instance, { offer }: Relay, { time }: Change, author: Author): boolean {
    if (!instance.key) return true;
    if (offer.qos.ownership === 'exclusive') {
      for (const other of instance.writers) {
        const lead = other.strength - author.strength;
        if (lead > 0 || (lead === 0 && other.guid < author.guid)) return false;
      }
    }
    const later = time.seconds - instance.time.seconds || time.nanoseconds - instance.time.nanoseconds;
    return later >= 0 || offer.qos.destinationOrder !== 'by-source';
  }

  private admit(key: Key | undefined): Instance | undefined {
    const { maxInstances } = this.retention;
    if (key && this.index.size >= maxInstances) {
      const [disposed] = this.index.disposed;
      if (!disposed)
        return void this.warn(
          'instance-not-kept',
          `a new instance is not kept, as its durabilityService.maxInstances is ${maxInstances}`,
        );
      this.purge(disposed);
    }
    return this.index.create(key);
  }

  private enter(
    id: number,
    relay: Relay,
    change: Change,
    key: Key | undefined,
    instance: Instance,
    from: EndpointData | undefined,
  ): Entry {
    const { disposal, payload } = change;
    instance.serializedKey ??= copy(key?.serialized(relay.encoding));
    const { serializedKey } = instance;
    const keyHash = this.subject.keyed ? (change.keyHash ?? key?.hash) : undefined;
    // Cyclone DDS finds an instance by its key, and Fast DDS by its hash.
    const number = relay.send(
      { ...change, keyHash, payload: disposal ? (payload ?? serializedKey) : payload },
      from,
    );
    const entry = new Entry(id, instance, relay, number, ENTRY_OVERHEAD + (payload?.length ?? 0), disposal);
    if (instance.newest?.relay === relay) relay.withdraw(instance.newest.unregistration);
    if (key) entry.unregistration = relay.unregister({ ...change, keyHash, payload: serializedKey }, from);
    instance.time = change.time;
    this.index.add(entry, change.keyHash);
    relay.changes++;
    this.workspace.bytes += entry.size;
    this.expiries.set(entry, this.workspace.context.clock.now() + this.lifeLeft(relay, change));
    return entry;
  }

  private depthOf({ key }: Instance): number {
    return key ? this.retention.maxSamplesPerInstance : this.workspace.limits.maxUnidentifiedSamples;
  }

  private trim(instance: Instance): void {
    const depth = this.depthOf(instance);
    if (!instance.key && instance.entries.size > depth)
      this.warn(
        'instances-unknown',
        `only its last ${depth} samples are kept, as a writer offers neither a type nor key hashes; raise maxUnidentifiedSamples`,
      );
    while (instance.entries.size > depth) this.remove(instance.entries.first!);
    while (this.index.entries.size > this.retention.maxSamples) this.remove(this.index.entries.first!);
  }

  private remove(entry: Entry): void {
    const { instance, relay } = entry;
    this.index.remove(entry);
    this.expiries.cancel(entry);
    this.journal?.set(changeKey(entry.id), undefined);
    relay.withdraw(entry.number);
    relay.withdraw(entry.unregistration);
    relay.changes--;
    if (instance.entries.size === 0) this.cleanups.cancel(instance);
    this.workspace.bytes -= entry.size;
    this.workspace.collectors.resume();
    this.retire(relay);
  }

  private purge({ entries }: Instance): void {
    while (entries.first) this.remove(entries.first);
  }

  /** All of an instance goes once it has been disposed, and without writers, for the cleanup delay. */
  private reviewCleanup(instance: Instance): void {
    if (!this.index.disposed.has(instance) || instance.writers.size > 0) this.cleanups.cancel(instance);
    else this.cleanups.set(instance, this.workspace.context.clock.now() + this.retention.cleanupDelay);
  }

  /** Where writers disagree the most generous policy holds, so that one cannot drop what another was promised. */
  private reviewRetention(): void {
    const policies = [...this.relays.values()].map(({ offer }) => offer.qos.durabilityService);
    const most = (of: (policy: DurabilityServicePolicy) => number): number => Math.max(...policies.map(of));
    this.retention = {
      cleanupDelay: most(({ cleanupDelay }) => cleanupDelay),
      maxSamples: most(({ maxSamples }) => maxSamples),
      maxInstances: most(({ maxInstances }) => maxInstances),
      maxSamplesPerInstance: most(({ history, maxSamplesPerInstance }) =>
        history === 'keep-all' ? maxSamplesPerInstance : Math.min(history, maxSamplesPerInstance),
      ),
    };
  }

  warn(code: string, problem: string): void {
    const { topicName } = this.subject;
    this.workspace.context.reporter.report(code, topicName, `Topic ${show(topicName)}: ${problem}`);
  }
}

/** Out of Node's shared pool, of which a small key would keep a whole block alive. */
function copy(bytes: Buffer | undefined): Buffer | undefined {
  return bytes && Buffer.alloc(bytes.length, bytes);
}
