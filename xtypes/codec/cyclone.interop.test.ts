import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseIdl } from '../../idl-compiler/index.js';
import { buildCyclonePeer, peerByPath, withNetwork } from '../../interop/harness/index.js';
import { codecOf } from '../index.js';
import { arbitraryValue } from '../testing/arbitrary.js';
import { hex, readInPlace, unhex, writeInPlace } from '../testing/helpers.js';
import { randomIdl } from './testing/random-idl.js';

const prefix = peerByPath('STARLING_CYCLONE_HEAD');
const seeds = (process.env.STARLING_SEEDS ?? '1').split(',').map(Number);

async function buildSerializer(text: string, names: string[]) {
  const folder = await mkdtemp(join(tmpdir(), 'starling-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const list = names.map((name) => `&${name}_desc`).join(', ');
  await writeFile(join(folder, 'types.idl'), text);
  await writeFile(
    join(folder, 'descriptors.h'),
    `#include "types.h"\nstatic const dds_topic_descriptor_t *descriptors[] = {${list}};\n`,
  );
  const files = [
    join(folder, 'types.idl'),
    join(folder, 'descriptors.h'),
    'xtypes/codec/testing/cyclone-serializer.c',
  ];
  return buildCyclonePeer({ name: 'cyclone-serializer', files, idlFlags: ['-t'] }, prefix);
}

/** What to send Cyclone, and what it must make of it. */
function exchanges(type, index: number) {
  return fc.sample(arbitraryValue(type.type), { seed: index, numRuns: 4 }).flatMap((value) =>
    (['xcdr1', 'xcdr2'] as const).flatMap((encoding) => {
      const data = hex(type.encode(value, { encoding }));
      const key = type.hasKey ? hex(writeInPlace(type, value, encoding, 'keySerializer')) : undefined;
      const hashes = !type.hasKey
        ? undefined
        : encoding === 'xcdr2'
          ? [type.keyHash(value)]
          : codecOf(type).keyHashes(value);
      const common = { name: type.name, type, encoding, data, key, hashes: hashes?.map(hex) };
      const to = `${index} ${encoding === 'xcdr1' ? 0 : 2}`;
      return [
        { ...common, request: `${to} data ${data}` },
        { ...common, request: `${to} data ${hex(type.encode(value, { encoding, endian: 'be' }))}` },
        ...(key ? [{ ...common, data: key, request: `${to} key ${key}` }] : []),
      ];
    }),
  );
}

/** In XCDR1 Cyclone writes extended parameter headers where we write short ones. */
function withOurHeaders({ type, encoding }, payload: string | undefined, isKey: boolean) {
  if (encoding === 'xcdr2' || !payload?.includes('017f0800')) return payload;
  const value = readInPlace(type, unhex(payload), isKey ? 'readKey' : 'read');
  return hex(writeInPlace(type, value, encoding, isKey ? 'keySerializer' : 'serializer'));
}

describe.skipIf(!prefix)('Cyclone DDS 11 (needs STARLING_CYCLONE_HEAD)', () => {
  test.each(seeds)(
    'has the same payloads, key-only payloads and key hashes for generated types, seed %i',
    async (seed) => {
      const { text, names } = randomIdl(seed, 150);
      const library = parseIdl(text);
      const cases = names.flatMap((name, index) => exchanges(library.get(name), index));
      const serializer = await buildSerializer(text, names);
      const answers = await withNetwork({ loopback: true }, (network) => {
        const peer = network.spawn([serializer]);
        for (const { request } of cases) peer.send(request);
        peer.endInput();
        return peer.succeeded();
      });
      expect(answers).toHaveLength(cases.length);
      const differences = new Map();
      cases.forEach((ours, index) => {
        // Cyclone has no XCDR1 for most types that contain an appendable one.
        if (answers[index] === 'unsupported' && ours.encoding === 'xcdr1') return;
        const [theirData, theirKey, hash] = answers[index].split(' ');
        const data = withOurHeaders(ours, theirData, ours.data === ours.key);
        const key = withOurHeaders(ours, theirKey, true);
        if (data === ours.data && (!ours.key || (key === ours.key && ours.hashes.includes(hash)))) return;
        differences.set(ours.name, { name: ours.name, sent: ours.request, answer: answers[index] });
      });
      expect([...differences.values()]).toEqual([]);
      expect(answers.filter((answer) => answer === 'unsupported').length).toBeLessThan(cases.length / 4);
    },
  );
});
