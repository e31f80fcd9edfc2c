import type { ReceivedChange } from '../contract.js';
import { NumberRanges } from './number-ranges.js';
import type { Holder, PendingBudget } from './pending-budget.js';

/** About what the bookkeeping of one change takes, with a margin that keeps the heap small. */
const OVERHEAD = 512;

/** The bytes are shared, since they are never overwritten. */
export function copyChange(change: ReceivedChange): ReceivedChange {
  return {
    sequenceNumber: change.sequenceNumber,
    seconds: change.seconds,
    nanoseconds: change.nanoseconds,
    status: change.status,
    payload: change.payload,
    bytes: change.bytes,
    view: change.view,
    offset: change.offset,
    end: change.end,
    exclusive: change.exclusive,
    keyHash: change.keyHash,
    inlineQos: change.inlineQos,
    littleEndian: change.littleEndian,
  };
}

/** Changes of one writer that cannot be delivered yet. They leave in order. */
export class ReorderBuffer implements Holder {
  readonly numbers = new NumberRanges();
  private readonly held = new Map<number, { change: ReceivedChange; cost: number }>();
  private latestBytes: Buffer | undefined;

  constructor(private readonly budget: PendingBudget) {}

  /** Without room the change is dropped, and asked for again later. */
  add(change: ReceivedChange, urgent: boolean): void {
    const number = change.sequenceNumber;
    if (this.held.has(number)) return;
    // A change keeps its whole datagram alive.
    const cost =
      OVERHEAD * (1 + (change.inlineQos?.length ?? 0)) +
      (change.bytes === this.latestBytes ? 0 : change.bytes.length);
    if (!this.budget.reserve(this, cost, urgent)) return;
    if (!this.numbers.add(number, number + 1)) return this.budget.release(this, cost);
    this.latestBytes = change.bytes;
    this.held.set(number, { change: copyChange(change), cost });
  }

  get(number: number): ReceivedChange | undefined {
    return this.held.get(number)?.change;
  }

  removeLowest(): void {
    const number = this.numbers.lowest;
    const entry = this.held.get(number);
    if (!entry) return;
    this.held.delete(number);
    this.numbers.removeBelow(number + 1);
    this.budget.release(this, entry.cost);
    if (this.held.size === 0) this.latestBytes = undefined;
  }

  shed(): void {
    for (const { cost } of this.held.values()) this.budget.release(this, cost);
    this.held.clear();
    this.numbers.clear();
    this.latestBytes = undefined;
  }
}
