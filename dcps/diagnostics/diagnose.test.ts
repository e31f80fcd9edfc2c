import { describe, expect, it } from 'vitest';
import { t, typeSupport } from '../../xtypes/index.js';
import { DomainParticipant, DurabilityService } from '../index.js';
import { ALL, Blob, Reading, World } from '../testing/world.js';
import { diagnose, FOLLOWER } from './index.js';

const logger = { warn() {} };
const codes = ({ findings }) => findings.map(({ code }) => code);
const struct = (name, members, extensibility = 'appendable') =>
  typeSupport(t.struct(name, members, { extensibility }));

async function examine(world, options = {}, host = world.net.addHost()) {
  const doctor = await world.settle(DomainParticipant.create({ environment: host, logger }));
  const diagnosis = await world.settle(diagnose(doctor, options));
  expect(doctor.readers()).toEqual([]);
  return diagnosis;
}

/** Each side is a topic name, a type, and QoS. */
async function stage(writers, readers) {
  const world = new World();
  const [a, b] = [await world.join(), await world.join()];
  const create =
    (participant, method) =>
    ([name, type = Reading, qos = {}, topicOptions = {}]) =>
      participant[method](participant.createTopic(name, type, topicOptions), qos);
  return {
    world,
    a,
    b,
    writers: writers.map(create(a, 'createWriter')),
    readers: readers.map(create(b, 'createReader')),
  };
}

function keepWriting(participant, writer, period = 100, value = { id: 1, value: 1 }) {
  void writer.write(value);
  participant.clock.setTimer(period, () => keepWriting(participant, writer, period, value));
}

describe('mismatches', () => {
  it.each([
    ['reliability', { reliability: 'best-effort' }, { reliability: 'reliable' }],
    ['durability', {}, { durability: 'transient-local' }],
    ['deadline', { deadline: 200 }, { deadline: 100 }],
    ['latencyBudget', { latencyBudget: 20 }, {}],
    ['liveliness', {}, { liveliness: { leaseDuration: 500 } }],
    ['ownership', {}, { ownership: 'exclusive' }],
    ['destinationOrder', {}, { destinationOrder: 'by-source' }],
    ['presentation', {}, { presentation: { accessScope: 'topic' } }],
    ['dataRepresentation', { dataRepresentation: 'xcdr2' }, { dataRepresentation: 'xcdr1' }],
    ['partition', { partition: 'a' }, {}],
  ])('names %s with both sides', async (policy, offered, requested) => {
    const { world, writers, readers } = await stage([['T', Reading, offered]], [['T', Reading, requested]]);
    const { findings, topics } = await examine(world);
    const parties = [{ guid: writers[0].guid }, { guid: readers[0].guid }];
    expect(findings).toMatchObject([{ policy, topic: 'T', severity: 'error', parties }]);
    expect(topics).toEqual([{ name: 'T', writers: 1, readers: 1, state: 'unmatched' }]);
  });

  it('gives every cause of a pair, and each cause once however many share it', async () => {
    const reader = (history) => ['T', Reading, { reliability: 'reliable', partition: 'b', history }];
    const { world } = await stage([['T', Reading, { reliability: 'best-effort' }]], [1, 2, 2].map(reader));
    const { findings } = await examine(world);
    expect(findings.map(({ policy, parties }) => [policy, parties.length])).toEqual([
      ['partition', 4],
      ['reliability', 4],
    ]);
  });

  it('names the member, and accepts types that are assignable under other names', async () => {
    const old = struct('v1::T', [{ name: 'speed', type: t.int32 }]);
    const longer = struct('v2::T', [
      { name: 'speed', type: t.int32 },
      { name: 'more', type: t.int32 },
    ]);
    const changed = struct('v1::T', [{ name: 'speed', type: t.float64 }]);
    const { world } = await stage(
      [
        ['Fine', old],
        ['Broken', old],
      ],
      [
        ['Fine', longer],
        ['Broken', changed],
      ],
    );
    expect((await examine(world, { passive: true })).findings).toMatchObject([
      { topic: 'Broken', code: 'type', detail: expect.stringContaining('speed') },
    ]);
  });

  it("explains ROS 2's type names, and compares its hashes", async () => {
    const named = (typeName) => ({ typeName, typeInformation: false });
    const hashed = (digit) => ['B', Reading, { userData: `typehash=RIHS01_${digit.repeat(64)};` }];
    const { world } = await stage(
      [['A', Reading, {}, named('p::msg::T')], hashed('1')],
      [['A', Reading, {}, named('p::msg::dds_::T_')], hashed('2')],
    );
    expect((await examine(world, { passive: true })).findings).toMatchObject([
      { code: 'type-name', detail: expect.stringContaining('ROS 2') },
      { code: 'type-hash', severity: 'warning' },
    ]);
  });

  it('leaves partitions alone that starve no reader, unless asked about the topic', async () => {
    const inPartition = (partition) => ['T', Reading, { partition }];
    const { world } = await stage(['a', 'b', 'c'].map(inPartition), ['a', 'b'].map(inPartition));
    expect(codes(await examine(world, { passive: true }))).toEqual([]);
    const { findings } = await examine(world, { passive: true, topic: 'T' });
    expect(findings.map(({ offered }) => offered)).toEqual(['["c"]', '["c"]']);
  });
});

describe("Starling's own services", () => {
  it('finds no fault with a durability service', async () => {
    const { world, a, writers } = await stage([['T', Reading, { durability: 'transient' }], ['T']], [['T']]);
    await world.settle(DurabilityService.start(await world.join()));
    for (const writer of writers) keepWriting(a, writer);
    expect(await examine(world, { topic: 'T' })).toMatchObject({
      findings: [],
      topics: [{ writers: 3, readers: 1 }],
    });
  });

  it.each([
    ['volatile', ['no-writer'], 'unmatched'],
    ['transient-local', [], 'matched'],
  ])('tells whether a durability service alone feeds a %s reader', async (durability, found, state) => {
    const { world, writers, readers } = await stage(
      [['T', Reading, { durability: 'transient', autodispose: false }]],
      [['T', Reading, { durability }]],
    );
    await world.settle(DurabilityService.start(await world.join()));
    await world.net.runFor(2000);
    await world.settle(writers[0].write({ id: 1, value: 1 }));
    await world.settle(writers[0].close());
    const diagnosis = await examine(world, { passive: true });
    expect([codes(diagnosis), diagnosis.topics]).toEqual([
      found,
      [{ name: 'T', writers: 1, readers: 1, state }],
    ]);
    expect(readers[0].matchedWriters()).toHaveLength(state === 'matched' ? 1 : 0);
  });

  it('lets a subscription keep one reader for each kind of writer', async () => {
    const kinds = [{ reliability: 'reliable' }, { reliability: 'best-effort' }];
    const findingsWith = async (properties) => {
      const { world } = await stage(
        kinds.map((qos) => ['T', Reading, qos]),
        kinds.map((qos) => ['T', Reading, { ...qos, properties }]),
      );
      return codes(await examine(world, { passive: true }));
    };
    expect(await findingsWith([FOLLOWER])).toEqual([]);
    expect(await findingsWith([])).toEqual(['incompatible-qos']);
  });
});

describe('topic names', () => {
  it.each([
    ['Square', 'square'],
    ['Square', 'Sqaure'],
    ['Square', 'Squares'],
    ['Square', 'Square '],
    ['rt/chatter', '/chatter'],
    ['rt/chatter', 'chatter'],
    ['rt/cmd_vel', 'rt/cmdvel'],
    ['rt/robot/scan', 'rt/scan'],
    ['rq/add_two_intRequest', 'rq/add_two_intsRequest'],
  ])('takes "%s" and "%s" for a near miss', async (written, read) => {
    const { world } = await stage([[written]], [[read]]);
    expect((await examine(world)).findings).toMatchObject([
      { code: 'topic-name', offered: `"${written}"`, requested: `"${read}"` },
    ]);
  });

  it.each([
    ['cam1', 'cam2'],
    ['cam_1_1', 'cam_11'],
    ['sensor', 'sensor2'],
    ['pos_x', 'pos_y'],
    ['rt/arm/out', 'rt/arm/in'],
    ['link/tx', 'link/rx'],
    ['Square', 'Circle'],
    ['DDSPerfRPingKS', 'DDSPerfRPongKS'],
  ])('takes "%s" and "%s" for two topics', async (written, read) => {
    const { world } = await stage([[written]], [[read]]);
    expect(codes(await examine(world))).toEqual([]);
  });

  it('says what is missing from a topic that is asked about', async () => {
    const { world } = await stage([['rt/scan']], [['Orders', Blob]]);
    expect((await examine(world, { topic: '/scan' })).findings).toMatchObject([
      { code: 'no-topic', summary: expect.stringContaining("did you mean 'rt/scan'") },
    ]);
    expect(codes(await examine(world, { topic: 'rt/scan' }))).toEqual(['no-reader']);
    expect(codes(await examine(world, { topic: 'Orders' }))).toEqual(['no-writer']);
  });
});

describe('silence', () => {
  const latched = { durability: 'transient-local' };
  it.each([
    ['a plain pair', 'T', {}, {}, [{ severity: 'warning' }]],
    ['a broken deadline', 'T', { deadline: 100 }, {}, [{ severity: 'error' }]],
    ['a long deadline', 'T', { deadline: 60_000 }, {}, []],
    ['a durable pair', 'T', latched, latched, []],
    [
      'a volatile reader of a durable writer',
      'T',
      latched,
      {},
      [{ fix: expect.stringContaining('transient-local') }],
    ],
    ['a ROS 2 service', 'rq/addRequest', {}, {}, []],
    [
      'an exclusive pair in a pattern',
      'T',
      { ownership: 'exclusive', partition: 'a*' },
      { ownership: 'exclusive', partition: 'ab' },
      [{}],
    ],
  ])('judges %s', async (_, topic, offered, requested, expected) => {
    const { world } = await stage([[topic, Reading, offered]], [[topic, Reading, requested]]);
    expect((await examine(world)).findings).toMatchObject(
      expected.map((one) => ({ code: 'silent', ...one })),
    );
  });

  it('hears one sample a second however short the wait, and then stops listening', async () => {
    const { world, a, writers } = await stage([['T'], ['T']], [['T']]);
    keepWriting(a, writers[0], 1000);
    expect(await examine(world, { wait: 0 })).toMatchObject({ findings: [], topics: [{ state: 'flowing' }] });
    const [{ parties }] = (await examine(world, { topic: 'T' })).findings;
    expect(parties.filter(({ role }) => role === 'writer')).toMatchObject([{ guid: writers[1].guid }]);
  });

  it('is not seen by a writer that has no reader, or that would refuse it', async () => {
    const { world, writers } = await stage(
      [
        ['Unread'],
        ['Mixed', Reading, { reliability: 'best-effort' }],
        ['Mixed'],
        ['Owned'],
        ['Owned', Reading, { ownership: 'exclusive' }],
      ],
      [['Mixed', Reading, ALL], ['Owned'], ['Owned', Reading, { ownership: 'exclusive' }]],
    );
    const counts = () =>
      writers.map((writer) =>
        ['publicationMatched', 'offeredIncompatibleQos'].map((name) => writer.getStatus(name).totalCount),
      );
    await world.run(2000);
    const before = counts();
    await examine(world);
    expect(counts()).toEqual(before);
  });

  it('is not taken for a reader by another diagnosis', async () => {
    const { world } = await stage([['T']], [['T']]);
    const other = await world.join();
    void diagnose(other, { wait: 60_000 });
    expect((await examine(world)).topics).toMatchObject([{ readers: 1 }]);
  });
});

describe('the network', () => {
  it('gives the setting for a short buffer, and makes it a finding once samples are lost', async () => {
    const { world, a, writers } = await stage(
      [['Image', Blob, { reliability: 'best-effort' }]],
      [['Image', Blob]],
    );
    const small = () => world.net.addHost({ maxReceiveBuffer: 16_384 });
    const quiet = await examine(world, { passive: true }, small());
    expect(quiet.findings).toEqual([]);
    const { fix } = quiet.network.receiveBuffer;
    expect(fix).toMatch(
      { linux: /net\.core\.rmem_max=4194304/, win32: /socketBufferSize/ }[process.platform] ?? /maxsockbuf/,
    );
    expect((await examine(world, {}, small())).findings).toMatchObject([
      { code: 'silent', fix: expect.stringContaining(fix) },
    ]);
    keepWriting(a, writers[0], 100, { n: 1, bytes: new Uint8Array(300_000) });
    expect((await examine(world, {}, small())).findings).toMatchObject([
      { code: 'samples-lost', fix: expect.stringContaining(fix) },
    ]);
  });

  it('names an interface that refuses multicast', async () => {
    const world = new World();
    const host = world.net.addHost();
    host.withoutMulticast.add('eth0');
    expect((await examine(world, {}, host)).findings).toMatchObject([
      { code: 'multicast', summary: expect.stringContaining('eth0') },
    ]);
  });

  it('names a reader that is confined to loopback while its writer is elsewhere', async () => {
    const { world } = await stage([['Readings']], []);
    const confined = await world.join({ localhostOnly: true });
    confined.createReader(confined.topic);
    expect(codes(await examine(world, {}, confined.host))).toEqual(['loopback-only']);
  });

  it('names another domain tag', async () => {
    const world = new World();
    await world.join({ domainTag: 'night' });
    expect((await examine(world)).findings).toMatchObject([
      { code: 'domain-tag', detail: expect.stringContaining('"night"') },
    ]);
  });

  it('names a participant that dies', async () => {
    const world = new World();
    const doomed = await world.join({ leaseDuration: 1000 });
    doomed.clock.setTimer(1000, () => doomed.host.kill());
    expect((await examine(world)).findings).toMatchObject([
      { code: 'participant-lost', parties: [{ guid: doomed.guid }] },
    ]);
  });

  it.each([1, 2, 3, 4, 5])(
    'reports nothing on a healthy one that loses a tenth of its datagrams (seed %i)',
    async (seed) => {
      const world = new World(seed);
      const { a, writer } = await world.pair();
      keepWriting(a, writer);
      world.net.faults = { loss: 0.1, jitter: 20 };
      expect(await examine(world)).toMatchObject({
        findings: [],
        participants: 2,
        topics: [{ state: 'flowing' }],
      });
    },
  );
});
