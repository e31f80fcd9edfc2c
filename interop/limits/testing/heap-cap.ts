import { getHeapStatistics } from 'node:v8';
import { beforeAll, expect } from 'vitest';

/** The reported limit includes the young generation. */
export function underHeapCap(): void {
  beforeAll(() => {
    expect(process.execArgv).toContain('--max-old-space-size=256');
    expect(getHeapStatistics().heap_size_limit).toBeLessThan(512 << 20);
  });
}
