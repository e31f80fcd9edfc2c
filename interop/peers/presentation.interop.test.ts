import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { DomainParticipant } from '../../dcps/index.js';
import { loadIdl } from '../../idl-compiler/index.js';
import { malformed, sentByStarling, thisHost, withCapture } from '../harness/index.js';
import { cyclone, fastDds, startPeer, typesIdl } from './index.js';

const domain = 52;
const ALL = { reliability: 'reliable', history: 'keep-all' } as const;
const presentation = { accessScope: 'group', coherentAccess: true, orderedAccess: true } as const;
const shape = (color: string, x: number) => ({ color, x, y: 0, shapesize: 30 });
const host = thisHost();
let participant: DomainParticipant;

async function join() {
  participant = await DomainParticipant.create({ domainId: domain });
  return participant.createTopic('Square', (await loadIdl(typesIdl)).get('ShapeType'));
}

afterEach(async () => {
  await participant.close();
  await host.close();
});

describe.each([cyclone, fastDds])('a reader of $name', (peer) => {
  beforeAll(() => peer.command().then(() => {}));

  test('gets each sample of coherent sets, and the disposals of a writer that closes', async () => {
    const topic = await join();
    const writer = participant.createWriter(topic, { ...ALL, presentation });
    const reader = await startPeer(host, peer, 'sub', 'Square', { domain });
    await writer.waitForReaders();
    const long = 'A_COLOR_LONGER_THAN_A_KEY_HASH';
    for (const x of [1, 2]) {
      writer.publisher.beginCoherentChanges();
      for (const color of ['RED', long]) await writer.write(shape(color, x));
      writer.publisher.endCoherentChanges();
    }
    await reader.waitForLines('sample', 4);
    await writer.close();
    await reader.waitForLines('disposed', 2);
    const expected = ['RED', long].flatMap((color) => [
      `sample ${color} 1 0 30`,
      `sample ${color} 2 0 30`,
      `disposed ${color}`,
    ]);
    expect([...new Set(reader.matching(/^(sample|disposed|no-writers)/))].sort()).toEqual(expected.sort());
  });
});

test("Wireshark reads a coherent set's and a reply's inline QoS", async () => {
  const topic = await join();
  const other = await DomainParticipant.create({ domainId: domain });
  const reader = other.createReader(other.createTopic('Square', topic.type), { ...ALL, presentation });
  const writer = participant.createWriter(topic, { ...ALL, presentation });
  await writer.waitForReaders();
  const identity = { writerGuid: reader.guid, sequenceNumber: 77 };
  const traffic = async (): Promise<void> => {
    // The capture gets its last packets late, so the set is followed by more.
    for (let x = 0; x < 20; x++) {
      writer.publisher.beginCoherentChanges();
      await writer.write(shape('RED', x), {
        relatedSampleIdentity: identity,
        originalWriter: { ...identity, sequenceNumber: 88 + x },
      });
      writer.publisher.endCoherentChanges();
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  };
  try {
    await withCapture(host, traffic, async (frames) => {
      expect(await frames(`${sentByStarling} && ${malformed}`)).toEqual([]);
      const fields = ['rtps.param.id', 'rtps.sm.seqNumber', 'rtps.param.group_coherent_set'];
      const [first] = await frames('rtps.param.id == 0x0061 && rtps.param.id == 0x0065', ...fields);
      const [ids, numbers, groupSets] = first.split('\t');
      expect(ids).toBe('0x0083,0x800f,0x0061,0x0056,0x0064,0x0063,0x0001,0x0056,0x0064,0x0063,0x0065,0x0001');
      // Each set takes two numbers: its sample's and its end's.
      const [own, original] = numbers.split(',').map(Number);
      expect([original, groupSets]).toEqual([88 + (own - 1) / 2, `${own},${own}`]);
    });
  } finally {
    await other.close();
  }
});
