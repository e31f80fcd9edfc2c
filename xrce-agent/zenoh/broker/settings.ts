import { fitHeap, type Clock } from '../../../dcps/index.js';
import { withGivenLimits } from '../../given-limits.js';
import { DEFAULT_MAX_READERS, type TypeSource } from '../../resources/index.js';
import type { LogLevel } from '../../transports/index.js';
import { Budget } from '../session/budget.js';
import { checkInteger } from '../session/check-integer.js';
import { DEFAULT_MTU, MAX_MTU, MIN_MTU } from '../wire/properties.js';

/** What a broker holds at most. docs/limits.md says what happens past each. */
export interface ZenohLimits {
  /** 1024 by default. */
  maxSessions: number;
  /** For each session; 65,536 by default. One counts as another for each 512 bytes of URI and properties. */
  maxDeclarations: number;
  /** Conduits that a client may send on; 16 by default. */
  maxConduits: number;
  /** 4 MiB by default. */
  maxSampleSize: number;
  /** Samples that wait for one subscriber; 4096 by default. */
  maxQueuedSamples: number;
  /** Bytes that wait for one session; 8 MiB by default. */
  maxQueuedBytes: number;
  /** Declarations, queues and partial messages of all sessions; 256 MiB by default, less on a small heap. */
  maxBytes: number;
  /** DDS writers for the clients' resources; 4096 by default. */
  maxWriters: number;
  /** DDS readers for the clients' subscriptions; 16,384 by default, fewer on a small heap. */
  maxReaders: number;
  /** Milliseconds without an acknowledgement after which a subscriber counts as asleep; 1000 by default. */
  stallTimeout: number;
  /** The longest batch to a client that states none; 1472 by default. */
  mtu: number;
}

const MiB = 2 ** 20;
const limitTable: Record<keyof ZenohLimits, [initial: number, min: number, max?: number]> = {
  maxSessions: [1024, 1],
  maxDeclarations: [65_536, 1],
  maxConduits: [16, 1, 128],
  maxSampleSize: [4 * MiB, 1, 256 * MiB],
  maxQueuedSamples: [4096, 1],
  maxQueuedBytes: [8 * MiB, 1],
  maxBytes: [fitHeap(256 * MiB, 5), 1],
  maxWriters: [4096, 0],
  maxReaders: [DEFAULT_MAX_READERS, 0],
  stallTimeout: [1000, 0],
  mtu: [DEFAULT_MTU, MIN_MTU, MAX_MTU],
};

export const zenohLimitNames = Object.keys(limitTable) as (keyof ZenohLimits)[];

function resolveLimits(given: Partial<ZenohLimits> = {}): ZenohLimits {
  const defaults = {} as ZenohLimits;
  for (const name of zenohLimitNames) defaults[name] = limitTable[name][0];
  return withGivenLimits(defaults, given, (name, value) => {
    const [, min, max] = limitTable[name];
    checkInteger(name, value, min, max);
  });
}

/** How often one kind of trouble happened, and the latest case. */
export interface ZenohCounter {
  count: number;
  explanation: string;
}

/** Settings of the protocol's side of a broker. */
export interface ProtocolOptions {
  limits?: Partial<ZenohLimits>;
  /** A secret that each Open must carry as its authentication property, or a test of that property. */
  authentication?: string | Uint8Array | ((data: Uint8Array | undefined, clientId: Uint8Array) => boolean);
  /** URIs for the ids that clients use without declaring them. Any other is `xrce://id/N`. */
  resourceIds?: Readonly<Record<number, string>>;
  /** Types for resources that give only a type's name. */
  types?: TypeSource;
  /** By default warnings and errors go to standard error. */
  log?: (level: LogLevel, text: string) => void;
}

/** What all the sessions of a broker share. */
export class BrokerContext {
  readonly limits: ZenohLimits;
  readonly budget: Budget;
  readonly counters: Record<string, ZenohCounter> = {};

  constructor(
    readonly clock: Clock,
    readonly options: ProtocolOptions,
  ) {
    this.limits = resolveLimits(options.limits);
    this.budget = new Budget(this.limits.maxBytes);
  }

  log(level: LogLevel, text: string): void {
    if (this.options.log) this.options.log(level, text);
    else if (level === 'error' || level === 'warning')
      console.warn(`starling-dds: ${JSON.stringify(text).slice(1, -1)}`);
  }

  /** Warns of the first ten, then of the 100th, the 1000th and so on, so that a peer cannot flood the log. */
  count(name: string, explanation: string): void {
    const counter = (this.counters[name] ??= { count: 0, explanation });
    const isNew = counter.count < 10 && explanation !== counter.explanation;
    counter.explanation = explanation;
    const count = ++counter.count;
    if (isNew || Number.isInteger(Math.log10(count)))
      this.log('warning', count > 1 ? `${explanation} (${count} like this)` : explanation);
  }
}
