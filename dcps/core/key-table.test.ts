import fc from 'fast-check';
import { expect, it } from 'vitest';
import { KeyTable } from './key-table.js';

it('behaves as a Map does, for every kind of key', () => {
  const key = fc.constantFrom(0, -0, 1, 7, 1030, 1040, 2 ** 31, -1, 1.5, NaN, '1', 1n, true);
  fc.assert(
    fc.property(fc.array(fc.tuple(key, fc.boolean(), key), { maxLength: 60, size: 'max' }), (steps) => {
      const table = new KeyTable<number>();
      const model = new Map();
      for (const [i, [changed, add, asked]] of steps.entries()) {
        for (const target of [table, model]) void (add ? target.set(changed, i) : target.delete(changed));
        expect([table.get(asked), table.size]).toEqual([model.get(asked), model.size]);
      }
    }),
    { seed: 1, numRuns: 50 },
  );
});
