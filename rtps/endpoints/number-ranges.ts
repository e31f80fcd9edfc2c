import type { Runs } from '../messages/submessages.js';

/** A peer that sends every other number must not make each insertion slow. */
const MAX_RUNS = 8192;

/** A set of numbers kept as runs; every `end` is exclusive. */
export class NumberRanges {
  private runs: Runs = [];

  get empty(): boolean {
    return this.runs.length === 0;
  }

  /** The lowest member, or Infinity. */
  get lowest(): number {
    return this.runs.length > 0 ? this.runs[0] : Infinity;
  }

  /** The index of the first run that ends after `value`. */
  private find(value: number): number {
    let low = 0;
    let high = this.runs.length >>> 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.runs[2 * middle + 1] > value) high = middle;
      else low = middle + 1;
    }
    return 2 * low;
  }

  /** The first number from `value` on that is not a member. */
  nextAbsent(value: number): number {
    const at = this.find(value);
    return at < this.runs.length && this.runs[at] <= value ? this.runs[at + 1] : value;
  }

  has(value: number): boolean {
    return this.nextAbsent(value) > value;
  }

  /** Returns false, and adds nothing, if there are too many runs. The lowest is always taken. */
  add(start: number, end: number): boolean {
    const { runs } = this;
    if (runs.length > 0 && runs[runs.length - 1] === start) {
      runs[runs.length - 1] = end;
      return true;
    }
    const from = this.find(start - 1);
    let to = from;
    while (to < runs.length && runs[to] <= end) to += 2;
    if (to > from) runs.splice(from, to - from, Math.min(start, runs[from]), Math.max(end, runs[to - 1]));
    else if (runs.length < (from === 0 ? 4 : 2) * MAX_RUNS) runs.splice(from, 0, start, end);
    else return false;
    return true;
  }

  removeBelow(value: number): void {
    const { runs } = this;
    if (runs.length === 0 || runs[0] >= value) return;
    if (runs[1] <= value) runs.splice(0, this.find(value));
    if (runs.length > 0 && runs[0] < value) runs[0] = value;
  }

  clear(): void {
    if (this.runs.length > 0) this.runs = [];
  }

  /** What is left of `wanted` without the members. */
  subtractFrom(wanted: Runs): Runs {
    const { runs } = this;
    const left: Runs = [];
    for (let i = 0; i < wanted.length; i += 2) {
      let start = wanted[i];
      const end = wanted[i + 1];
      for (let at = this.find(start); at < runs.length && runs[at] < end; at += 2) {
        if (runs[at] > start) left.push(start, runs[at]);
        start = runs[at + 1];
      }
      if (start < end) left.push(start, end);
    }
    return left;
  }
}
