import { expect, test } from 'vitest';
import { parseIdl } from '../../../idl-compiler/index.js';
import { Board } from '../testing/board.js';
import { ALL, int32, Rig } from '../testing/rig.js';

const idl = (extensibility: string) =>
  parseIdl(`@${extensibility} struct Probe { @key long id; double level; };`);
const probes = { topic: 'Probes', type: 'Probe' };
/** Plain XCDR1: the double is aligned to 8. */
const bare = (id: number, level: number) =>
  Buffer.concat([int32(id), Buffer.alloc(4), Buffer.from(Float64Array.of(level).buffer)]);

async function setUp(extensibility: string, source: 'discovery' | '--idl' | 'nowhere') {
  const types = idl(extensibility);
  const rig = await Rig.start(source === '--idl' ? { types } : {});
  const peer = await rig.join();
  const topic = peer.createTopic('Probes', types.get('Probe'), { typeInformation: source === 'discovery' });
  return { rig, peer, topic, device: await rig.device() };
}

const cases = ['final', 'appendable', 'mutable'].flatMap((extensibility) =>
  (['discovery', '--idl'] as const).map((source) => [extensibility, source] as const),
);

test.each(cases)(
  'a %s type from %s gives a writer instances and the encoding that readers want',
  async (extensibility, source) => {
    const { rig, peer, topic, device } = await setUp(extensibility, source);
    const qos = { reliability: 'reliable', durability: 'transient-local', history: 1 } as const;
    const writer = await rig.settle(device.createWriter({ ...probes, qos }));
    for (const [id, level] of [
      [1, 0.5],
      [2, 1.5],
      [1, 2.5],
    ])
      await rig.settle(writer.write(bare(id, level)));
    await rig.run();
    const reader = peer.createReader(topic, { ...qos, history: 10, dataRepresentation: 'xcdr2' });
    await rig.run(1000);
    const levels = new Map(reader.take().map(({ data }) => [data.id, data.level]));
    expect(levels).toEqual(
      new Map([
        [1, 2.5],
        [2, 1.5],
      ]),
    );
    const late = peer.createReader(topic, { ...qos, history: 10 });
    await rig.run(1000);
    expect(late.take().map(({ data }) => data)).toEqual([
      { id: 2, level: 1.5 },
      { id: 1, level: 2.5 },
    ]);
    expect(rig.logged(/^warning/)).toEqual([]);
  },
);

test.each(cases)(
  'a %s type from %s gives a reader instances and plain samples',
  async (extensibility, source) => {
    const { rig, peer, topic, device } = await setUp(extensibility, source);
    const received: Buffer[] = [];
    const options = { ...probes, qos: { history: 1 }, delivery: { minPacePeriod: 500 } };
    await rig.settle(device.createReader(options, (sample) => received.push(Buffer.from(sample))));
    const writer = peer.createWriter(topic, { ...ALL, dataRepresentation: 'xcdr2' });
    await rig.settle(writer.waitForReaders());
    for (const [id, level] of [
      [9, 0],
      [1, 0.5],
      [2, 1.5],
      [1, 2.5],
    ])
      await writer.write({ id, level });
    await rig.run(2000);
    expect(received).toEqual([bare(9, 0), bare(2, 1.5), bare(1, 2.5)]);
    expect(rig.logged(/^warning/)).toEqual([]);
  },
);

test.each([
  ['--idl', [bare(1, 0.5), bare(2, 1.5)], []],
  [
    'nowhere',
    [bare(2, 1.5)],
    [
      expect.stringContaining(
        'is big-endian XCDR1, which the client cannot read; give the agent "Probe" with --idl',
      ),
    ],
  ],
] as const)('a big-endian sample, with the type from %s', async (source, samples, warnings) => {
  const { rig, peer, topic, device } = await setUp('final', source);
  const received: Buffer[] = [];
  const writer = peer.createWriter(peer.createOpaqueTopic('Probes', { typeName: 'Probe', keyed: true }), ALL);
  await rig.run();
  await rig.settle(device.createReader(probes, (sample) => received.push(Buffer.from(sample))));
  await rig.settle(writer.waitForReaders());
  await writer.write({ payload: topic.type.encode({ id: 1, level: 0.5 }, { endian: 'be' }) });
  await writer.write({ payload: topic.type.encode({ id: 2, level: 1.5 }) });
  await rig.run();
  expect(received).toEqual(samples);
  expect(rig.logged(/^warning/)).toEqual(warnings);
});

test('a keyed peer that offers no type is matched all the same', async () => {
  const { rig, peer, topic, device } = await setUp('final', 'nowhere');
  const writer = await rig.settle(device.createWriter(probes));
  const reader = peer.createReader(topic, ALL);
  await rig.settle(reader.waitForWriters());
  await rig.run();
  await rig.settle(writer.write(bare(4, 0.25)));
  await rig.run();
  expect(reader.take().map(({ data }) => data)).toEqual([{ id: 4, level: 0.25 }]);
});

test('with --idl, peers can fetch the type, and a sample of another version is reported', async () => {
  const { rig, peer, topic, device } = await setUp('final', '--idl');
  const reader = peer.createReader(topic, ALL);
  const writer = await rig.settle(device.createWriter(probes));
  await rig.run();
  for (const sample of [int32(1), bare(2, 1.5)]) await rig.settle(writer.write(sample));
  await rig.run();
  expect(reader.take().map(({ data }) => data.id)).toEqual([2]);
  expect(rig.logged(/^warning/)).toEqual([expect.stringMatching(/a sample on "Probes" was lost: .*level/)]);
  expect((await rig.settle(peer.resolveType(reader.matchedWriters()[0]))).typeIds).toEqual(
    topic.type.typeIds,
  );
});

test("padding is marked towards DDS, and a big-endian client's samples say so", async () => {
  const rig = await Rig.start();
  const peer = await rig.join();
  const reader = peer.createReader(peer.createOpaqueTopic('Numbers', { typeName: 'Int32' }), ALL);
  const board = await Board.connect(rig);
  await board.createAll(ALL);
  await rig.run();
  board.write(Buffer.of(1, 2, 3, 4, 5));
  board.send(Buffer.from('8101000007000800000a000500000007', 'hex'));
  await rig.run();
  expect(reader.take().map(({ data }) => Buffer.from(data.payload).toString('hex'))).toEqual([
    '000100030102030405000000',
    '0000000000000007',
  ]);
});

test('a sample that outlives its lifespan in the agent is not delivered', async () => {
  const rig = await Rig.start();
  const peer = await rig.join();
  const writer = peer.createWriter(peer.createOpaqueTopic('Numbers', { typeName: 'Int32' }), {
    lifespan: 500,
  });
  const board = await Board.connect(rig);
  await board.createAll(ALL);
  await rig.settle(writer.waitForReaders());
  for (const n of [1, 2]) {
    await writer.write({ payload: Buffer.of(0, 1, 0, 0, n, 0, 0, 0) });
    await rig.run(300);
  }
  board.read();
  await rig.run();
  expect(board.samples).toEqual([int32(2)]);
});

test('a near miss that the agent cannot mend is logged', async () => {
  const { rig, peer, topic, device } = await setUp('final', 'nowhere');
  peer.createReader(topic, { dataRepresentation: 'xcdr2' });
  await rig.settle(device.createWriter(probes));
  await rig.run(3000);
  expect(rig.logged(/^warning/).at(-1)).toContain(
    'offers dataRepresentation xcdr1 and the reader requests xcdr2',
  );
});
