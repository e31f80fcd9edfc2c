/** The faults. Each starts with a matched pair that has passed a sample; the pauses are the faults' lengths. */
import { setTimeout as pause } from 'node:timers/promises';
import { expect } from 'vitest';
import { starlingPeer } from '../../peers/index.js';
import { type Link, type Pair, received, type Side, status, untilMatched, upTo, withLink } from './link.js';

/** Well within every peer's default lease: 10 s for Starling and Cyclone, 20 s for Fast DDS. */
const BRIEFLY = 1500;
const other = (side: Side): Side => (side === 'writer' ? 'reader' : 'writer');

type Scenario = (link: Link) => Promise<void>;

const shortPartition =
  (...deaf: Side[]): Scenario =>
  async (link) => {
    await link.deafen(deaf);
    link.stream();
    await pause(BRIEFLY);
    await link.heal();
    await link.flowing();
    await link.expectUnbroken();
  };

const longPartition =
  (...deaf: Side[]): Scenario =>
  async (link) => {
    await link.deafen(deaf);
    link.stream();
    await Promise.all(deaf.map((side) => untilMatched(link[side], 0)));
    if (deaf.includes('reader') && link.ours.includes('reader'))
      await link.reader.waitForLine('no-writers 1');
    await link.heal();
    await link.expectResumed();
  };

const frozenBriefly =
  (side: Side): Scenario =>
  async (link) => {
    await link.writeHalfASample();
    link[side].child.kill('SIGSTOP');
    await link.heal();
    link.stream();
    await pause(BRIEFLY);
    link[side].child.kill('SIGCONT');
    await link.flowing();
    await link.expectUnbroken();
  };

const frozenPastTheLease =
  (side: Side): Scenario =>
  async (link) => {
    await link.writeHalfASample();
    link[side].child.kill('SIGSTOP');
    await link.heal();
    await untilMatched(link[other(side)], 0);
    link[side].child.kill('SIGCONT');
    link.stream();
    await link.expectResumed();
  };

const writerKilled: Scenario = async (link) => {
  await link.writeHalfASample();
  await link.writer.stop('SIGKILL');
  await link.heal();
  await untilMatched(link.reader, 0);
  if (link.ours.includes('reader')) await link.reader.waitForLine('no-writers 1');
  link.writer = await link.start('writer');
  await Promise.all([untilMatched(link.writer, 1), untilMatched(link.reader, 1)]);
  link.write(300_000);
  await link.drain();
  expect(received(link.reader)).toEqual([1, 3]);
};

const readerKilled: Scenario = async (link) => {
  const survivor = await link.start('reader', starlingPeer);
  await Promise.all([untilMatched(link.writer, 2), untilMatched(survivor, 1)]);
  await link.writeHalfASample();
  await link.reader.stop('SIGKILL');
  await link.heal();
  link.reader = survivor;
  // The large sample has filled our writer's window, so the next must wait for whoever sets the pace.
  await link.flowing();
  if (link.ours.includes('writer')) expect(status(link.writer, 'matched'), 'served within the lease').toBe(2);
  await untilMatched(link.writer, 1);
  await link.drain();
  expect(received(survivor)).toEqual(upTo(link.written).slice(1));
};

const interfaceAway: Scenario = async (link) => {
  const host = link.hosts[link.ours[0]];
  await host.configure('ip link set lan0 down');
  link.stream();
  await Promise.all(link.ours.map((side) => untilMatched(link[side], 0)));
  await host.configure('ip link set lan0 up', 'ip route add 224.0.0.0/4 dev lan0');
  await link.expectResumed();
};

const addressChanged: Scenario = async (link) => {
  link.stream();
  for (const [i, side] of link.ours.entries()) {
    await link.hosts[side].configure(
      'ip -4 address flush dev lan0',
      `ip address add 10.77.0.${50 + i}/24 dev lan0`,
    );
    await link.flowing();
    link.write(300_000);
    await link.flowing();
  }
  await (link.ours.length === 2 ? link.expectUnbroken() : link.expectResumed());
};

const loopBlocked: Scenario = async (link) => {
  link.stream();
  for (const side of link.ours) {
    link[side].send('block 3000');
    await link[side].waitForLine('unblocked');
    await link.flowing();
  }
  await link.expectUnbroken();
};

const loopBlockedPastTheLease: Scenario = async (link) => {
  const side = link.ours.at(-1)!;
  link.stream();
  link[side].send('block 12000');
  await untilMatched(link[other(side)], 0);
  await link[side].waitForLine('unblocked');
  await link.expectResumed();
  expect(link[side].matching('matched'), 'the peer is not blamed').toEqual(['matched 1']);
};

export const scenarios = {
  'a short partition': shortPartition('writer', 'reader'),
  'a short partition of the data': shortPartition('reader'),
  'a short partition of the acknowledgements': shortPartition('writer'),
  'a partition past the lease': longPartition('writer', 'reader'),
  'a partition of the data past the lease': longPartition('reader'),
  'a partition of the acknowledgements past the lease': longPartition('writer'),
  'the writer killed mid-sample': writerKilled,
  'one of two readers killed mid-sample': readerKilled,
  'the writer frozen mid-sample': frozenBriefly('writer'),
  'the reader frozen mid-sample': frozenBriefly('reader'),
  'the writer frozen mid-sample past the lease': frozenPastTheLease('writer'),
  'the reader frozen mid-sample past the lease': frozenPastTheLease('reader'),
  'our interface away past the lease': interfaceAway,
  'our address changed': addressChanged,
  'our event loop blocked for 3 s': loopBlocked,
  'our event loop blocked past the lease': loopBlockedPastTheLease,
};

export function recover(pair: Pair, fault: keyof typeof scenarios) {
  return withLink(pair, scenarios[fault] === readerKilled ? { writerWindow: 200_000 } : {}, async (link) => {
    await link.connect();
    await link.flowing();
    await scenarios[fault](link);
  });
}

export function outliveThrowingListeners(pair: Pair) {
  return withLink(pair, { listeners: 'throwing' }, async (link) => {
    await link.connect();
    for (let round = 0; round < 5; round++) await link.flowing();
    await link.expectUnbroken();
    for (const side of link.ours)
      expect(link[side].stderr).toMatch(/A listener for '\w+Matched' threw: thrown on/);
    if (link.ours.includes('reader'))
      expect(link.reader.stderr.match(/(thrown|rejected) on data/g)).toHaveLength(2);
  });
}

/** Returns the samples a second. */
export async function deliverUnderLoss(pair: Pair, count: number, loss: number) {
  let seconds = 0;
  await withLink(pair, { loss }, async (link) => {
    await link.connect();
    await link.flowing();
    const start = performance.now();
    link.write(20, count - 1);
    await link.drain(500_000);
    seconds = (performance.now() - start) / 1000;
    link.expectAllReceived();
  });
  return Math.round(count / seconds);
}

/** From the moment that both endpoints exist until both have matched. */
export function discoverUnderLoss(pair: Pair) {
  return withLink(pair, { loss: 20 }, async (link) => {
    [link.writer, link.reader] = await Promise.all([link.start('writer'), link.start('reader')]);
    const start = performance.now();
    await Promise.all([untilMatched(link.writer, 1), untilMatched(link.reader, 1)]);
    expect(performance.now() - start).toBeLessThan(5000);
  });
}
