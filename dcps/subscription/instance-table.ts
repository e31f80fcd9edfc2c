import type { InstanceKey, SampleCodec } from '../../xtypes/index.js';
import { KeyTable } from '../core/key-table.js';
import type { InstanceHandle } from '../core/statuses.js';
import { Instance, type MatchedWriter } from './cached.js';

const SWEEP_STEPS = 64;

function hashText(hash: Uint8Array): string {
  return Buffer.from(hash.buffer, hash.byteOffset, hash.length).toString('latin1');
}

/** A reader's instances: by key, by handle and by key hash. */
export class InstanceTable {
  readonly byKey = new KeyTable<Instance>();
  /** How many have no writer, and so go when their samples are taken. */
  unwritten = 0;
  /** In order of handle, with released ones among them until they are half. */
  private ordered: Instance[] = [];
  private readonly byHash = new Map<string, Instance>();
  /** Key hashes cost an MD5, so they are computed only once a peer names an instance by one. */
  private hashedUpTo = 0;
  private sweptUpTo = 0;
  private nextHandle = 1;

  constructor(private readonly codec: SampleCodec) {}

  get(key: InstanceKey): Instance | undefined {
    return this.byKey.get(key);
  }

  /** `keyHash` is the one that the writer sent, which need not be one that we would compute. */
  create(key: InstanceKey, value: unknown, keyHash: Uint8Array | undefined): Instance {
    const instance = new Instance(key, this.nextHandle++, this.codec.keyValue(value));
    this.byKey.add(instance);
    this.ordered.push(instance);
    this.unwritten++;
    if (keyHash) this.index(instance, keyHash);
    return instance;
  }

  withHash(hash: Uint8Array): Instance | undefined {
    const text = hashText(hash);
    const { ordered } = this;
    for (let i = this.indexAfter(this.hashedUpTo); i < ordered.length && !this.byHash.has(text); i++) {
      const instance = ordered[i];
      this.hashedUpTo = instance.handle;
      if (!instance.released)
        for (const known of this.codec.keyHashes(instance.keyValue)) this.index(instance, known);
    }
    return this.byHash.get(text);
  }

  withHandle(handle: InstanceHandle): Instance | undefined {
    const instance = this.ordered[this.indexAfter(handle - 1)] as Instance | undefined;
    return instance?.handle === handle && !instance.released ? instance : undefined;
  }

  /** Those with a greater handle that have samples, in order. */
  *after(handle: InstanceHandle): Generator<Instance> {
    const { ordered } = this;
    for (let i = this.indexAfter(handle); i < ordered.length; i++) if (ordered[i].first) yield ordered[i];
  }

  /** Looks a few steps further round the table for an instance without samples. */
  nextIdle(): Instance | undefined {
    const { ordered } = this;
    let i = this.indexAfter(this.sweptUpTo);
    for (let steps = Math.min(this.byKey.size, SWEEP_STEPS); steps > 0; i++) {
      const instance = ordered[i % ordered.length];
      if (instance.released) continue;
      this.sweptUpTo = instance.handle;
      if (!instance.first && instance.pending === 0) return instance;
      steps--;
    }
    return undefined;
  }

  register(instance: Instance, writer: MatchedWriter): void {
    const { writers } = instance;
    if (writers.length === 0) {
      this.unwritten--;
      instance.writers = writer.alone;
    } else if (writers[0] !== writer && !writers.includes(writer)) instance.writers = writers.concat(writer);
  }

  /** Returns whether the writer had it registered. */
  unregister(instance: Instance, writer: MatchedWriter): boolean {
    if (!instance.writers.includes(writer)) return false;
    instance.writers = instance.writers.filter((other) => other !== writer);
    if (instance.writers.length === 0) this.unwritten++;
    return true;
  }

  /** Forgets an instance that has neither writers nor samples. Returns whether it did. */
  release(instance: Instance): boolean {
    if (instance.writers.length > 0 || instance.first || instance.pending > 0 || instance.released)
      return false;
    instance.released = true;
    this.unwritten--;

    this.byKey.delete(instance);
    for (const hash of instance.hashes ?? [])
      if (this.byHash.get(hash) === instance) this.byHash.delete(hash);
    if (this.ordered.length > 2 * this.byKey.size)
      this.ordered = this.ordered.filter(({ released }) => !released);
    return true;
  }

  clear(): void {
    this.byKey.clear();
    this.byHash.clear();
    this.ordered = [];
  }

  private index(instance: Instance, hash: Uint8Array): void {
    const text = hashText(hash);
    this.byHash.set(text, instance);
    instance.hashes = [...(instance.hashes ?? []), text];
  }

  private indexAfter(handle: InstanceHandle): number {
    let low = 0;
    let high = this.ordered.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ordered[middle].handle <= handle) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
