/** What keeping a buffer costs beyond its bytes, so that tiny ones are bounded too. */
const OVERHEAD = 128;

/** Counts the bytes that are held against a limit, and against that of the whole agent above it. */
export class Budget {
  used = 0;

  constructor(
    readonly limit: number,
    /** The option that sets it. */
    readonly name: string,
    private readonly parent?: Budget,
  ) {}

  /** The budget that has no room for a buffer of this size, if any. */
  exceededBy(size: number): Budget | undefined {
    return this.used + size + OVERHEAD > this.limit ? this : this.parent?.exceededBy(size);
  }

  take(size: number): void {
    this.used += size + OVERHEAD;
    this.parent?.take(size);
  }

  give(size: number): void {
    this.used -= size + OVERHEAD;
    this.parent?.give(size);
  }

  toString(): string {
    return `the limit of ${this.limit} bytes (${this.name})`;
  }
}
