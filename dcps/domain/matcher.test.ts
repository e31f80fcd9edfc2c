import { describe, expect, it } from 'vitest';
import { t, typeSupport } from '../../xtypes/index.js';
import { explainMismatch } from '../index.js';
import { ALL, Reading, values, World } from '../testing/world.js';

describe('requested against offered', () => {
  it.each([
    ['reliability', 11, 'best-effort', 'reliable', /best-effort.*reliable/],
    ['durability', 2, 'transient-local', 'transient', /transient-local.*transient/],
    ['deadline', 4, 7000, 5000, /7000 ms.*5000 ms/],
    ['latencyBudget', 5, 20, 10, /20 ms.*10 ms/],
    ['liveliness', 8, 'automatic', 'manual-by-topic', /automatic.*manual-by-topic/],
    ['liveliness', 8, { leaseDuration: 9000 }, { leaseDuration: 8000 }, /9000 ms.*8000 ms/],
    ['destinationOrder', 12, 'by-reception', 'by-source', /by-reception.*by-source/],
    ['presentation', 3, { accessScope: 'topic' }, { accessScope: 'group' }, /topic scope.*group scope/],
    ['presentation', 3, {}, { coherentAccess: true }, /scope and.*coherent/],
    ['presentation', 3, {}, { orderedAccess: true }, /scope and.*ordered/],
    ['ownership', 6, 'shared', 'exclusive', /shared.*exclusive/],
    ['dataRepresentation', 23, 'xcdr1', 'xcdr2', /xcdr1.*xcdr2/],
  ])(
    '%s (%i): %j does not satisfy %j, and both sides say so once',
    async (policy, id, weak, strong, both) => {
      const world = new World();
      const writer = await world.writer({ [policy]: weak });
      const reader = await world.reader({ [policy]: strong });
      await world.run(500);
      writer.setQos({ userData: 'announced again' });
      await world.run(500);
      const expected = { totalCount: 1, lastPolicy: policy, lastPolicyId: id, policies: { [policy]: 1 } };
      expect(writer.getStatus('offeredIncompatibleQos')).toMatchObject(expected);
      expect(reader.getStatus('requestedIncompatibleQos')).toMatchObject(expected);
      const warnings = world.warningsOf('incompatible-qos');
      expect(warnings).toHaveLength(2);
      for (const warning of warnings)
        expect(warning).toMatch(new RegExp(`"Readings".*${policy} .*${both.source}`));
      for (const { guid } of [writer, reader]) expect(warnings.join()).toContain(guid);

      const reversed = [
        await world.writer({ [policy]: strong, partition: 'r' }),
        await world.reader({ [policy]: weak, partition: 'r' }),
      ] as const;
      await world.run(500);
      expect(reversed[0].matchedReaders()).toHaveLength(
        ['ownership', 'dataRepresentation'].includes(policy) ? 0 : 1,
      );
    },
  );

  it('gives the reason when a wait times out', async () => {
    const world = new World();
    await world.reader({ reliability: 'reliable' });
    const writer = await world.writer({ reliability: 'best-effort' });
    await expect(world.settle(writer.waitForReaders({ timeout: 1000 }))).rejects.toThrow(
      /1000 ms.*"Readings".*offers reliability best-effort/,
    );
  });

  it('matches again when a changeable policy changes', async () => {
    const world = new World();
    const { writer, reader, write } = await world.pair(
      { ...ALL, partition: 'a' },
      { ...ALL, partition: 'a*' },
    );
    const counts: number[] = [];
    reader.on('subscriptionMatched', ({ currentCount }) => counts.push(currentCount));
    for (const change of [{}, { partition: 'b' }, { partition: 'ab' }]) {
      writer.setQos(change);
      await world.run(500);
    }
    for (const deadline of [100_000, Infinity]) {
      reader.setQos({ deadline });
      await world.run(500);
    }
    expect(counts).toEqual([1, 0, 1, 0, 1]);
    await write(1);
    await world.run();
    expect(values(reader.take())).toEqual([1]);
    expect(world.warningsOf('partition-mismatch')).toEqual([]);
    expect(writer.publisher.participant.networkReport().counters.partitionMismatch.explanation).toMatch(
      /\["b"\].*\["a\*"\]/,
    );
  });

  it('carries user, topic and group data, properties and priority, and their changes', async () => {
    const world = new World();
    const properties = [{ name: 'k', value: 'v' }];
    const { a, b, writer, reader } = await world.pair({
      userData: 'u',
      groupData: 'g',
      transportPriority: 7,
      properties,
    });
    a.topic.setQos({ topicData: 't' });
    a.setQos({ userData: 'p' });
    await world.run(500);
    const [seen] = reader.matchedWriters();
    const { userData, groupData, topicData } = seen.qos;
    const text = [userData, groupData, topicData, b.discovery.participants()[0].userData].map((bytes) =>
      Buffer.from(bytes).toString(),
    );
    expect(text).toEqual(['u', 'g', 't', 'p']);
    expect(seen).toMatchObject({ guid: writer.guid, properties, qos: { transportPriority: 7 } });
  });
});

describe('types', () => {
  const final = { extensibility: 'final' } as const;

  it('reports both type names as a near miss', async () => {
    const world = new World();
    const [a, b] = [await world.join(), await world.join()];
    const topic = a.createTopic('T', Reading, { typeName: 'pkg::msg::T', typeInformation: false });
    const writer = a.createWriter(topic);
    const reader = b.createReader(b.createTopic('T', Reading, { typeName: 'pkg::msg::dds_::T_' }));
    await world.run(500);
    expect(topic.getStatus('inconsistentTopic').totalCount).toBe(1);
    expect(world.warningsOf('inconsistent-type')).toEqual(
      Array(2).fill(expect.stringMatching(/(?=.*pkg::msg::T\b)(?=.*dds_::T_)/)),
    );
    const found = explainMismatch(b.discovery.endpoint(writer.guid)!, a.discovery.endpoint(reader.guid)!);
    expect(found).toMatchObject([
      { policy: 'typeName', offered: '"pkg::msg::T"', requested: '"pkg::msg::dds_::T_"' },
    ]);
  });

  it('refuses another version of a type, naming the member', async () => {
    const world = new World();
    const reader = await world.reader();
    const p = await world.join();
    const Other = typeSupport(
      t.struct(
        'test::Reading',
        [
          { name: 'id', type: t.int32, key: true },
          { name: 'value', type: t.string() },
        ],
        final,
      ),
    );
    p.createWriter(p.createTopic('Readings', Other));
    await world.run(1000);
    expect(reader.matchedWriters()).toEqual([]);
    expect(world.warningsOf('inconsistent-type')).toEqual(Array(2).fill(expect.stringContaining('value')));
  });

  it('names a difference in topic kind', async () => {
    const world = new World();
    await world.reader();
    const p = await world.join();
    p.createWriter(p.createOpaqueTopic('Readings', { typeName: Reading.name }));
    await world.run(500);
    expect(world.warningsOf('inconsistent-type')[0]).toMatch(/NO_KEY.*WITH_KEY/);
  });

  it('reports a sample that does not decode with type, member and writer, and goes on', async () => {
    const world = new World();
    const reader = await world.reader(ALL);
    const p = await world.join();
    const writer = p.createWriter(
      p.createOpaqueTopic('Readings', { typeName: Reading.name, keyed: true }),
      ALL,
    );
    await world.settle(writer.waitForReaders());
    const good = Reading.encode({ id: 1, value: 5 });
    for (const payload of [good.subarray(0, 8), good.subarray(0, 8), good]) await writer.write({ payload });
    await world.run();
    expect(values(reader.take())).toEqual([5]);
    expect(reader.counters).toMatchObject({ received: 1, undecodable: 2 });
    expect(world.warningsOf('undecodable-sample')).toEqual([
      expect.stringMatching(new RegExp(`${writer.guid}.*test::Reading.*value`)),
    ]);
  });

  it('fetches a type, and reads undecoded beside a typed reader', async () => {
    const world = new World();
    const { b, reader, write, writer } = await world.pair();
    const type = await world.settle(b.resolveType(reader.matchedWriters()[0]));
    const raw = b.createReader(b.createOpaqueTopic('Readings', { typeName: Reading.name, keyed: true }), ALL);
    await world.settle(writer.waitForReaders(2));
    await write(9);
    await world.run();
    expect(type.decode(raw.take()[0].data.payload)).toEqual({ id: 1, value: 9 });
    expect(values(reader.take())).toEqual([9]);
  });

  it("keeps a peer's control characters out of warnings", async () => {
    const world = new World();
    await world.reader();
    const p = await world.join({ name: 'a\x1b[2Jb' });
    p.createWriter(p.createOpaqueTopic('Readings', { typeName: 'x\x9b\n', keyed: true }));
    await world.run(500);
    expect(world.warningsOf('inconsistent-type')).toHaveLength(2);
    expect(world.warningsOf('inconsistent-type').join('')).not.toMatch(/\p{Cc}/u);
  });
});

describe('ignoring', () => {
  it.each(['ignoreParticipant', 'ignorePublication', 'ignoreTopic'] as const)(
    '%s unmatches for good',
    async (method) => {
      const world = new World();
      const { a, b, writer, reader, write } = await world.pair();
      b[method](
        { ignoreParticipant: a.guid, ignorePublication: writer.guid, ignoreTopic: 'Readings' }[method],
      );
      writer.setQos({ userData: 'announced again' });
      await write(1);
      await world.run(40_000);
      expect([reader.matchedWriters(), reader.take()]).toEqual([[], []]);
    },
  );

  it('ignoreSubscription stops the writer sending', async () => {
    const world = new World();
    const { a, writer, reader, write } = await world.pair();
    a.ignoreSubscription(reader.guid);
    await write(1);
    await world.run(500);
    expect([writer.matchedReaders(), reader.take()]).toEqual([[], []]);
  });

  it('delivers within a participant, except to a reader that ignores it', async () => {
    const world = new World();
    const p = await world.join();
    const [hears, deaf] = [
      p.createReader(p.topic, ALL),
      p.createReader(p.topic, { ...ALL, ignoreLocal: true }),
    ];
    const writer = p.createWriter(p.topic);
    await writer.write({ id: 1, value: 1 });
    await world.settle(writer.waitForAcknowledgments());
    expect([values(hears.take()), values(deaf.take())]).toEqual([[1], []]);
  });
});

describe('built-in topics and discovery', () => {
  it('show what others have, as it comes and goes', async () => {
    const world = new World();
    const { a, b, writer } = await world.pair();
    const events: string[] = [];
    b.discovery.on('endpoint', ({ side }, change) => events.push(`${side} ${change}`));
    b.discovery.on('participant', (_, change, how) => events.push(`participant ${change} ${how}`));
    const readers = (['DCPSParticipant', 'DCPSPublication', 'DCPSSubscription', 'DCPSTopic'] as const).map(
      (name) => b.builtinReader(name),
    );
    const take = () =>
      readers.map((reader) => reader.take().map(({ data, info }) => `${data.key} ${info.instanceState}`));
    expect(take()).toEqual([[`${a.guid} alive`], [`${writer.guid} alive`], [], ['Readings alive']]);
    writer.setQos({ ownershipStrength: 4 });
    await world.run(500);
    expect(b.builtinReader('DCPSPublication').take()[0].data.qos.ownershipStrength).toBe(4);
    await world.settle(a.close());
    await world.run(500);
    expect(take()).toEqual([[`${a.guid} disposed`], [`${writer.guid} disposed`], [], ['Readings disposed']]);
    expect(events).toEqual(['writer changed', 'writer removed', 'participant removed left']);
    expect(b.readers()).toHaveLength(1);
  });
});
