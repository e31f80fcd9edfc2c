/** Goes past the default limits of the durability service. */
import { expect, test } from 'vitest';
import { DurableWorld, KEPT } from '../../dcps/durability/testing/durable-world.js';
import { Reading, upTo } from '../../dcps/testing/world.js';
import { underHeapCap } from './testing/heap-cap.js';

underHeapCap();

test('data, in the smallest samples, each an instance', async () => {
  const world = new DurableWorld();
  await world.service();
  // Writers come and go, so that the heap is the service's.
  for (let id = 0; world.warningsOf('durability-full').length === 0;) {
    expect(id).toBeLessThan(600_000);
    const writer = await world.source();
    for (const end = id + 20_000; id < end; id++) void writer.write({ id, value: 0 });
    await world.run(500);
    await world.settle(writer.publisher.participant.close());
  }
  expect(world.warningsOf('durability-full')[0]).toContain('raise maxBytes');
});

test('topics', async () => {
  const world = new DurableWorld();
  await world.service();
  const participant = await world.join();
  for (const n of upTo(4097)) {
    const writer = participant.createWriter(participant.createTopic(`t${n}`, Reading), KEPT);
    void writer.write({ id: n, value: n });
  }
  await world.run(2000);
  expect(world.warningsOf('durability-full')).toEqual([expect.stringContaining('maxTopics')]);
});
