function formatBytes(bytes: number): string {
  if (bytes < 1e3) return `${Math.round(bytes)} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The rate and size of the samples in a span of time. */
export class Statistics {
  count = 0;
  private bytes = 0;
  private smallest = Infinity;
  private largest = 0;

  constructor(private readonly start: number) {}

  add(size: number): void {
    this.count++;
    this.bytes += size;
    this.smallest = Math.min(this.smallest, size);
    this.largest = Math.max(this.largest, size);
  }

  describe(now: number): string {
    const seconds = Math.max(now - this.start, 1) / 1000;
    const samples = `${this.count} sample${this.count === 1 ? '' : 's'} in ${seconds.toFixed(1)} s`;
    const rate = `${samples}: rate ${(this.count / seconds).toFixed(1)} Hz, ${formatBytes(this.bytes / seconds)}/s`;
    if (this.count === 0) return rate;
    const [mean, min, max] = [this.bytes / this.count, this.smallest, this.largest].map(formatBytes);
    return `${rate}, size ${mean} (min ${min}, max ${max})`;
  }
}
