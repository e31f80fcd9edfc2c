import fc from 'fast-check';
import { expect, it } from 'vitest';
import { KeyTable } from './key-table.js';

it('behaves as a Map does, for every kind of key, also when they come round in order', () => {
  const key = fc.constantFrom(0, -0, 1, 7, 1030, 1040, 2 ** 31, -1, 1.5, NaN, '1', 'b', 1n, true);
  fc.assert(
    fc.property(
      fc.array(key, { minLength: 1 }),
      fc.array(fc.nat(), { maxLength: 40, size: 'max' }),
      (round, toggles) => {
        const table = new KeyTable();
        const model = new Map();
        for (const toggle of toggles) {
          const key = round[toggle % round.length];
          if (model.has(key)) {
            table.delete(model.get(key));
            model.delete(key);
          } else table.add(model.set(key, { key, follower: undefined }).get(key));
          for (const asked of [...round, ...round]) expect(table.get(asked) === model.get(asked)).toBe(true);
          expect(table.size).toBe(model.size);
        }
      },
    ),
    { seed: 1, numRuns: 50 },
  );
});
