import type { InstanceKey } from '../../xtypes/index.js';

/** How sparse the array may be: slots for each entry, and slots to start with. */
const SLOTS_PER_ENTRY = 4;
const FREE_SLOTS = 1024;

/** Instances by key. A large Map misses the CPU's cache twice a lookup, so small whole keys index an array too. */
export class KeyTable<V> {
  private readonly map = new Map<InstanceKey, V>();
  private readonly dense: (V | undefined)[] = [];

  get size(): number {
    return this.map.size;
  }

  get(key: InstanceKey): V | undefined {
    return (this.inArray(key) ? this.dense[key] : undefined) ?? this.map.get(key);
  }

  set(key: InstanceKey, value: V): void {
    this.map.set(key, value);
    if (!isIndex(key) || key >= Math.max(this.dense.length, this.map.size * SLOTS_PER_ENTRY + FREE_SLOTS))
      return;
    while (this.dense.length <= key) this.dense.push(this.map.get(this.dense.length));
    this.dense[key] = value;
  }

  delete(key: InstanceKey): void {
    this.map.delete(key);
    if (this.inArray(key)) this.dense[key] = undefined;
  }

  values(): IterableIterator<V> {
    return this.map.values();
  }

  clear(): void {
    this.map.clear();
    this.dense.length = 0;
  }

  private inArray(key: InstanceKey): key is number {
    return isIndex(key) && key < this.dense.length;
  }
}

function isIndex(key: InstanceKey): key is number {
  return typeof key === 'number' && key >>> 0 === key;
}
