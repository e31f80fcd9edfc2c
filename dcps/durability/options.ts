import { badParameter } from '../core/errors.js';
import { fitHeap } from '../core/heap.js';
import { byteLimit, entriesOf, refuseName } from '../qos/values.js';
import type { OpenStore } from './store/level-store.js';

/** The options of `DurabilityService.start`. */
export interface DurabilityOptions {
  /** The directory for persistent data, created if need be. Without one, all is kept in memory. */
  store?: string;
  /** What the service holds before writers must wait: payloads and 1 KiB for each; 512 MiB by default, less on a small heap. */
  maxBytes?: number;
  /** How many topics are kept, each partition, type and set of policies counted apart; 4096 by default. */
  maxTopics?: number;
  /** How many of a topic's samples are kept when their instances cannot be told apart; 10,000 by default. */
  maxUnidentifiedSamples?: number;
  /** @internal Something other than LevelDB. */
  openStore?: (directory: string) => Promise<OpenStore>;
}

export type Limits = Required<Omit<DurabilityOptions, 'store' | 'openStore'>>;

const DEFAULT_LIMITS: Limits = {
  maxBytes: fitHeap(512 * 2 ** 20, 1.25),
  maxTopics: 4096,
  maxUnidentifiedSamples: 10_000,
};

/** Throws an error that names the option if one is bad. */
export function limitsOf(options: DurabilityOptions): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of entriesOf(options, 'The options')) {
    if (name === 'store') {
      if (typeof value !== 'string' || value === '' || value.includes('\0'))
        throw badParameter('store', 'the path of a directory', value);
    } else if (Object.hasOwn(limits, name)) limits[name as keyof Limits] = byteLimit(value, name);
    else if (name !== 'openStore')
      refuseName(name, 'a durability service', ['store', ...Object.keys(limits)]);
  }
  return limits;
}
