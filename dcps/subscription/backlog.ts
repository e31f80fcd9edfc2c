import type { Clock } from '../../rtps/index.js';
import { Queue } from '../core/queue.js';
import { CachedSample, type MatchedWriter } from './cached.js';
import type { InstanceRules } from './instance-rules.js';

const MAX_LENGTH = 65_536;

/**
 * Samples come many to a datagram. In a keep-last history they would push each other out before a listener
 * or an iterator had its turn, so those that would wait here, until the turn ends at the latest.
 */
export class Backlog {
  /** The order of the newest sample that the application has had its chance at. */
  offered = 0;
  /** A writer stands for its departure. */
  private readonly entries = new Queue<CachedSample | MatchedWriter>();
  private scheduled = false;

  constructor(
    private readonly rules: InstanceRules,
    private readonly clock: Clock,
    private readonly hasConsumer: () => boolean,
    private readonly onFlushed: () => void,
  ) {}

  get length(): number {
    return this.entries.length;
  }

  offer(sample: CachedSample): void {
    if (this.entries.length === 0 && !(this.hides(sample) && this.hasConsumer()))
      return this.rules.apply(sample);
    this.rules.pin(sample);
    this.entries.push(sample);
    if (this.entries.length > MAX_LENGTH) this.step();
    if (this.scheduled) return;
    this.scheduled = true;
    this.clock.defer(this.endTurn);
  }

  dropWriter(writer: MatchedWriter): void {
    if (this.entries.length === 0) this.rules.dropWriter(writer);
    else this.entries.push(writer);
  }

  /** Moves into the cache what can go without hiding anything. */
  advance(): void {
    for (let next = this.entries.peek(); next !== undefined; next = this.entries.peek()) {
      if (next instanceof CachedSample && this.hides(next)) return;
      this.step();
    }
  }

  flush(): void {
    while (this.entries.length > 0) this.step();
  }

  clear(): void {
    while (this.entries.length > 0) this.entries.shift();
  }

  private readonly endTurn = (): void => {
    this.scheduled = false;
    this.flush();
    this.onFlushed();
  };

  private step(): void {
    const entry = this.entries.shift()!;
    if (!(entry instanceof CachedSample)) return this.rules.dropWriter(entry);
    this.rules.unpin(entry);
    this.rules.apply(entry);
  }

  /** Whether it would replace a sample, or end a state, that the application has had no chance to see. */
  private hides({ instance, status }: CachedSample): boolean {
    const { depth } = this.rules.cache;
    if (depth === 0 || status !== 0 || instance.last === undefined) return false;
    if (instance.last.status !== 0 && this.unseen(instance.last)) return true;
    if (instance.count < depth) return false;
    const oldest = instance.first!;
    return this.unseen(oldest.status === 0 ? oldest : oldest.newer!);
  }

  private unseen(sample: CachedSample): boolean {
    return !sample.read && sample.order > this.offered;
  }
}
