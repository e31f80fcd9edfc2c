import { beforeAll, describe, expect, test } from 'vitest';
import { scratchStore } from '../../dcps/durability/testing/stores.js';
import { ready } from '../../dcps/durability/testing/kills.js';
import { type Host, malformedDuring, starling, withNetwork } from '../harness/index.js';
import {
  cyclone,
  cycloneHead,
  fastDds,
  type Implementation,
  isAbsent,
  type PeerSettings,
  starlingPeer,
  startPeer,
} from '../peers/index.js';

const startService = (host: Host, store: string) =>
  ready(host.spawn([...starling, 'durability', '--store', store]));

/** A persistent writer comes, obeys the lines, and goes. `readers` counts the service. */
async function leave(
  host: Host,
  peer: Implementation,
  lines: string[],
  readers = 1,
  settings: PeerSettings = {},
) {
  const writer = await startPeer(host, peer, 'pub', 'Square', { durability: 'persistent', ...settings });
  await writer.waitUntil(
    () => writer.matching('matched').some((line) => Number(line.slice(8)) >= readers),
    'readers',
  );
  writer.send(...lines, 'flush');
  await writer.waitForLine('flushed');
  writer.endInput();
  await writer.succeeded();
}

const lines = ['write RED 1 1 1', 'write BLUE 2 2 2', 'dispose RED', 'write BLUE 3 3 3', 'write GREEN 4 4 4'];
const kept = ['sample BLUE 3 3 3', 'sample GREEN 4 4 4'];

async function expectLateJoiner(host: Host, peer: Implementation, durability: PeerSettings['durability']) {
  const reader = await startPeer(host, peer, 'sub', 'Square', { durability });
  await reader.waitForLine('no-writers GREEN');
  expect(reader.matching('sample'), durability).toEqual(kept);
  reader.endInput();
  await reader.succeeded();
  expect(reader.stderr).toBe('');
}

for (const peer of [cyclone, cycloneHead]) {
  describe.skipIf(isAbsent(peer))(`${peer.name}${peer.variable ? ` (needs ${peer.variable})` : ''}`, () => {
    beforeAll(() => peer.command());

    test('readers of every durable kind get what a writer left, after kill -9 and a restart', () =>
      withNetwork({}, async (net) => {
        const store = scratchStore();
        const first = await startService(net, store);
        await leave(net, starlingPeer, lines);
        await first.stop('SIGKILL');
        await startService(net, store);
        for (const durability of ['transient-local', 'transient', 'persistent'] as const)
          await expectLateJoiner(net, peer, durability);
      }));

    test("a writer's data and type are kept, and a reader that was there gets nothing twice", () =>
      withNetwork({}, async (net) => {
        const store = scratchStore();
        const first = await startService(net, store);
        const present = await startPeer(net, peer, 'sub', 'Square', { durability: 'transient-local' });
        await leave(net, peer, lines, 2, { history: 1 });
        await expectLateJoiner(net, peer, 'transient-local');
        const samples = present.matching('sample');
        expect(samples).toEqual([...new Set(samples)]);
        expect(samples).toEqual(expect.arrayContaining(kept));
        await first.stop();
        await startService(net, store);
        const printed = await net.run([...starling, 'sub', 'Square', '--count', '2']);
        expect(printed.map((line) => JSON.parse(line))).toEqual([
          { color: 'BLUE', x: 3, y: 3, shapesize: 3 },
          { color: 'GREEN', x: 4, y: 4, shapesize: 4 },
        ]);
      }));
  });
}

describe('Fast DDS', () => {
  beforeAll(() => fastDds.command());

  test('a transient-local reader gets what a writer left, in packets that tshark accepts', () =>
    withNetwork({}, async (net) => {
      const faults = await malformedDuring(net, async () => {
        await startService(net, scratchStore());
        await leave(net, starlingPeer, lines);
        await expectLateJoiner(net, fastDds, 'transient-local');
      });
      expect(faults).toEqual([]);
    }));
});
