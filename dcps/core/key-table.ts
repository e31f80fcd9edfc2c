import type { InstanceKey } from '../../xtypes/index.js';

/** How sparse the array may be: slots for each entry, and slots to start with. */
const SLOTS_PER_ENTRY = 4;
const FREE_SLOTS = 1024;

export interface Keyed<V> {
  readonly key: InstanceKey;
  /** The table's own: the entry that was looked up after this one last time, or null once it is deleted. */
  follower: V | undefined | null;
}

/**
 * Instances by key. A large Map misses the CPU's cache several times a lookup, so two short cuts come first:
 * small whole keys index an array, and other keys tend to come round in the same order as last time.
 */
export class KeyTable<V extends Keyed<V>> {
  private readonly map = new Map<InstanceKey, V>();
  private readonly dense: (V | undefined)[] = [];
  private last: V | undefined;
  /** Whether the last lookup kept to that order. A guess that fails costs a miss of its own. */
  private inOrder = false;

  get size(): number {
    return this.map.size;
  }

  get(key: InstanceKey): V | undefined {
    return (this.inArray(key) ? this.dense[key] : undefined) ?? this.follow(key);
  }

  add(entry: V): void {
    const { key } = entry;
    this.map.set(key, entry);
    const reach = Math.max(this.dense.length, this.map.size * SLOTS_PER_ENTRY + FREE_SLOTS);
    if (!isIndex(key) || key >= reach) return;
    while (this.dense.length <= key) this.dense.push(this.map.get(this.dense.length));
    this.dense[key] = entry;
  }

  delete(entry: V): void {
    const { key } = entry;
    this.map.delete(key);
    entry.follower = null;
    if (this.last === entry) this.last = undefined;
    if (this.inArray(key)) this.dense[key] = undefined;
  }

  values(): IterableIterator<V> {
    return this.map.values();
  }

  clear(): void {
    this.map.clear();
    this.dense.length = 0;
    this.last = undefined;
  }

  private follow(key: InstanceKey): V | undefined {
    const { last } = this;
    const guess = last?.follower;
    if (this.inOrder && guess && guess.key === key && guess.follower !== null) return (this.last = guess);
    const found = this.map.get(key);
    if (found === undefined) return undefined;
    this.inOrder = found === guess;
    if (last !== undefined) last.follower = found;
    return (this.last = found);
  }

  private inArray(key: InstanceKey): key is number {
    return isIndex(key) && key < this.dense.length;
  }
}

function isIndex(key: InstanceKey): key is number {
  return typeof key === 'number' && key >>> 0 === key;
}
