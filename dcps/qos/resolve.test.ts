import { describe, expect, it } from 'vitest';
import { QosError } from '../index.js';
import { Reading, World } from '../testing/world.js';
import { partitionsMatch } from './partition.js';

describe('QoS at creation', () => {
  it('has the defaults of the specification', async () => {
    const p = await new World().join();
    const common = {
      durability: 'volatile',
      history: 1,
      deadline: Infinity,
      ownership: 'shared',
      partition: [],
    };
    expect(p.createWriter(p.topic).qos).toMatchObject({
      ...common,
      reliability: 'reliable',
      autodispose: true,
    });
    expect(p.createReader(p.topic).qos).toMatchObject({
      ...common,
      reliability: 'best-effort',
      dataRepresentation: ['xcdr1', 'xcdr2'],
    });
  });

  it("inherits what was set on the topic, under the endpoint's own", async () => {
    const p = await new World().join();
    const topic = p.createTopic('T', Reading, { durability: 'transient-local', history: 5, lifespan: 10 });
    expect(p.createWriter(topic, { history: 7 }).qos).toMatchObject({
      reliability: 'reliable',
      durability: 'transient-local',
      history: 7,
      lifespan: 10,
    });
    expect(p.createReader(topic).qos).toMatchObject({ durability: 'transient-local', history: 5 });
  });

  it.each([
    [
      { history: 10, resourceLimits: { maxSamplesPerInstance: 5 } },
      /history \(10\).*maxSamplesPerInstance \(5\)/,
    ],
    [
      { resourceLimits: { maxSamples: 2, maxSamplesPerInstance: 5 } },
      /maxSamplesPerInstance \(5\).*maxSamples \(2\)/,
    ],
    [{ deadline: 10, timeBasedFilter: 20 }, /timeBasedFilter \(20\).*deadline \(10\)/],
    [{ reliabilty: 'reliable' }, /did you mean reliability/],
    [{ reliability: 'RELIABLE' }, /reliability must be "best-effort" or "reliable", not "RELIABLE"/],
    [{ history: 0 }, /history must be a depth from 1/],
    [{ deadline: NaN }, /deadline must be/],
    [{ liveliness: { lease: 5 } }, /"lease" is not an option of liveliness/],
    [{ lifespan: 5 }, /lifespan is a policy of a topic or writer, not of a reader/],
    [{ partition: [1] }, /partition must be a string/],
    [{ partition: Array(8000).fill('p') }, /size of partition must be at most 65000 bytes/],
    [{ multicast: '10.0.0.1' }, /multicast must be a multicast address/],
  ])('refuses bad options (%#) and leaves nothing behind', async (options, message) => {
    const p = await new World().join();
    expect(() => p.createReader(p.topic, options as never)).toThrow(message);
    expect(() => p.createReader(p.topic, options as never)).toThrow(QosError);
    expect(p.readers()).toEqual([]);
    await expect(p.topic.close()).resolves.toBeUndefined();
  });

  it('refuses to change an immutable policy, and then changes nothing', async () => {
    const p = await new World().join();
    const writer = p.createWriter(p.topic);
    expect(() => writer.setQos({ deadline: 5, partition: 'x', durability: 'transient' })).toThrow(
      /durability cannot change/,
    );
    expect(writer.qos).toMatchObject({ deadline: Infinity, partition: [] });
    writer.setQos({ durability: 'volatile', deadline: 5 });
    expect(writer.qos.deadline).toBe(5);
  });

  it('keeps an entity off the wire, and changeable, until it is enabled', async () => {
    const world = new World();
    const reader = await world.reader({ durability: 'transient-local' });
    const p = await world.join();
    const writer = p.createPublisher({ autoenable: false }).createWriter(p.topic);
    await world.run(500);
    expect(reader.subscriber.participant.discovery.endpoints()).toHaveLength(1);
    await expect(writer.write({ id: 1, value: 1 })).rejects.toMatchObject({ code: 'not-enabled' });
    writer.setQos({ durability: 'transient-local' });
    writer.enable();
    await world.settle(reader.waitForWriters());
    expect(reader.matchedWriters()[0].guid).toBe(writer.guid);
  });

  it('enables a disabled publisher together with its writers', async () => {
    const p = await new World().join({ autoenable: false });
    const writer = p.createPublisher().createWriter(p.topic);
    expect(() => writer.enable()).toThrow(/before the entity that created it/);
    writer.publisher.enable();
    expect(writer.enabled).toBe(true);
  });
});

describe('partitions', () => {
  it.each([
    [[], [], true],
    [[], [''], true],
    [[], ['a'], false],
    [['a', 'b'], ['c', 'b'], true],
    [['p*'], ['p1'], true],
    [['p*'], ['x1'], false],
    [['*'], [], true],
    [['p*'], ['p*'], false],
    [['a?c'], ['abc'], true],
    [['a?c'], ['ac'], false],
    [['[a-c]x'], ['bx'], true],
    [['[!a-c]x'], ['bx'], false],
    [['[!]a]x'], ['bx'], true],
    [['[!]a]x'], [']x'], false],
    [['a,b*'], ['a,bc'], true],
    [['a,b*'], ['bc'], false],
    [['*b*d'], ['abcbd'], true],
    [['a.c'], ['abc'], false],
    [['*a'.repeat(30) + 'b'], ['a'.repeat(100)], false],
  ])('%j with %j is %s', (a, b, expected) => {
    expect([partitionsMatch(a, b), partitionsMatch(b, a)]).toEqual([expected, expected]);
  });
});
