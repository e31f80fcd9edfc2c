/** Cyclone DDS 0.10 has its own form of the key in a dispose, which must reach it and no one else. */
import { expect, test } from 'vitest';
import { DomainParticipant } from '../../dcps/index.js';
import { parseIdl } from '../../idl-compiler/index.js';
import { thisHost } from '../harness/index.js';
import { cyclone, startPeer } from './index.js';
import { variant } from './testing/variant.js';

const domain = 157;

test.for([
  ['@appendable', 'reliable'],
  ['@appendable', 'best-effort'],
  ['@mutable', 'reliable'],
] as const)('the ends of %s instances pass both ways, %s', async ([annotation, reliability], context) => {
  const host = thisHost();
  context.onTestFinished(() => host.close());
  const peer = variant(cyclone, annotation);
  const members = '@key string<128> color; long x; long y; long shapesize;';
  const type = parseIdl(`${annotation} struct ShapeType { ${members} };`).get('ShapeType');
  await using participant = await DomainParticipant.create({ domainId: domain });
  await using other = await DomainParticipant.create({ domainId: domain });
  const writer = participant.createWriter(participant.createTopic('Ends', type), {
    history: 5,
    autodispose: false,
  });
  const reader = other.createReader(other.createTopic('Ends', type), {
    reliability: 'reliable',
    history: 'keep-all',
  });
  const ends: string[] = [];
  reader.on('data', () => {
    for (const { data, info } of reader.take())
      if (!info.validData) ends.push(`${info.instanceState} ${data['color']}`);
  });
  const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 100 });

  const sub = await startPeer(host, peer, 'sub', 'Ends', { domain, reliability });
  await writer.waitForReaders(2);
  for (const color of ['RED', 'BLUE']) {
    await eventually(() => writer.write(type.create({ color })).then(() => sub.lines)).toContain(
      `sample ${color} 0 0 0`,
    );
  }
  await writer.dispose({ color: 'RED' });
  await writer.unregisterInstance({ color: 'BLUE' });
  await sub.waitForLine('no-writers BLUE');
  expect(new Set(sub.matching(/^(disposed|no-writers)/))).toEqual(
    new Set(['disposed RED', 'no-writers BLUE']),
  );

  const pub = await startPeer(host, peer, 'pub', 'Ends', { domain });
  await eventually(
    () => (
      pub.send('write CYAN 1 2 3'),
      reader.matchedWriters().filter((it) => reader.receivedFrom(it.guid)).length
    ),
  ).toBe(2);
  pub.send('dispose CYAN');
  // Order holds within an instance only.
  await eventually(() => ends.toSorted()).toEqual(['disposed CYAN', 'disposed RED', 'no-writers BLUE']);
  expect(reader.counters.undecodable).toBe(0);
});
