import { AlreadyClosedError, fitHeap, type DomainParticipant, type EndpointData } from '../../dcps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import { Catalog } from './catalog.js';
import { INTEREST_TOPIC, Interests } from './interests.js';

/** Types by name, such as the result of `loadIdl`. */
export interface TypeSource {
  has(name: string): boolean;
  get(name: string): TypeSupport;
}

/** Settings of a resource space. */
export interface ResourceSpaceOptions {
  /** Tried before a type is asked of the peer. */
  types?: TypeSource;
  /** What stands for `/` in partition names; `/` by default. */
  partitionSeparator?: string;
  /** How long a new writer waits for the readers that are known or expected; 3000 ms by default. */
  matchTimeout?: number;
  /** DDS readers for all subscriptions together; 16,384 by default, fewer on a small heap. */
  maxReaders?: number;
  /** Writers that `put` keeps open, of which the least recently used is closed; 256 by default. */
  maxWriters?: number;
  /** Told once of each topic that is selected and cannot be read. By default it goes to standard error. */
  warn?: (message: string) => void;
}

export const DEFAULT_MAX_READERS = fitHeap(16_384, 24 * 1024);

/** Discovery counts as done when it has been quiet for so long, or has gone on for so long. */
const QUIET = 400;
const MAX_DISCOVERY = 2500;
const MAX_WARNINGS = 1024;

/** What the parts of a resource space share: the domain as one participant sees it. */
export class DomainView {
  readonly catalog: Catalog;
  readonly interests: Interests;
  readonly separator: string;
  /** Resolves when what was already running has had the time to be discovered. */
  readonly discovered: Promise<void>;
  /** How many the subscriptions have. */
  readers = 0;
  private closing = false;
  private readonly sleepers = new Set<() => void>();
  private readonly warned = new Set<string>();
  private lastNews: number;

  constructor(
    readonly participant: DomainParticipant,
    readonly options: ResourceSpaceOptions,
  ) {
    this.separator = options.partitionSeparator ?? '/';
    if (this.separator === '') throw new RangeError('partitionSeparator must not be empty');
    this.catalog = new Catalog(participant, this.separator);
    this.interests = new Interests(participant);
    this.lastNews = participant.clock.now();
    participant.discovery.on('endpoint', this.onEndpoint).on('participant', this.onNews);
    for (const endpoint of participant.discovery.endpoints()) this.onEndpoint(endpoint);
    this.discovered = this.awaitQuiet();
  }

  get closed(): boolean {
    return this.closing || this.participant.closed;
  }

  assertOpen(): void {
    if (this.closed) throw new AlreadyClosedError('The resource space');
  }

  /** From the given types, or else from the endpoint's participant. */
  async typeOf(endpoint: EndpointData): Promise<TypeSupport> {
    const { types } = this.options;
    return types?.has(endpoint.typeName)
      ? types.get(endpoint.typeName)
      : this.participant.resolveType(endpoint);
  }

  /** Ends early, and quietly, when the space closes. */
  sleep(delay: number): Promise<void> {
    if (this.closed) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        timer.cancel();
        this.sleepers.delete(wake);
        resolve();
      };
      const timer = this.participant.clock.setTimer(delay, wake);
      this.sleepers.add(wake);
    });
  }

  /** Whether the condition came true within the timeout. It is polled, since it spans many entities. */
  async until(condition: () => boolean, timeout: number, signal?: AbortSignal): Promise<boolean> {
    const { clock } = this.participant;
    const deadline = clock.now() + timeout;
    for (let pause = 2; ; pause = Math.min(2 * pause, 25)) {
      signal?.throwIfAborted();
      this.assertOpen();
      if (condition()) return true;
      if (clock.now() >= deadline) return false;
      await this.sleep(pause);
    }
  }

  warn(message: string): void {
    if (this.warned.has(message) || this.warned.size >= MAX_WARNINGS) return;
    this.warned.add(message);
    if (this.options.warn) this.options.warn(message);
    else console.warn(`starling-dds: ${JSON.stringify(message).slice(1, -1)}`);
  }

  close(): void {
    this.closing = true;
    this.participant.discovery.off('endpoint', this.onEndpoint).off('participant', this.onNews);
    for (const wake of this.sleepers) wake();
  }

  private readonly onNews = (): void => {
    this.lastNews = this.participant.clock.now();
  };

  private readonly onEndpoint = (endpoint: EndpointData, change?: string): void => {
    if (!this.participant.discovery.isLocal(endpoint)) this.onNews();
    const table = endpoint.topicName === INTEREST_TOPIC ? this.interests : this.catalog;
    table.update(endpoint.guid, change === 'removed' ? undefined : endpoint);
  };

  private async awaitQuiet(): Promise<void> {
    const { clock } = this.participant;
    const deadline = clock.now() + MAX_DISCOVERY;
    for (;;) {
      const left = Math.min(this.lastNews + QUIET, deadline) - clock.now();
      if (left <= 0 || this.closed) return;
      await this.sleep(Math.max(1, left));
    }
  }
}
