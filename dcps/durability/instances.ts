/** The records of an archive, and how they are found. */
import type { Guid } from '../../rtps/index.js';
import { Queue } from '../core/queue.js';
import type { Time } from '../publication/write-options.js';
import type { Key } from './keys.js';
import type { Relay } from './relay.js';

/** A writer that has instances registered. */
export interface Author {
  readonly guid: Guid;
  readonly strength: number;
}

/** A kept change. Its bytes are in the relay's history. */
export class Entry {
  removed = false;
  /** The relay's number for the unregistration that follows it; 0 if there is none. */
  unregistration = 0;

  constructor(
    readonly id: number,
    readonly instance: Instance,
    readonly relay: Relay,
    /** The relay's sequence number for it. */
    readonly number: number,
    readonly size: number,
    readonly disposal: boolean,
  ) {}
}

/** Entries in order of arrival. Any may be removed, at a constant cost on average. */
class EntryList {
  size = 0;
  private readonly queue = new Queue<Entry>();

  get first(): Entry | undefined {
    while (this.queue.peek()?.removed) this.queue.shift();
    return this.queue.peek();
  }

  push(entry: Entry): void {
    this.queue.push(entry);
    this.size++;
  }

  /** One of them has been marked as removed. */
  shrink(): void {
    const { queue } = this;
    if (queue.length <= 2 * --this.size) return;
    for (let left = queue.length; left > 0; left--) {
      const entry = queue.shift()!;
      if (!entry.removed) queue.push(entry);
    }
  }
}

export class Instance {
  readonly entries = new EntryList();
  readonly writers = new Set<Author>();
  newest: Entry | undefined;
  serializedKey: Buffer | undefined;
  /** Of its newest change. */
  time: Time = { seconds: 0, nanoseconds: 0 };
  /** The hash that its writer sends, where that is not the standard one. */
  alias: string | undefined;

  /** The changes whose key is unknown share the instance whose `key` is empty. */
  constructor(readonly key: string) {}
}

const textOf = (hash: Uint8Array | undefined): string => (hash ? Buffer.from(hash).toString('latin1') : '');

export class InstanceIndex {
  readonly entries = new EntryList();
  /** Those whose newest change is their disposal, the oldest first. */
  readonly disposed = new Set<Instance>();
  private readonly byKey = new Map<string, Instance>();
  private readonly byAlias = new Map<string, Instance>();

  get size(): number {
    return this.byKey.size;
  }

  all(): Iterable<Instance> {
    return this.byKey.values();
  }

  find(key: Key | undefined): Instance | undefined {
    const text = textOf(key?.hash);
    return this.byKey.get(text) ?? this.byAlias.get(text);
  }

  create(key: Key | undefined): Instance {
    const instance = new Instance(textOf(key?.hash));
    this.byKey.set(instance.key, instance);
    return instance;
  }

  add(entry: Entry, sentHash: Uint8Array | undefined): void {
    const { instance } = entry;
    instance.entries.push((instance.newest = entry));
    this.entries.push(entry);
    if (entry.disposal && instance.key) this.disposed.add(instance);
    else this.disposed.delete(instance);
    if (sentHash && instance.alias === undefined && textOf(sentHash) !== instance.key)
      this.byAlias.set((instance.alias = textOf(sentHash)), instance);
  }

  /** An instance goes with its last entry. */
  remove(entry: Entry): void {
    const { instance } = entry;
    entry.removed = true;
    instance.entries.shrink();
    this.entries.shrink();
    if (instance.entries.size > 0) return;
    this.byKey.delete(instance.key);
    this.disposed.delete(instance);
    if (instance.alias !== undefined) this.byAlias.delete(instance.alias);
  }
}
