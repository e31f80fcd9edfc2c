import { fitHeap } from '../core/heap.js';
import type { RejectedReason } from '../core/statuses.js';
import type { ReaderOptions, Resolved } from '../qos/options.js';
import type { Instance } from './cached.js';
import type { InstanceRules } from './instance-rules.js';
import type { ReaderCache } from './reader-cache.js';

/** The bounds of a reader whose options set none. */
const DEFAULT_MAX_INSTANCES = fitHeap(1_000_000, 1200);
const DEFAULT_KEEP_ALL_BYTES = 64 * 2 ** 20;
const DEFAULT_KEEP_LAST_BYTES = fitHeap(2 ** 30, 1.5);

/** A limit that has been reached. */
export interface Shortage {
  option: string;
  reason: RejectedReason;
  /** Whether it is one of RESOURCE_LIMITS, as opposed to a bound of ours. */
  policy: boolean;
}

const SAMPLES: Shortage = { option: 'resourceLimits.maxSamples', reason: 'samples-limit', policy: true };
const BYTES: Shortage = { option: 'maxCacheBytes', reason: 'samples-limit', policy: false };
const TABLE: Shortage = { option: 'maxCacheInstances', reason: 'instances-limit', policy: false };
export const INSTANCES: Shortage = {
  option: 'resourceLimits.maxInstances',
  reason: 'instances-limit',
  policy: true,
};
export const PER_INSTANCE: Shortage = {
  option: 'resourceLimits.maxSamplesPerInstance',
  reason: 'samples-per-instance-limit',
  policy: true,
};

/** Whether a reader has room. What it has accepted and not yet stored counts too. */
export class ReaderLimits {
  private readonly cache: ReaderCache;
  private maxSamples = Infinity;
  private maxPerInstance = Infinity;
  private maxInstances = Infinity;
  private maxTable = Infinity;
  private maxBytes = Infinity;

  constructor(private readonly rules: InstanceRules) {
    this.cache = rules.cache;
  }

  configure({
    history,
    resourceLimits: limits,
    maxCacheBytes,
    maxCacheInstances,
  }: Resolved<ReaderOptions>): void {
    this.maxSamples = limits.maxSamples;
    this.maxPerInstance = limits.maxSamplesPerInstance;
    this.maxInstances = limits.maxInstances;
    this.maxTable =
      maxCacheInstances ?? (limits.maxInstances === Infinity ? DEFAULT_MAX_INSTANCES : Infinity);
    this.maxBytes =
      maxCacheBytes ?? (history === 'keep-all' ? DEFAULT_KEEP_ALL_BYTES : DEFAULT_KEEP_LAST_BYTES);
  }

  /** For one more sample, whatever its instance. */
  forGrowth(): Shortage | undefined {
    const { cache, rules } = this;
    if (cache.count + rules.pending >= this.maxSamples) return SAMPLES;
    return cache.bytes + rules.pendingBytes >= this.maxBytes ? BYTES : undefined;
  }

  /** For a change that takes the place of another, but may have to wait outside the cache first. */
  forReplacement(): Shortage | undefined {
    return this.rules.pendingBytes >= this.maxBytes ? BYTES : undefined;
  }

  forSampleOf(instance: Instance): Shortage | undefined {
    const held = instance.count + instance.pending;
    const { depth } = this.cache;
    if (depth === 0) return held >= this.maxPerInstance ? PER_INSTANCE : this.forGrowth();
    return held < depth ? this.forGrowth() : this.forReplacement();
  }

  forNewInstance(): Shortage | undefined {
    const { size } = this.cache.instances.byKey;
    if (size >= this.maxInstances) return INSTANCES;
    // To forget an instance whose samples have all been taken loses less than to refuse a sample.
    return (
      this.forGrowth() ?? (size >= this.maxTable && !this.rules.forgetIdleInstance() ? TABLE : undefined)
    );
  }
}
