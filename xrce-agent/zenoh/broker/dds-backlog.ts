import type { Bottleneck } from './router.js';

const CONGESTED = 256;
const FULL = 8192;

/** The samples of one session that DDS has not taken yet. */
export class DdsBacklog implements Bottleneck {
  private count = 0;
  private bytes = 0;
  private readonly reliefs: (() => void)[] = [];

  constructor(private readonly maxBytes: number) {}

  /** Reliable samples should wait. */
  get congested(): boolean {
    return this.count >= CONGESTED || 2 * this.bytes >= this.maxBytes;
  }

  /** Best-effort samples should be dropped. */
  get full(): boolean {
    return this.count >= FULL || this.bytes >= this.maxBytes;
  }

  add(taken: Promise<void>, size: number): void {
    this.count++;
    this.bytes += size;
    void taken.then(() => {
      this.count--;
      this.bytes -= size;
      if (this.reliefs.length > 0 && !this.congested) for (const relief of this.reliefs.splice(0)) relief();
    });
  }

  whenRelieved(callback: () => void): void {
    this.reliefs.push(callback);
  }
}
