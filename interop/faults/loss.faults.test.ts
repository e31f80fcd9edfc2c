import { beforeAll, expect, test, vi } from 'vitest';
import { compare } from '../bench/loss.js';
import { buildPeers, fromCyclone, fromFastDds, ours, toCyclone, toFastDds } from './testing/pairs.js';
import { deliverUnderLoss, discoverUnderLoss } from './testing/scenarios.js';

vi.hoisted(() => (process.env.STARLING_BENCH_ROUNDS ??= '1'));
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

test("our throughput at 5% loss is no lower than Cyclone's in the same run", async () => {
  expect((await compare()).get(5)).toBeGreaterThanOrEqual(1);
});
