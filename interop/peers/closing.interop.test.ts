/** Tests take a peer's exit code as a verdict, so its own shutdown must not fail. */
import { beforeAll, describe, expect, test } from 'vitest';
import { withNetwork } from '../harness/index.js';
import { cyclone, fastDds, starlingPeer, startPeer } from './index.js';

const settings = { durability: 'transient-local' } as const;
const backlog = Array.from({ length: 5000 }, (_, x) => `write RED ${x} 0 1`);

for (const peer of [cyclone, fastDds, starlingPeer]) {
  describe(peer.name, () => {
    beforeAll(() => peer.command());

    test('a subscriber closes cleanly while samples are arriving', () =>
      withNetwork({}, async (net) => {
        const writer = await startPeer(net, starlingPeer, 'pub', 'Square', settings);
        writer.send(...backlog, 'flush');
        await writer.waitForLine('flushed');
        for (let round = 0; round < 5; round++) {
          const reader = await startPeer(net, peer, 'sub', 'Square', settings);
          await reader.waitForLine('sample');
          reader.endInput();
          await reader.succeeded();
          expect(reader.stderr).toBe('');
        }
      }));
  });
}
