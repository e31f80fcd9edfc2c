/** A participant with the least that DCPS would add: it matches by topic name and records what happens. */
import type { ChangeOptions, EndpointData, EndpointPolicies, Environment, NetworkOptions } from '../index.js';
import { createRtpsParticipant, defaultPolicies } from '../index.js';
import { verbatim } from '../messages/change-record.js';

/** A payload of `size` bytes, a multiple of 4, that depends on `n` throughout. */
export function payload(n: number, size = 12): Buffer {
  const bytes = Buffer.alloc(size, `${n},`);
  bytes.writeUInt32BE(0x00010000, 0);
  bytes.writeUInt32LE(n, 4);
  return bytes;
}

export const upTo = (count: number, from = 1): number[] => Array.from({ length: count }, (_, i) => from + i);

export async function createNode(environment?: Environment, options: NetworkOptions = {}) {
  const engine = await createRtpsParticipant(options, environment);
  const endpoints = new Map<string, EndpointData>();
  const participants = new Map<string, EndpointData['participant']>();
  const events: string[] = [];
  const warnings: string[] = [];
  const locals: { side: string; topic: string; match(remote: EndpointData): void }[] = [];
  const offer = (local: (typeof locals)[number], remote: EndpointData) => {
    if (local.topic === remote.topicName && local.side !== remote.side) local.match(remote);
  };
  engine.start({
    onParticipant: (data) => participants.set(data.prefix, data),
    onParticipantGone(data, how) {
      participants.delete(data.prefix);
      events.push(`participant ${how}`);
    },
    onEndpoint(data) {
      endpoints.set(data.guid, data);
      for (const local of locals) offer(local, data);
    },
    onEndpointGone(data, how) {
      endpoints.delete(data.guid);
      events.push(`${data.side} ${how}`);
    },
    onLiveliness: (prefix, kind) => prefix !== engine.data.prefix && events.push(kind),
    onTypeLookupRequest: (bytes, from) => engine.replyTypes(from.prefix, bytes),
    onTypeLookupReply: (bytes) => events.push(`reply ${Buffer.from(bytes).readUInt32LE(4)}`),
    onWarning: ({ message }) => warnings.push(message),
  });

  function describe(side: 'writer' | 'reader', topic: string, given: Partial<EndpointPolicies>) {
    const qos: EndpointPolicies = {
      ...defaultPolicies(side),
      reliability: 'reliable',
      history: 'keep-all',
      ...given,
    };
    const kinds = {
      keyed: true,
      reliable: qos.reliability === 'reliable',
      durable: qos.durability !== 'volatile',
    };
    return { kinds, description: { topicName: topic, typeName: 'T', qos } };
  }

  function enlist(local: (typeof locals)[number]) {
    locals.push(local);
    for (const remote of endpoints.values()) offer(local, remote);
  }

  function writer(topic = 't', qos: Partial<EndpointPolicies> = {}) {
    const { kinds, description } = describe('writer', topic, qos);
    const ready = new Set<string>();
    const backlog: (() => void)[] = [];
    let next = 0;
    const pump = () => {
      while (next < backlog.length && !endpoint.full && !endpoint.busy) backlog[next++]();
    };
    const endpoint = engine.createWriter({
      ...kinds,
      keepLast: description.qos.history !== 'keep-all',
      listener: { onWritable: pump, onAcknowledged() {}, onReaderReady: (reader) => ready.add(reader) },
    });
    endpoint.announce(description);
    enlist({ side: 'writer', topic, match: (remote) => endpoint.match(remote) });
    const write = (n: number, size?: number, change?: ChangeOptions) =>
      endpoint.write(verbatim, payload(n, size), 100, 2 * n, change);
    return {
      endpoint,
      description,
      ready,
      write,
      /** Writes as flow control allows. */
      stream(numbers: number[], size: (n: number) => number = () => 12) {
        for (const n of numbers) backlog.push(() => write(n, size(n)));
        pump();
      },
      get waiting() {
        return backlog.length - next;
      },
      get settled() {
        return next === backlog.length && endpoint.acknowledged === endpoint.lastSequenceNumber;
      },
    };
  }

  function reader(topic = 't', qos: Partial<EndpointPolicies> = {}, multicast?: string) {
    const { kinds, description } = describe('reader', topic, qos);
    const state = {
      got: [] as number[],
      changes: [] as object[],
      lost: 0,
      asserted: 0,
      caughtUp: 0,
      room: Infinity,
    };
    const endpoint = engine.createReader<string>({
      ...kinds,
      multicast,
      listener: {
        onChange(change) {
          if (state.got.length >= state.room) return false;
          const bytes = change.bytes.subarray(change.offset, change.end);
          const n = bytes.length < 8 ? 0 : bytes.readUInt32LE(4);
          // A payload that is not what was written shows as a negative number.
          state.got.push(n === 0 || bytes.equals(payload(n, bytes.length)) ? n : -n);
          if (state.changes.length < 100) state.changes.push({ ...change });
          return true;
        },
        onLost: (count) => (state.lost += count),
        onAsserted: () => state.asserted++,
        onCaughtUp: () => state.caughtUp++,
      },
    });
    endpoint.announce(description);
    enlist({ side: 'reader', topic, match: (remote) => endpoint.match(remote, remote.guid) });
    return Object.assign(state, { endpoint });
  }

  const count = (name: string) => engine.report().counters[name]?.count ?? 0;
  return { engine, endpoints, participants, events, warnings, writer, reader, count };
}
