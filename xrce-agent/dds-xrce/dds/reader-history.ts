import type { Budget } from '../streams/budget.js';

export interface WaitingSample {
  body: Uint8Array;
  instance: unknown;
  /** On the wall clock. */
  expiresAt: number;
}

/** The samples that wait for a client, oldest first, at most `depth` of each instance. */
export class ReaderHistory {
  private readonly samples = new Set<WaitingSample>();
  private readonly instances = new Map<unknown, WaitingSample[]>();

  constructor(
    private readonly depth: number,
    readonly budget: Budget,
  ) {}

  get oldest(): WaitingSample | undefined {
    return this.samples.size === 0 ? undefined : this.samples.values().next().value;
  }

  /** One sample always has room, or a reader could never move again. */
  hasRoomFor(size: number): boolean {
    return this.samples.size === 0 || !this.budget.exceededBy(size);
  }

  /** Drops the sample that a new one of this instance replaces. */
  makeWayFor(instance: unknown): void {
    if ((this.instances.get(instance)?.length ?? 0) >= this.depth) this.shiftInstance(instance);
  }

  add(sample: WaitingSample): void {
    const siblings = this.instances.get(sample.instance);
    if (siblings) siblings.push(sample);
    else this.instances.set(sample.instance, [sample]);
    this.samples.add(sample);
    this.budget.take(sample.body.length);
  }

  shift(): void {
    const { oldest } = this;
    if (oldest) this.shiftInstance(oldest.instance);
  }

  clear(): void {
    while (this.samples.size > 0) this.shift();
  }

  private shiftInstance(instance: unknown): void {
    const siblings = this.instances.get(instance) ?? [];
    const sample = siblings.shift();
    if (!sample) return;
    if (siblings.length === 0) this.instances.delete(instance);
    this.samples.delete(sample);
    this.budget.give(sample.body.length);
  }
}
