/** Goes past the default limits of the resource space. */
import { expect, test } from 'vitest';
import { Reading, upTo, World } from '../../dcps/testing/world.js';
import { ResourceSpace } from '../../xrce-agent/public.js';
import { underHeapCap } from './testing/heap-cap.js';

underHeapCap();

test('readers of all selections', async () => {
  const world = new World();
  const warnings: string[] = [];
  const space = new ResourceSpace(await world.join(), { warn: (message) => warnings.push(message) });
  const peer = await world.join();
  for (const n of upTo(100)) peer.createWriter(peer.createTopic(`t${n}`, Reading));
  for (let selections = 0; warnings.length === 0 && selections < 164; selections++) {
    space.subscribe('xrce://t*', () => undefined);
    await world.run(100);
  }
  expect(warnings[0]).toContain('readers (maxReaders)');
});
