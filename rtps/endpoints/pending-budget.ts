import type { Diagnostics } from '../diagnostics.js';

/** Holds samples that are incomplete or out of order. */
export interface Holder {
  /** The bytes that have come of a partial sample that is next in line. */
  readonly progress?: number;
  /** Drops what it holds. None of it has been acknowledged, so a reliable writer sends it again. */
  shed(spareNext: boolean): void;
}

/** The bytes that a participant may hold for all its matched writers together. */
export class PendingBudget {
  private readonly holders = new Map<Holder, number>();
  private total = 0;

  constructor(
    private readonly limit: number,
    private readonly diagnostics: Diagnostics,
  ) {}

  get used(): number {
    return this.total;
  }

  /**
   * What is `urgent`, being next in line, displaces others, so that no writer can block another. The sample
   * that has got furthest is spared, or large ones would displace each other for ever.
   */
  reserve(holder: Holder, bytes: number, urgent: boolean): boolean {
    if (this.total + bytes > this.limit) {
      this.diagnostics.warn(
        'pendingBytesExceeded',
        '',
        `Samples that are incomplete or out of order have reached limits.maxPendingBytes (${this.limit}). ` +
          'Some were dropped; reliable writers send them again.',
      );
      if (!urgent) return false;
      this.makeRoom(holder, bytes);
      if (this.total + bytes > this.limit) return false;
    }
    this.holders.set(holder, (this.holders.get(holder) ?? 0) + bytes);
    this.total += bytes;
    return true;
  }

  private makeRoom(holder: Holder, bytes: number): void {
    const progressOf = ({ progress }: Holder): number => progress ?? 0;
    const largestFirst = [...this.holders].sort((a, b) => b[1] - a[1]).map(([other]) => other);
    const furthest = largestFirst.reduce((a, b) => (progressOf(b) > progressOf(a) ? b : a), holder);
    for (const other of largestFirst) {
      if (other !== holder && this.total + bytes > this.limit) other.shed(other === furthest);
    }
  }

  release(holder: Holder, bytes: number): void {
    const left = (this.holders.get(holder) ?? 0) - bytes;
    if (left > 0) this.holders.set(holder, left);
    else this.holders.delete(holder);
    this.total -= bytes;
  }
}
