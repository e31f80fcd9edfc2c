import { expect, test } from 'vitest';
import type { DomainParticipant } from '../../dcps/index.js';
import { World } from '../testing/world.js';
import { decodeEntitiesInfo, encodeEntitiesInfo, entitiesInfoTypes, gidSizeOf } from './entities-info.js';

const topicOf = (participant: DomainParticipant) =>
  participant.createOpaqueTopic('ros_discovery_info', {
    typeName: 'rmw_dds_common::msg::dds_::ParticipantEntitiesInfo_',
    reliability: 'reliable',
    durability: 'transient-local',
    history: 'keep-all',
  });

function listen(participant: DomainParticipant, userData = ''): Uint8Array[] {
  const payloads: Uint8Array[] = [];
  const reader = participant.createReader(topicOf(participant), { userData, ignoreLocal: true });
  reader.on('data', () =>
    payloads.push(
      ...reader
        .take()
        .filter(({ info }) => info.validData)
        .map(({ data }) => data.payload),
    ),
  );
  return payloads;
}

test.each([16, 24] as const)('a sample with %i-byte Gids is told from the other form', (size) => {
  const node = { name: 'n', namespace: '/', readers: ['ab'.repeat(16)], writers: [] };
  for (const nodes of [[], [node], [node, node]]) {
    const info = { participant: '01'.repeat(16), nodes };
    expect(gidSizeOf(encodeEntitiesInfo(info, size))).toBe(size);
    expect(decodeEntitiesInfo(encodeEntitiesInfo(info, size))).toEqual(info);
  }
});

test('nodes see each other come, change and go', async () => {
  const world = new World();
  const arm = await world.node('arm', { namespace: '/cell' });
  const { graph } = await world.node('viewer', { standardServices: false, rosout: false });
  const publisher = arm.createPublisher('std_msgs/msg/String', 'say');
  arm.createActionServer('example_interfaces/action/Fibonacci', 'count', () => {});
  await world.run(graph.waitFor(() => graph.complete && graph.nodes().length === 2));
  expect(graph.endpoints('/cell/say')).toMatchObject([
    {
      kind: 'publisher',
      type: 'std_msgs/msg/String',
      node: { fullName: '/cell/arm' },
      typeHash: arm.interfaces.typeHash('std_msgs/msg/String'),
    },
  ]);
  expect(graph.actions()).toEqual([{ name: '/cell/count', types: ['example_interfaces/action/Fibonacci'] }]);
  expect(graph.services()).toContainEqual({
    name: '/cell/arm/get_parameters',
    types: ['rcl_interfaces/srv/GetParameters'],
  });
  await world.run(publisher.close());
  await world.run(graph.waitFor(() => !graph.topics().some(({ name }) => name === '/cell/say')));
  await world.run(arm.close());
  await world.run(graph.waitFor(() => graph.nodes().length === 1));
  expect(graph.endpoints()).toEqual([]);
});

test('early and late readers get only their own form, also under loss', async () => {
  const world = new World(5);
  world.net.faults = { loss: 0.2 };
  const jazzy = `typehash=RIHS01_${'0'.repeat(64)};`;
  const readers = async () => ({
    24: listen(await world.participant()),
    16: listen(await world.participant(), jazzy),
  });
  const early = await readers();
  const node = await world.node('mixed');
  for (let index = 0; index < 5; index++) {
    node.createPublisher('std_msgs/msg/Empty', `t${index}`);
    await world.net.runFor(300);
  }
  const last = node.createPublisher('std_msgs/msg/Empty', 'last').writer.guid;
  await world.net.runFor(300);
  for (const group of [early, await readers()]) {
    for (const size of [16, 24] as const) {
      await world.until(() =>
        group[size].some((payload) => decodeEntitiesInfo(payload).nodes[0]?.writers.includes(last)),
      );
      await world.net.runFor(1000);
      expect(new Set(group[size].map(gidSizeOf))).toEqual(new Set([size]));
      expect(entitiesInfoTypes[size].decode(group[size].at(-1)!).node_entities_info_seq[0].node_name).toBe(
        'mixed',
      );
    }
  }
});

test('a peer without type hashes that writes the short form gets it', async () => {
  const world = new World();
  const peer = await world.participant();
  const payloads = listen(peer);
  await peer
    .createWriter(topicOf(peer))
    .write({ payload: encodeEntitiesInfo({ participant: peer.guid, nodes: [] }, 16) });
  await world.node('n');
  await world.net.runFor(2000);
  expect(gidSizeOf(payloads.at(-1)!)).toBe(16);
});

test('a sample with an impossible length is reported, and what was known stays', async () => {
  const world = new World();
  const { graph } = await world.node('viewer');
  const peer = await world.participant();
  const writer = peer.createWriter(topicOf(peer));
  const good = encodeEntitiesInfo(
    { participant: peer.guid, nodes: [{ name: 'humble', namespace: '/', readers: [], writers: [] }] },
    24,
  );
  await writer.write({ payload: good });
  await writer.write({ payload: Buffer.from(good).fill(0xff, 28, 32) });
  await world.until(() => world.warnings.length > 0);
  expect(world.warnings[0]).toMatch(/ros_discovery_info.*node_entities_info_seq/);
  expect(graph.nodes().map((node) => node.name)).toEqual(['humble', 'viewer']);
});
