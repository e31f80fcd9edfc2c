import { beforeAll, test } from 'vitest';
import { buildPeers, fromCyclone, fromFastDds, ours, toCyclone, toFastDds } from './testing/pairs.js';
import { deliverUnderLoss, discoverUnderLoss } from './testing/scenarios.js';

beforeAll(buildPeers);

test.each([
  { ...ours, count: 1_000_000 },
  { ...toCyclone, count: 100_000 },
  { ...fromCyclone, count: 100_000 },
  { ...toFastDds, count: 20_000 },
  { ...fromFastDds, count: 20_000 },
])('$name: $count samples arrive once and in order at 20% loss', async (pair) => {
  console.log(`${pair.name} at 20% loss: ${await deliverUnderLoss(pair, pair.count, 20)} samples a second`);
});

test('two of ours discover each other within 5 s at 20% loss', { repeats: 19 }, () =>
  discoverUnderLoss(ours),
);
