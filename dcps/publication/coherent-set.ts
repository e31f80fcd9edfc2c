/** One coherent set of a publisher. Its end markers stay in the writers' histories as long as its changes do. */
export class CoherentSet {
  /** The group sequence number of its first change; 0 while it has none. */
  first = 0;
  private holds = 1;
  private readonly cleanups: (() => void)[] = [];

  hold(): void {
    this.holds++;
  }

  /** Called once for each `hold`, and once when the set has ended. */
  release(): void {
    if (--this.holds === 0) for (const cleanup of this.cleanups.splice(0)) cleanup();
  }

  whenReleased(cleanup: () => void): void {
    if (this.holds === 0) cleanup();
    else this.cleanups.push(cleanup);
  }
}

/** Where a change stands among those of its publisher. */
export interface Placement {
  set: CoherentSet | undefined;
  /** 0 unless the access scope is the group. */
  groupSequenceNumber: number;
}
