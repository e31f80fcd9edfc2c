import { expect, test } from 'vitest';
import { loadIdl } from '../../../idl-compiler/index.js';
import { DurabilityService } from '../../index.js';
import { ALL, World } from '../../testing/world.js';
import { fixture, scratchStore } from '../testing/stores.js';

test('a store of format 1 opens whole, and again after this release has written to it', async () => {
  const store = scratchStore('store-v1');
  const Robot = (await loadIdl(fixture('robot.idl'))).get('plant::Robot');
  const robot = (name: string, x: number) => ({
    name,
    mode: 'BUSY',
    path: [{ x, y: -x }],
    uptime: 2n ** 60n,
  });
  const at = (second: number) => 1_700_000_000_000 + second * 1000;
  for (let opening = 0; opening < 2; opening++) {
    const world = new World();
    const [host, user] = [await world.join(), await world.join()];
    const service = await DurabilityService.start(host, { store });
    expect(service.topics()).toEqual([
      {
        topicName: 'Robots',
        typeName: 'plant::Robot',
        partition: ['hall', 'yard'],
        persistent: true,
        instances: 3,
        samples: 5,
      },
      {
        topicName: 'Raw',
        typeName: 'vendor::Blob',
        partition: [],
        persistent: true,
        instances: 1,
        samples: 1,
      },
    ]);
    await world.run();
    const [robots, raw] = ['Robots', 'Raw'].map((name) =>
      user.discovery.endpoints(name).find(({ side }) => side === 'writer')!,
    );
    expect(robots.qos).toMatchObject({
      durability: 'persistent',
      durabilityService: { history: 2, cleanupDelay: Infinity },
    });
    expect(raw.qos).toMatchObject({
      ownership: 'exclusive',
      ownershipStrength: 7,
      dataRepresentation: ['xcdr2'],
    });
    const type = await world.settle(user.resolveType(robots));
    expect(type.typeIds).toEqual(Robot.typeIds);

    const qos = { ...ALL, durability: 'persistent' } as const;
    const typed = user.createReader(user.createTopic('Robots', type), { ...qos, partition: 'yard' });
    const opaque = user.createReader(
      user.createOpaqueTopic('Raw', { typeName: 'vendor::Blob', keyed: true }),
      { ...qos, ownership: 'exclusive' },
    );
    await world.run();
    expect(
      typed
        .take()
        .map(({ data, info }) => [
          info.validData ? data : info.instanceState,
          info.sourceTimestamp,
          info.originalWriter?.sequenceNumber,
        ]),
    ).toEqual([
      [robot('ada', 2), at(2), 2],
      [robot('ada', 4), at(4), 4],
      [robot('bø', 3), at(3), 3],
      [robot('gone', 5), at(5), 5],
      ['disposed', at(6), 6],
    ]);
    expect(opaque.take().map(({ data }) => data)).toEqual([
      { payload: Uint8Array.of(0, 6, 0, 0, 1, 2, 3, 4), keyHash: new Uint8Array(16).fill(9) },
    ]);
    await service.close();
  }
});
