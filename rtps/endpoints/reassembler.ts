import type { ReceivedChange } from '../contract.js';
import { viewOf } from '../messages/identifiers.js';
import type { Data, Runs } from '../messages/submessages.js';
import { NumberRanges } from './number-ranges.js';
import type { Holder, PendingBudget } from './pending-budget.js';
import { copyChange } from './reorder-buffer.js';

/** A sample's buffer is allocated once this share of it has arrived, so a false size costs little. */
const EARNEST = 1 / 32;
const OVERHEAD = 512;
const MAX_PARTIAL_SAMPLES = 256;

class PartialSample {
  readonly received = new NumberRanges();
  readonly fragmentSize: number;
  readonly size: number;
  readonly fragmentCount: number;
  /** The last fragment that the writer says it has sent. */
  available = 0;
  charged = 0;
  arrived = 0;
  private change: ReceivedChange;
  private bytes: Buffer | undefined;
  private early: { at: number; bytes: Buffer }[] = [];
  private earlyBytes = 0;

  constructor(data: Data) {
    this.change = copyChange(data);
    this.fragmentSize = data.fragmentSize;
    this.size = data.sampleSize;
    this.fragmentCount = Math.ceil(data.sampleSize / data.fragmentSize);
  }

  private allocatesFor({ offset, end }: Data): boolean {
    return !this.bytes && this.earlyBytes + end - offset >= this.size * EARNEST;
  }

  private endOf(data: Data): number {
    return data.firstFragment + Math.ceil((data.end - data.offset) / this.fragmentSize);
  }

  has(data: Data): boolean {
    return this.received.nextAbsent(data.firstFragment) >= this.endOf(data);
  }

  /** `change` keeps the datagram alive that came first, or the one with the first fragment. */
  costOf(data: Data): number {
    const datagram = this.received.empty || data.firstFragment === 1 ? data.bytes.length : 0;
    if (this.bytes) return datagram;
    return datagram + (this.allocatesFor(data) ? this.size : data.end - data.offset + OVERHEAD);
  }

  /** Returns the whole change once this completes it. */
  add(data: Data): ReceivedChange | undefined {
    const first = data.firstFragment;
    if (!this.received.add(first, this.endOf(data))) return undefined;
    this.arrived += data.end - data.offset;
    // Cyclone sends the timestamp and inline QoS with the first fragment alone.
    if (first === 1) this.change = copyChange(data);
    if (this.allocatesFor(data)) {
      const bytes = (this.bytes = Buffer.allocUnsafeSlow(this.size));
      for (const piece of this.early.splice(0)) bytes.set(piece.bytes, piece.at);
    }
    const at = (first - 1) * this.fragmentSize;
    const piece = data.bytes.subarray(data.offset, data.end);
    if (!this.bytes) {
      this.early.push({ at, bytes: Buffer.from(piece) });
      this.earlyBytes += piece.length;
      return undefined;
    }
    this.bytes.set(piece, at);
    if (this.received.nextAbsent(1) <= this.fragmentCount) return undefined;
    const { change, bytes } = this;
    change.bytes = bytes;
    change.view = viewOf(bytes);
    change.offset = 0;
    change.end = this.size;
    change.exclusive = true;
    return change;
  }
}

/** Puts one writer's fragments together, for any fragment size, grouping and order. */
export class Reassembler implements Holder {
  private readonly partials = new Map<number, PartialSample>();
  /** The sample that is next in line. */
  private next = 0;

  constructor(private readonly budget: PendingBudget) {}

  get size(): number {
    return this.partials.size;
  }

  get progress(): number {
    return this.partials.get(this.next)?.arrived ?? 0;
  }

  /** The sequence numbers of the partial samples, ascending. */
  numbers(): number[] {
    return [...this.partials.keys()].sort((a, b) => a - b);
  }

  add(data: Data, urgent: boolean): ReceivedChange | undefined {
    const number = data.sequenceNumber;
    let partial = this.partials.get(number);
    if (partial?.size !== data.sampleSize || partial.fragmentSize !== data.fragmentSize) {
      this.drop(number);
      if (this.partials.size >= MAX_PARTIAL_SAMPLES && !urgent) return undefined;
      partial = new PartialSample(data);
    }
    if (partial.has(data)) return undefined;
    if (urgent) this.next = number;
    const cost = partial.costOf(data);
    if (cost > 0 && !this.budget.reserve(this, cost, urgent)) {
      if (urgent) this.shed(true);
      return undefined;
    }
    partial.charged += cost;
    this.partials.set(number, partial);
    const change = partial.add(data);
    if (change) this.drop(number);
    return change;
  }

  onAvailable(number: number, lastFragment: number): void {
    const partial = this.partials.get(number);
    if (partial) partial.available = Math.max(partial.available, lastFragment);
  }

  /** The fragments to ask for: all that are absent if the sample is `announced`. */
  missing(number: number, announced: boolean): Runs {
    const partial = this.partials.get(number);
    if (!partial) return [];
    const last = announced ? partial.fragmentCount : Math.min(partial.fragmentCount, partial.available);
    return partial.received.subtractFrom([1, last + 1]);
  }

  /** The first fragment that has not come; 0 if none has. */
  firstAbsent(number: number): number {
    return this.partials.get(number)?.received.nextAbsent(1) ?? 0;
  }

  drop(number: number): void {
    const partial = this.partials.get(number);
    if (!partial) return;
    this.partials.delete(number);
    this.budget.release(this, partial.charged);
  }

  dropBelow(limit: number): void {
    for (const number of this.partials.keys()) if (number < limit) this.drop(number);
  }

  shed(spareNext = false): void {
    for (const number of this.partials.keys()) if (!spareNext || number !== this.next) this.drop(number);
  }
}
