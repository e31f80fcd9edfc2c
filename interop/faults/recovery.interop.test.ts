/** The short form of the fault tests. `npm run test:faults` runs every fault with every pair. */
import { beforeAll, describe, test } from 'vitest';
import { buildPeers, fromCyclone, fromFastDds, ours, toCyclone, toFastDds } from './testing/pairs.js';
import { deliverUnderLoss, outliveThrowingListeners, recover } from './testing/scenarios.js';

beforeAll(buildPeers);

describe.concurrent('traffic resumes', () => {
  test.each([
    { ...ours, fault: 'a partition of the data past the lease' },
    { ...toCyclone, fault: 'a partition past the lease' },
    { ...ours, fault: 'one of two readers killed mid-sample' },
    { ...fromCyclone, fault: 'the writer killed mid-sample' },
    { ...toCyclone, fault: 'our address changed' },
    { ...fromFastDds, fault: 'our address changed' },
    { ...toFastDds, fault: 'a short partition of the data' },
    { ...ours, fault: 'the writer frozen mid-sample' },
    { ...fromCyclone, fault: 'our event loop blocked for 3 s' },
  ] as const)('$name, after $fault', (pair) => recover(pair, pair.fault));

  test('after listeners have thrown', () => outliveThrowingListeners(ours));

  test.each([
    { ...ours, count: 20_000 },
    { ...toCyclone, count: 2000 },
    { ...fromCyclone, count: 2000 },
  ])('$name, with $count samples once and in order at 20% loss', async (pair) => {
    await deliverUnderLoss(pair, pair.count, 20);
  });
});
