import type { FuzzTarget } from '../interop/fuzz/target.js';
import { decodeEndpoint, encodeEndpoint } from './discovery/endpoint-data.js';
import { decodeParticipant, encodeParticipant } from './discovery/participant-data.js';
import { MalformedError } from './messages/parameter-reader.js';
import { payload } from './testing/node.js';
import { meetStranger, READER, WRITER, wireIn } from './testing/wire.js';

/** A live participant with a writer and readers that the stranger has matched. */
async function stage() {
  const s = await meetStranger();
  const writer = s.node.writer('t', { durability: 'transient-local' });
  s.node.reader();
  s.node.reader('t', { reliability: 'best-effort' });
  await s.announce(WRITER);
  await s.announce(READER, s.parameter(0x1a, s.u32(2)), s.parameter(0x1d, s.u32(1)));
  writer.stream([1, 2, 3], (n) => 100 * n ** 3);
  const [socket] = s.host.sockets;
  return { ...s, socket, id: writer.endpoint.guid.slice(24) };
}

const first = await stage();
let current = first;
let inputs = 0;

function datagrams(littleEndian: boolean): Buffer[] {
  const w = wireIn(littleEndian);
  const inlineQos = [
    w.parameter(0x70, Buffer.alloc(16)),
    w.parameter(0x71, '00000001'),
    w.parameter(0x56, w.number(1)),
    w.sentinel,
  ];
  const large = payload(3, 400);
  return [
    [
      w.submessage(0x09, 0, w.u32(1), w.u32(2)),
      w.data(WRITER, 1, 4, payload(1)),
      w.heartbeat(WRITER, 1, 4, 1),
    ],
    [
      w.submessage(0x0e, 0, first.node.engine.data.prefix),
      w.data(WRITER, 2, 2 | 8, ...inlineQos, payload(2)),
    ],
    [
      w.fragments(3, large, 100, 3, 2),
      w.submessage(0x13, 0, '00000000', WRITER, w.number(3), w.u32(4), w.u32(1)),
    ],
    [
      w.fragments(3, large, 100, 1, 2),
      w.submessage(0x08, 0, '00000000', WRITER, w.number(4), w.number(6), w.u32(2), w.u32(1 << 30)),
    ],
    [
      w.ackNack(first.id, 1, 3, 2),
      w.submessage(0x12, 0, READER, first.id, w.number(3), w.u32(1), w.u32(2), w.u32(2 ** 31), w.u32(3)),
    ],
    [
      w.submessage(0x0f, 0, w.u32(1), w.locator(0, '10.0.0.2', 1).subarray(4)),
      w.submessage(0x0d, 0, w.u32(1), w.u32(2)),
      w.heartbeat(WRITER, 2, 2, 5, 4),
    ],
    [
      w.data('000003c2', 2, 4, first.describe(WRITER, first.locator(0x2f, '10.0.0.3', 9))),
      w.heartbeat('000003c2', 1, 2, 1),
    ],
  ].map((submessages) => first.message(...submessages));
}

const endpoints = [...first.node.endpoints.values()];
const filter = {
  filteredTopicName: 'f',
  relatedTopicName: 't',
  filterClassName: 'DDSSQL',
  expression: 'x > %0',
  parameters: ['1'],
};

export const targets: FuzzTarget[] = [
  {
    name: 'RTPS messages',
    seeds: () => [first.announcement, ...datagrams(true), ...datagrams(false)],
    async renew() {
      current = await stage();
    },
    run(input) {
      const { net, socket, node, sent } = current;
      socket.onDatagram(Buffer.from(input), '10.0.0.2', 5555);
      if (++inputs % 4 === 0) net.advance(3);
      sent.length = 0;
      const failure = node.warnings.find((warning) => warning.includes('could not be handled'));
      if (failure) throw new Error(failure);
    },
  },
  {
    name: 'RTPS parameter lists',
    seeds: () => [
      encodeParticipant({
        ...first.node.engine.data,
        name: 'n',
        domainTag: 'tag',
        userData: Uint8Array.of(1),
      }),
      ...endpoints.map((data) =>
        encodeEndpoint({
          ...data,
          contentFilter: filter,
          qos: { ...data.qos, partition: ['a'], deadline: 5, history: 4, dataRepresentation: ['xcdr2'] },
        }),
      ),
    ],
    run(input) {
      const { data } = first.node.engine;
      for (const decode of [
        () => decodeParticipant(input, 0x0110),
        () => decodeEndpoint(input, input.length % 8 < 4 ? 'writer' : 'reader', data),
      ]) {
        try {
          decode();
        } catch (error) {
          if (!(error instanceof MalformedError)) throw error;
        }
      }
    },
  },
];
