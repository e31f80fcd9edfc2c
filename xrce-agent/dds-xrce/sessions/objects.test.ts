import { expect, test } from 'vitest';
import { endpointForm, groupForm, participantForm, serviceForm, topicForm } from '../client/creation.js';
import {
  Board,
  PARTICIPANT,
  PUBLISHER,
  READER,
  REPLIER,
  SUBSCRIBER,
  TOPIC,
  WRITER,
} from '../testing/board.js';
import { ALL, int32, numberIn, ramp, Rig } from '../testing/rig.js';
import { Flag, Status } from '../wire/constants.js';

const { REUSE, REPLACE } = Flag;

async function ready(options = {}, qos = {}) {
  const rig = await Rig.start(options);
  const peer = await rig.join();
  const board = await Board.connect(rig);
  await board.createAll(qos);
  await rig.run();
  return { rig, peer, board };
}

test.each([
  [0, true, Status.ERR_ALREADY_EXISTS, false],
  [0, false, Status.ERR_ALREADY_EXISTS, false],
  [REPLACE, true, Status.OK, true],
  [REPLACE, false, Status.OK, true],
  [REUSE, true, Status.OK_MATCHED, false],
  [REUSE, false, Status.ERR_MISMATCH, false],
  [REUSE | REPLACE, true, Status.OK_MATCHED, false],
  [REUSE | REPLACE, false, Status.OK, true],
])('creation mode %i, same definition %s, gives status %i', async (flags, same, status, recreated) => {
  const { rig, peer, board } = await ready();
  const writers = () =>
    peer.discovery
      .endpoints()
      .filter(({ side }) => side === 'writer')
      .map(({ guid }) => guid);
  const [before] = writers();
  expect(await board.create(WRITER, endpointForm('writer', TOPIC, same ? {} : ALL), PUBLISHER, flags)).toBe(
    status,
  );
  await rig.run();
  expect(writers().map((guid) => guid !== before)).toEqual([recreated]);
});

test.each([
  ['participant', PARTICIPANT, 0, []],
  ['topic', TOPIC, 3, []],
  ['publisher', PUBLISHER, 4, ['reader']],
  ['reader', READER, 5, ['writer']],
])('deleting a %s deletes what needs it', async (_, id, left, sides) => {
  const { rig, peer, board } = await ready();
  expect(await board.delete(id)).toBe(Status.OK);
  await rig.run();
  expect(rig.agent.clients()[0].objects).toBe(left);
  expect(peer.discovery.endpoints().map(({ side }) => side)).toEqual(sides);
  expect(await board.delete(id)).toBe(Status.ERR_UNKNOWN_REFERENCE);
});

test('new firmware that renames its topic publishes on the new name', async () => {
  const { rig, peer, board } = await ready();
  expect(await board.createAll({}, REUSE | REPLACE, 'Renamed')).toEqual([1, 0, 1, 1, 0, 0]);
  await rig.run();
  expect(peer.discovery.endpoints().map(({ topicName }) => topicName)).toEqual(['Renamed', 'Renamed']);
});

const writerXml = (inner: string, name = 'Numbers') => ({
  xml: `<dds><data_writer><topic><name>${name}</name></topic>${inner}</data_writer></dds>`,
});

test.each([
  [
    WRITER,
    endpointForm('writer', TOPIC),
    SUBSCRIBER,
    Status.ERR_UNKNOWN_REFERENCE,
    'subscriber 0, is not a publisher',
  ],
  [WRITER, endpointForm('writer', 0x52), PUBLISHER, Status.ERR_UNKNOWN_REFERENCE, 'has no topic 5'],
  [WRITER, writerXml('', 'Other'), PUBLISHER, Status.ERR_UNKNOWN_REFERENCE, 'has no topic "Other"'],
  [
    WRITER,
    writerXml('<qos><durability><kind>FOREVER</kind></durability></qos>'),
    PUBLISHER,
    Status.ERR_DDS_ERROR,
    '"FOREVER"; it must be one of VOLATILE',
  ],
  [
    WRITER,
    { reference: 'shapetype_data_writr' },
    PUBLISHER,
    Status.ERR_DDS_ERROR,
    'the nearest is "shapetype_data_writer"',
  ],
  [WRITER, { binary: Uint8Array.of(0, 2, 1) }, PUBLISHER, Status.ERR_INVALID_DATA, 'malformed'],
  [0x12, topicForm('Numbers', 'Other'), PARTICIPANT, Status.ERR_DDS_ERROR, 'with type "Int32", not "Other"'],
  [PARTICIPANT, participantForm('far'), 240, Status.ERR_DDS_ERROR, 'cannot join domain 240'],
  [
    REPLIER,
    serviceForm({ service: 's', requestType: 'A', replyType: '' }),
    PARTICIPANT,
    Status.ERR_DDS_ERROR,
    'typeName',
  ],
  [0x0a, { xml: '' }, PARTICIPANT, Status.ERR_DENIED, 'cannot create objects of that kind'],
])('a refusal says why and loses nothing: %#', async (id, form, parent, status, reason) => {
  const { rig, peer, board } = await ready();
  expect(await board.create(id, form, parent)).toBe(status);
  expect(rig.logged(/^warning/)).toEqual([expect.stringContaining(reason)]);
  await rig.run();
  expect(peer.discovery.endpoints()).toHaveLength(2);
});

test('QoS in XML is what DDS peers see', async () => {
  const { rig, peer, board } = await ready();
  await board.create(
    PUBLISHER,
    {
      xml: '<dds><publisher><qos><partition><names><name>deck</name></names></partition></qos></publisher></dds>',
    },
    PARTICIPANT,
  );
  const qos =
    '<qos><reliability><kind>BEST_EFFORT</kind></reliability><deadline><period><sec>1</sec><nanosec>500000000</nanosec></period></deadline></qos>';
  expect(await board.create(WRITER, writerXml(qos), PUBLISHER)).toBe(Status.OK);
  await rig.run();
  expect(peer.discovery.endpoints().find(({ side }) => side === 'writer')?.qos).toMatchObject({
    reliability: 'best-effort',
    durability: 'transient-local',
    deadline: 1500,
    partition: ['deck'],
  });
});

test("PX4's writer with depth 0 keeps its last sample for a late joiner", async () => {
  const qos = { reliability: 'best-effort', durability: 'transient-local', history: 0 } as const;
  const { rig, peer, board } = await ready({}, qos);
  for (const n of [1, 2, 3]) board.write(int32(n), 1);
  await rig.run();
  const reader = peer.createReader(peer.createOpaqueTopic('Numbers', { typeName: 'Int32' }), {
    ...qos,
    history: 10,
  });
  await rig.run(500);
  expect(reader.take().map(({ data }) => numberIn(data.payload.subarray(4)))).toEqual([3]);
});

test("domain 255 is the agent's to choose, and no other is", async () => {
  const domains: number[] = [];
  const rig = await Rig.start({
    network: { domainId: 7 },
    observer: { onParticipantCreated: ({ dds }) => domains.push(dds.domainId) },
  });
  const client = await rig.client();
  for (const domainId of [255, 0, 3]) await rig.settle(client.createParticipant({ domainId }));
  expect(domains).toEqual([7, 0, 3]);
});

test("PX4's localhost mode keeps its samples off the network", async () => {
  const { rig, peer } = await ready();
  const px4 = await Board.connect(rig, { clientKey: 1 });
  const xml =
    '<dds><profiles><transport_descriptors><transport_descriptor><transport_id>lo</transport_id><type>UDPv4</type>' +
    '<interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList></transport_descriptor></transport_descriptors></profiles>' +
    '<participant><rtps><useBuiltinTransports>false</useBuiltinTransports><userTransports><transport_id>lo</transport_id></userTransports></rtps></participant></dds>';
  await px4.create(PARTICIPANT, { xml }, 0);
  await px4.create(TOPIC, topicForm('Private', 'Int32'), PARTICIPANT);
  await px4.create(PUBLISHER, groupForm, PARTICIPANT);
  expect(await px4.create(WRITER, endpointForm('writer', TOPIC), PUBLISHER)).toBe(Status.OK);
  const local = await rig.join({ environment: rig.host, localhostOnly: true });
  await rig.run(5000);
  expect(local.discovery.endpoints('Private')).toHaveLength(1);
  expect(peer.discovery.endpoints('Private')).toEqual([]);
});

test('the observer sees each participant and endpoint come and go, and cannot break the agent', async () => {
  const events: string[] = [];
  const endpoint =
    (what: string) =>
    ({ name, dds }, guid) =>
      events.push(`${name} ${what} ${dds.discovery.endpoint(guid).side}`);
  const observer = {
    onParticipantCreated: ({ name }) => events.push(`${name} created`),
    onEndpointCreated: endpoint('+'),
    onEndpointDeleted: endpoint('-'),
    onParticipantDeleted: ({ name, dds }) => {
      events.push(`${name} deleted, DDS closed: ${dds.closed}`);
      throw new Error('oops');
    },
  };
  const { rig } = await ready({ observer });
  await rig.settle(rig.agent.close());
  expect(events).toEqual([
    'board created',
    'board + writer',
    'board + reader',
    'board - writer',
    'board - reader',
    'board deleted, DDS closed: false',
  ]);
  expect(rig.logged('the observer failed')).toHaveLength(1);
  await rig.run(0);
  expect([rig.host.sockets.size, rig.host.pendingEvents]).toEqual([0, 0]);
});

test.each([
  ['maxEntities', 6, 0x12, topicForm('More', 'Int32'), PARTICIPANT],
  ['maxTotalEntities', 6, 0x12, topicForm('More', 'Int32'), PARTICIPANT],
  ['maxDomains', 1, 0x11, participantForm('other'), 1],
  ['maxDefinitionSize', 100, 0x11, participantForm('x'.repeat(100)), 0],
  ['maxFragmentedSize', 1000, 0x11, participantForm('x'.repeat(2000)), 0],
  ['maxClientBytes', 1500, 0x11, participantForm('x'.repeat(2000)), 0],
  ['maxTotalBytes', 1500, 0x11, participantForm('x'.repeat(2000)), 0],
])('past %s the answer is ERR_RESOURCES, and the session goes on', async (name, value, id, form, parent) => {
  const { rig, board } = await ready({ limits: { [name]: value } });
  expect(await board.create(id, form, parent)).toBe(Status.ERR_RESOURCES);
  expect(rig.logged(/^warning/)).toEqual([expect.stringMatching(`${value}.*\\(${name}\\)`)]);
  board.read();
  board.write(ramp(600));
  await rig.run();
  expect(board.samples).toEqual([ramp(600)]);
});

test('past maxClients a new client is refused, and a known one may still reconnect', async () => {
  const { rig } = await ready({ limits: { maxClients: 1 } });
  await expect(Board.connect(rig, { clientKey: 2 })).rejects.toMatchObject({ status: Status.ERR_RESOURCES });
  await Board.connect(rig);
  expect(rig.logged('(maxClients)')).toHaveLength(1);
});

test('past maxStreams a message is dropped by name', async () => {
  const { rig, board } = await ready({ limits: { maxStreams: 2 } });
  board.read();
  for (const stream of [1, 2]) board.write(int32(stream), stream);
  await rig.run();
  expect(board.samples.map(numberIn)).toEqual([1]);
  expect(rig.logged('(maxStreams)')).toHaveLength(1);
});

test('a client that never acknowledges cannot pile up answers', async () => {
  const { rig, board } = await ready();
  board.off = true;
  const unknownDelete = Buffer.from('03010400000a0ff6', 'hex');
  for (let sequence = 6; sequence < 1000; sequence++) {
    board.send(
      Buffer.concat([Buffer.of(0x81, 0x80, sequence, sequence >> 8), ...Array(50).fill(unknownDelete)]),
    );
  }
  await rig.run();
  expect(rig.logged('refused to delete').at(-1)).toContain('(100 times)');
});
