/** Bytes that may be held for some purpose, which also count against a larger budget. */
export class Budget {
  used = 0;
  private closed = false;

  constructor(
    readonly limit: number,
    private readonly parent?: Budget,
  ) {}

  /** Takes all of it or nothing. */
  take(bytes: number): boolean {
    if (this.closed || this.used + bytes > this.limit || this.parent?.take(bytes) === false) return false;
    this.used += bytes;
    return true;
  }

  give(bytes: number): void {
    if (this.closed) return;
    this.used -= bytes;
    this.parent?.give(bytes);
  }

  /** Returns everything to the parent. */
  close(): void {
    this.give(this.used);
    this.closed = true;
  }
}
