import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { captureNames, readCapture } from '../testing/captures.js';
import { decodeAll, hex, text } from '../testing/rig.js';
import { visitBatch } from './decode.js';
import { encodeMessage, encodeNat } from './encode.js';
import { lengthPrefixed, unframed } from './framing.js';
import { natSize } from './primitives.js';

function framesOf(framing, chunks: Buffer[]) {
  const frames: Buffer[] = [];
  const damage: string[] = [];
  const framer = framing({
    onFrame: (frame) => frames.push(frame),
    onDamage: (reason) => damage.push(reason),
  });
  for (const chunk of chunks) framer.push(chunk);
  return { frames, damage };
}

function batchesOf(name: string): Buffer[] {
  const packets = readCapture(name);
  const streams = [...new Set(packets.filter(({ tcp }) => tcp).map(({ from, to }) => `${from} ${to}`))];
  const chunksOf = (stream) =>
    packets.filter(({ from, to }) => `${from} ${to}` === stream).map(({ payload }) => payload);
  if (streams.length === 0) return packets.map(({ payload }) => payload);
  return streams.flatMap((stream) => framesOf(lengthPrefixed, chunksOf(stream)).frames);
}

describe("zhe's traffic", () => {
  it.each(captureNames())('in %s decodes, and encodes to the same bytes', (name) => {
    const batches = batchesOf(name);
    expect(batches.length).toBeGreaterThan(1);
    for (const batch of batches)
      expect(Buffer.concat(decodeAll(batch).map((it) => encodeMessage(it)))).toEqual(batch);
  });

  it('holds the values that were written', () => {
    const messages = batchesOf('peer-messages.pcap').flatMap(decodeAll);
    const data = messages
      .filter((it) => 'payload' in it)
      .map((it) => [it.id ?? it.uri, it.reliable, text(it.payload)].join());
    expect(new Set(data)).toEqual(
      new Set(['2,true,r1', '2,true,r2', '2,true,r3', '2,false,u1', '2,false,u2', '/demo/a,true,w1']),
    );
    expect(messages.flatMap((it) => it.declarations ?? [])).toContainEqual({
      kind: 'resource',
      id: 4,
      uri: '/demo/*',
      properties: [],
    });
    const overTcp = batchesOf('peer-tcp.pcap')
      .flatMap(decodeAll)
      .filter(({ kind }) => kind === 'stream');
    expect([...new Set(overTcp.map(({ payload }) => text(payload)))]).toEqual(
      [0, 1, 2, 3, 4].map((n) => `\x01${n}`),
    );
  });
});

describe('what zhe never sends, laid out from the draft', () => {
  const head = { sync: false, sn: 5 };
  const declare = (declaration) => ({
    kind: 'declare',
    ...head,
    committed: false,
    declarations: [declaration],
  });
  it.each([
    [
      '48 05 02 02 01aa 00',
      {
        kind: 'batch',
        ...head,
        reliable: true,
        id: 2,
        samples: [{ payload: hex('aa') }, { payload: hex('') }],
      },
    ],
    [
      '88 05 03 01 04 01aa',
      { kind: 'batch', ...head, reliable: false, id: 3, samples: [{ prid: 4, payload: hex('aa') }] },
    ],
    [
      '87 05 03 8001 01aa',
      { kind: 'stream', ...head, reliable: false, id: 3, prid: 128, payload: hex('aa') },
    ],
    ['4b 05 02 01 0a', { kind: 'pull', ...head, id: 2, pullId: 1, maxSamples: 10 }],
    ['52 05 03', { kind: 'frag', snBase: 5, count: 3 }],
    ['0c ffff03', { kind: 'ping', hash: 65535 }],
    ['f3', { kind: 'conduit', id: 4 }],
    ['13 05', { kind: 'conduit', id: 5 }],
    [
      '06 05 01 03 02 03 01 64 0a',
      declare({
        kind: 'subscriber',
        id: 2,
        mode: 'periodic-push',
        schedule: { origin: 1, period: 100, duration: 10 },
        properties: [],
      }),
    ],
    ['06 05 01 84 03 0161', declare({ kind: 'selection', global: true, id: 3, uri: 'a', properties: [] })],
    ['06 05 01 05 03 07', declare({ kind: 'binding', global: false, id: 3, newId: 7 })],
    ['06 05 01 07 09 05 02', declare({ kind: 'result', commitId: 9, status: 5, id: 2 })],
    ['06 05 01 0b ffffffffffffffff7f', declare({ kind: 'forget-selection', id: 2n ** 63n - 1n })],
  ])('%s', (digits, message) => {
    expect(decodeAll(hex(digits))).toEqual([message]);
    expect(encodeMessage(message)).toEqual(hex(digits));
  });

  it.each([
    ['0a', 'the draft gives Query no layout'],
    ['1f', 'the message id 31 is unknown'],
    ['07 00 02 ffffffff0f', 'a length is 4294967295, and 0 bytes remain'],
    ['06 00 01 0c', 'the declaration id 12 is unknown'],
    [`0c ${'80'.repeat(50)}`, 'a number is longer than 40 bytes'],
  ])('refuses %s', (digits, reason) => expect(() => decodeAll(hex(digits))).toThrow(reason));
});

describe('any message', () => {
  const number = fc.oneof(fc.nat(200), fc.maxSafeNat());
  const nat = fc.oneof(number, fc.bigInt(2n ** 53n, 2n ** 70n));
  const octets = fc.uint8Array({ maxLength: 140, size: 'max' });
  const maybe = (it) => fc.option(it, { nil: undefined });
  const of = (kind, fields) => fc.record({ kind: fc.constantFrom(...[kind].flat()), ...fields });
  const [flag, byte, string] = [fc.boolean(), fc.nat(255), fc.string({ unit: 'grapheme' })];
  const properties = fc.array(fc.record({ id: nat, value: octets }), { maxLength: 2 });
  const schedule = fc.record({ origin: number, period: number, duration: number });
  const declaration = fc.oneof(
    of('resource', { id: nat, uri: string, properties }),
    of('publisher', { id: nat, properties }),
    of('subscriber', { id: nat, mode: fc.constantFrom('push', 'pull', 5), properties }),
    of('subscriber', {
      id: nat,
      mode: fc.constantFrom('periodic-push', 'periodic-pull'),
      schedule,
      properties,
    }),
    of('selection', { global: flag, id: nat, uri: string, properties }),
    of('binding', { global: flag, id: nat, newId: nat }),
    of('commit', { commitId: byte }),
    of('result', { commitId: byte, status: fc.integer({ min: 1, max: 255 }), id: nat }),
    of(['forget-resource', 'forget-publisher', 'forget-subscriber', 'forget-selection'], { id: nat }),
  );
  const data = { reliable: flag, sync: flag, sn: number };
  const message = fc.oneof(
    of('scout', { mask: nat, properties }),
    of('hello', { mask: nat, locators: fc.array(string), properties }),
    of('open', { version: byte, pid: octets, lease: nat, locators: fc.array(string), properties }),
    of('accept', { openPid: octets, acceptPid: octets, lease: nat, properties }),
    of('close', { pid: octets, reason: byte }),
    of('declare', {
      sync: flag,
      committed: flag,
      sn: number,
      declarations: fc.array(declaration, { maxLength: 4 }),
    }),
    of('stream', { ...data, id: nat, prid: maybe(nat), payload: octets }),
    of('batch', {
      ...data,
      id: nat,
      samples: fc.array(fc.record({ prid: nat, payload: octets }), { maxLength: 3 }),
    }),
    of('write', { ...data, uri: string, payload: octets }),
    of('pull', { sync: flag, sn: number, id: nat, pullId: nat, maxSamples: maybe(nat) }),
    of('synch', { ...data, count: number }),
    of('acknack', { sn: number, mask: maybe(nat) }),
    of(['ping', 'pong'], { hash: nat }),
    of('keepalive', { pid: octets }),
  );
  const marker = fc.oneof(
    of('conduit', { id: number }),
    of('frag', { snBase: number, count: maybe(number) }),
  );
  const run = (property) => fc.assert(property, { seed: 3, numRuns: 150 });

  it('comes back as it was, and is refused when cut short', () =>
    run(
      fc.property(
        fc.oneof({ arbitrary: message, weight: 9 }, { arbitrary: marker, weight: 1 }),
        fc.nat(),
        (value, cut) => {
          const encoded = new Uint8Array(encodeMessage(value));
          expect(decodeAll(encoded)).toEqual([value]);
          const short = encoded.subarray(0, cut % encoded.length);
          if (short.length > 0) expect(visitBatch(short, () => undefined)?.truncated).toBe(true);
        },
      ),
    ));

  it('has numbers of the size that natSize says', () =>
    run(fc.property(nat, (n) => encodeNat(n).length === natSize(n))));

  it('is found in a stream however that is cut, with or without lengths', () =>
    run(
      fc.property(
        fc.array(fc.tuple(message, maybe(marker)), { maxLength: 4 }),
        fc.integer({ min: 1, max: 300 }),
        (marked, size) => {
          const frames = marked.map(([value, mark]) => encodeMessage(value, mark));
          const cut = (stream: Buffer) =>
            Array.from({ length: Math.ceil(stream.length / size) }, (_, i) =>
              stream.subarray(i * size, (i + 1) * size),
            );
          const prefixed = frames.map((frame) => lengthPrefixed(undefined).frame(frame, 0));
          const expected = { frames, damage: [] };
          expect(framesOf(lengthPrefixed, cut(Buffer.concat(prefixed)))).toEqual(expected);
          expect(framesOf(unframed, cut(Buffer.concat(frames)))).toEqual(expected);
          expect(framesOf(lengthPrefixed, cut(Buffer.concat([hex('00'), ...frames])))).toEqual(expected);
        },
      ),
    ));

  it('is not waited for if its length is absurd', () => {
    expect(framesOf(lengthPrefixed, [hex('ffffffff'), hex('010c')])).toEqual({
      frames: [],
      damage: ['a batch is longer than 65535 bytes'],
    });
  });
});
