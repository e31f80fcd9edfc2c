import { beforeAll, describe, test } from 'vitest';
import { buildPeers, pairs } from './testing/pairs.js';
import { outliveThrowingListeners, recover, scenarios } from './testing/scenarios.js';

beforeAll(buildPeers);

describe.concurrent.each(pairs)('$name recovers from', (pair) => {
  test.each(Object.keys(scenarios) as (keyof typeof scenarios)[])('%s', (fault) => recover(pair, fault));
  test('listeners that throw', () => outliveThrowingListeners(pair));
});
