import { expect, test } from 'vitest';
import { upTo } from '../../../dcps/testing/world.js';
import { ALL, int32, numberIn, Rig } from '../testing/rig.js';

async function setUp(reliability: 'reliable' | 'best-effort') {
  let datagrams = 0;
  const rig = await Rig.start({
    network: { capture: ({ direction }) => void (direction === 'sent' && datagrams++) },
  });
  const qos = { ...ALL, reliability };
  const peer = await rig.join();
  const reader = peer.createReader(peer.createOpaqueTopic('Counts', { typeName: 'Count' }), qos);
  const device = await rig.device();
  const writer = await rig.settle(device.createWriter({ topic: 'Counts', type: 'Count', qos }));
  await rig.run(1000);

  /** Writes `count` samples, one each `gap` ms, and tells how they reached DDS. */
  return async (count: number, gap: number) => {
    const arrived: number[] = [];
    const sentAt: number[] = [];
    let delay = 0;
    const take = () => {
      for (const { data } of reader.take()) {
        arrived.push(numberIn(data.payload.subarray(4)));
        delay = Math.max(delay, rig.clock.now() - sentAt[arrived.length - 1]);
      }
    };
    reader.on('data', take);
    datagrams = 0;
    for (const number of upTo(count)) {
      sentAt.push(rig.clock.now());
      await writer.write(int32(number));
      await rig.run(gap);
    }
    await rig.run(20);
    reader.off('data', take);
    expect(arrived).toEqual(upTo(count));
    return { delay, samplesPerDatagram: count / datagrams };
  };
}

test.each(['reliable', 'best-effort'] as const)(
  '%s samples are gathered for a millisecond under heavy load, and neither before nor after',
  async (reliability) => {
    const send = await setUp(reliability);
    const before = await send(1000, 0.05);
    const heavy = await send(10_000, 0.02);
    const after = await send(1000, 0.05);
    expect(heavy.samplesPerDatagram).toBeGreaterThan(5);
    expect(heavy.delay - before.delay).toBeCloseTo(1, 1);
    expect(before.samplesPerDatagram).toBeLessThanOrEqual(1);
    expect(after.delay).toBeCloseTo(before.delay, 3);
  },
);
