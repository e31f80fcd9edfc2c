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

/** A change keeps its whole datagram alive, so that is paid for until its last change has left. */
interface Datagram {
  bytes: Buffer;
  users: number;
}

/** Changes of one writer that cannot be delivered yet. They leave in order. */
export class ReorderBuffer implements Holder {
  readonly numbers = new NumberRanges();
  private readonly held = new Map<number, { change: ReceivedChange; cost: number; datagram: Datagram }>();
  private latest: Datagram | undefined;

  constructor(private readonly budget: PendingBudget) {}

  /** Without room the change is dropped, and asked for again later. */
  add(change: ReceivedChange, urgent: boolean): void {
    const number = change.sequenceNumber;
    if (this.held.has(number)) return;
    const datagram = change.bytes === this.latest?.bytes ? this.latest : { bytes: change.bytes, users: 0 };
    const cost = OVERHEAD * (1 + (change.inlineQos?.length ?? 0));
    const due = cost + (datagram.users === 0 ? datagram.bytes.length : 0);
    if (!this.budget.reserve(this, due, urgent)) return;
    if (!this.numbers.add(number, number + 1)) return this.budget.release(this, due);
    datagram.users++;
    this.latest = datagram;
    this.held.set(number, { change: copyChange(change), cost, datagram });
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
    this.release(entry);
  }

  private release({ cost, datagram }: { cost: number; datagram: Datagram }): void {
    const last = --datagram.users === 0;
    this.budget.release(this, cost + (last ? datagram.bytes.length : 0));
    if (last && datagram === this.latest) this.latest = undefined;
  }

  shed(): void {
    for (const entry of this.held.values()) this.release(entry);
    this.held.clear();
    this.numbers.clear();
  }
}
