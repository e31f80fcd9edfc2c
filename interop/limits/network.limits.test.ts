/** Goes past the default limits on what peers may send. */
import { expect, test } from 'vitest';
import { ALL, Blob, upTo, World } from '../../dcps/testing/world.js';
import { PREFIX, WRITER, wireIn } from '../../rtps/testing/wire.js';
import { underHeapCap } from './testing/heap-cap.js';

underHeapCap();

const { join, parameter, list, data, u32, string, locator, submessage, fragments, heartbeat } = wireIn(true);
const digits = (n: number, length: number) => n.toString(16).padStart(length, '0');
/** Empty strings take the most heap for each byte on the wire. */
const emptyProperties = parameter(0x59, u32(7500), Buffer.alloc(60_000));

/** A participant with a reader, and a stranger who sends it datagrams. */
async function flooded() {
  const world = new World();
  const participant = await world.join({ localDiscovery: false });
  const reader = participant.createReader(participant.createTopic('t', Blob, { typeName: 'T' }), ALL);
  const { host } = participant;
  const send = (prefix: string, ...submessages: Buffer[]) => {
    const bytes = join('52545053 0203 01aa', prefix, ...submessages);
    host.receive({ source: '10.0.9.9', sourcePort: 5555, address: host.address, port: 7410, bytes });
    world.net.advance(0);
  };
  const announce = (prefix: string, ...more: Buffer[]) => {
    const identity = [
      parameter(0x50, prefix, '000001c1'),
      locator(0x32, '10.0.9.9', 6000),
      locator(0x31, '10.0.9.9', 6001),
    ];
    send(prefix, data('000100c2', 1, 4, list(...identity, ...more)));
  };
  const names = join(parameter(0x05, string('t')), parameter(0x07, string('T')));
  const writer = (n: number, entity: string, ...more: Buffer[]) =>
    data('000003c2', n, 4, list(parameter(0x5a, PREFIX, entity), names, ...more));
  const warnings = async () => {
    await world.run(0);
    return world.warnings.map(({ message }) => message);
  };
  const keyless = `${WRITER.slice(0, 6)}03`;
  return { world, participant, reader, send, announce, writer, warnings, keyless };
}

const naming = (text: string) => [expect.stringContaining(text)];

test('remote participants', async () => {
  const { participant, announce, warnings } = await flooded();
  for (const n of upTo(2500)) announce(digits(n, 24));
  expect(await warnings()).toEqual(naming('limits.maxRemoteParticipants (2000)'));
  expect(participant.discovery.participants()).toHaveLength(2000);
});

test('bytes in the announcements of participants', async () => {
  const { participant, announce, warnings } = await flooded();
  for (const n of upTo(120)) announce(digits(n, 24), emptyProperties);
  expect(await warnings()).toEqual(naming('limits.maxDiscoveryBytes (50331648)'));
  expect(participant.discovery.participants().length).toBeLessThan(120);
});

test('remote endpoints, all of which match', async () => {
  const { reader, send, announce, writer, warnings } = await flooded();
  announce(PREFIX);
  for (let n = 0; n < 51_000;) {
    send(PREFIX, ...upTo(500).map(() => writer(++n, `${digits(n, 6)}03`)));
    await warnings();
  }
  expect(await warnings()).toEqual(naming('limits.maxRemoteEndpoints (50000)'));
  expect(reader.matchedWriters().length).toBe(50_000);
});

test('bytes in the announcements of endpoints', async () => {
  const { reader, send, announce, writer, warnings } = await flooded();
  announce(PREFIX);
  for (const n of upTo(120)) send(PREFIX, writer(n, `${digits(n, 6)}03`, emptyProperties));
  expect(await warnings()).toEqual(naming('limits.maxDiscoveryBytes (50331648)'));
  expect(reader.matchedWriters().length).toBeLessThan(120);
});

/** With one matched writer, whose first sample never comes. */
async function matched() {
  const s = await flooded();
  s.announce(PREFIX);
  s.send(PREFIX, s.writer(1, s.keyless));
  s.send(PREFIX, heartbeat(s.keyless, 1, 1, 1));
  const fragment = (n: number, bytes: Buffer, total: number) => {
    const message = fragments(n, bytes, bytes.length, 1, 1, total);
    message.write(s.keyless, 12, 'hex');
    return message;
  };
  return { ...s, fragment };
}

test('the size of a sample that a peer sends', async () => {
  const { reader, send, fragment, warnings } = await matched();
  send(PREFIX, fragment(1, Buffer.alloc(1000), 0xffff_ffff));
  expect(await warnings()).toEqual(naming('limits.maxSampleSize allows 134217728'));
  expect(reader.getStatus('sampleLost').totalCount).toBe(1);
});

test('partial samples', async () => {
  const { send, fragment, warnings } = await matched();
  for (const n of upTo(200)) send(PREFIX, fragment(n + 1, Buffer.alloc(64_000), 2_000_000));
  expect(await warnings()).toEqual(naming('limits.maxPendingBytes (268435456)'));
});

test('partial samples in the smallest of fragments', async () => {
  const { send, keyless, warnings } = await matched();
  const one = submessage(
    0x16,
    0,
    '0000 1c00 00000000',
    keyless,
    u32(0),
    u32(2),
    u32(1),
    '0100 0400',
    u32(1 << 27),
    '00000000',
  );
  const datagram = Buffer.concat(Array(1500).fill(one));
  for (let first = 1; first < 600_000;) {
    for (let at = 24; at < datagram.length; at += one.length) datagram.writeUInt32LE(first++, at);
    send(PREFIX, datagram);
  }
  expect(await warnings()).toEqual(naming('limits.maxPendingBytes (268435456)'));
});

test('samples out of order', async () => {
  const { send, keyless, warnings } = await matched();
  const one = data(
    keyless,
    0,
    6,
    parameter(0x70, Buffer.alloc(16)),
    parameter(1),
    '00010000 00000000 00000000',
  );
  const datagram = Buffer.concat(Array(1000).fill(one));
  for (let n = 2; n < 600_000;) {
    for (let at = 20; at < datagram.length; at += one.length) datagram.writeUInt32LE(n++, at);
    send(PREFIX, datagram);
  }
  expect(await warnings()).toEqual(naming('limits.maxPendingBytes (268435456)'));
});

test('the size of a sample that we write', async () => {
  const writer = await new World().join().then((it) => it.createWriter(it.createTopic('Blobs', Blob)));
  await expect(writer.write({ n: 1, bytes: new Uint8Array(128 << 20) })).rejects.toThrow(
    'limits.maxSampleSize (134217728)',
  );
  await writer.write({ n: 2, bytes: new Uint8Array(1) });
});

test('writes that nobody awaits', async () => {
  const { write } = await new World().pair();
  const refusals = new Set<string>();
  const note = (error: Error) => void refusals.add(error.message);
  for (let batch = 0; refusals.size === 0 && batch < 400; batch++) {
    for (const value of upTo(1000)) write(value).catch(note);
    await new Promise(setImmediate);
  }
  expect([...refusals]).toEqual(naming('maxWaitingBytes'));
});

test('samples that nobody takes', async () => {
  const world = new World();
  const { b, write } = await world.pair({ ...ALL, maxBlockingTime: 1000 });
  const writeAll = async () => {
    for (let value = 0; value < 1_000_000; value++) await write(value);
  };
  await expect(world.settle(writeAll())).rejects.toThrow('a reader that does not keep up');
  expect(b.networkReport().counters.readerFull.explanation).toContain('maxCacheBytes');
});

test.each([
  [1, 'maxCacheInstances'],
  [5, 'maxCacheBytes'],
  [1000, 'maxCacheBytes'],
])('instances of %d samples that nobody takes', async (depth, option) => {
  const world = new World();
  const participant = await world.join();
  participant.createReader(participant.topic, { history: depth });
  // Writers come and go, so that the heap is the reader's.
  for (let n = 0; n < 5_000_000 && world.warnings.length === 0;) {
    const writer = await world.writer({
      reliability: 'best-effort',
      history: 'keep-all',
      autodispose: false,
    });
    await world.run();
    for (const end = n + 20_000; n < end; n++) void writer.write({ id: Math.floor(n / depth), value: n });
    await world.run(500);
    await world.settle(writer.publisher.participant.close());
  }
  expect(world.warnings[0].message).toContain(option);
});
