import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NumberRanges } from './number-ranges.js';

const span = (start: number, end: number) => Array.from({ length: end - start }, (_, i) => start + i);

test('agrees with a plain set', () => {
  const step = fc.record({ add: fc.nat(4), start: fc.nat(60), length: fc.integer({ min: 1, max: 8 }) });
  const property = fc.property(fc.array(step), (steps) => {
    const ranges = new NumberRanges();
    let model = new Set<number>();
    for (const { add, start, length } of steps) {
      if (add) ranges.add(start, start + length);
      else ranges.removeBelow(start);
      model = new Set(
        add ? [...model, ...span(start, start + length)] : [...model].filter((n) => n >= start),
      );
      const absent = ranges.subtractFrom([0, 30, 35, 70]);
      expect(absent.flatMap((n, i) => (i % 2 ? [] : span(n, absent[i + 1])))).toEqual(
        [...span(0, 30), ...span(35, 70)].filter((n) => !model.has(n)),
      );
      expect(ranges.nextAbsent(start)).toBe(span(start, 99).find((n) => !model.has(n)));
      expect(ranges.lowest).toBe(Math.min(...model));
    }
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});
