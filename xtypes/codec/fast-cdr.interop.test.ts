import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildCached, peerByPath, requireInstalled } from '../../interop/harness/index.js';
import { formats, hex, typeIn, unhex } from '../testing/helpers.js';

const fastCdr2 = peerByPath('STARLING_FASTCDR2');

const DECLARATIONS = `
  enum Colour { RED, GREEN };
  bitset Bits7 { bitfield<3> a; bitfield<1> b; bitfield<1>; bitfield<2> c; };
  bitset Bits12 { bitfield<3> a; bitfield<9, short> b; };
  bitset Bits17 : Bits12 { bitfield<5> c; };
  bitset Bits64 { bitfield<33> a; bitfield<31> b; };`;

const framed = (name: string, type: string, value: unknown) =>
  [
    name,
    `${DECLARATIONS} @final struct T { octet before; ${type} value; short after; };`,
    { before: 1, value, after: -2 },
  ] as const;

const MUTABLE = '@mutable struct T { @id(1) octet a; map<long, string> b; @id(20000) @optional double c; };';

/** The same values are written out in testing/fast-cdr.cpp. */
const inBoth = [
  framed('empty', 'map<long, double>', {}),
  framed('numbers', 'map<short, double>', [
    [-1, 0.5],
    [7, -2.25],
  ]),
  framed('stringKeys', 'map<string, long long>', { a: 1, bcd: -5 }),
  framed('stringElements', 'map<octet, string>', { 1: 'one', 2: '' }),
  framed('sequences', 'map<long, sequence<short> >', { 1: [1, 2, 3], 2: [] }),
  framed('maps', 'map<string, map<long, boolean> >', { x: { 4: true }, y: {} }),
];
const inVersion2 = [
  framed('enums', 'map<long, Colour>', { 3: 'GREEN' }),
  framed('bits7', 'Bits7', { a: 3, b: true, c: 2 }),
  framed('bits12', 'Bits12', { a: 5, b: -64 }),
  framed('bits17', 'Bits17', { a: 3, b: 0, c: 16 }),
  framed('bits64', 'Bits64', { a: 2 ** 32 + 5, b: 2 ** 30 }),
  framed('bitsets', 'sequence<Bits7>', [{ a: 3, b: true, c: 2 }, {}]),
  ['mutableStruct', MUTABLE, { a: 9, b: { 1: 'a' }, c: 0.5 }],
  ['mutableAbsent', MUTABLE, { a: 9 }],
  [
    'mutableUnion',
    '@mutable union T switch (short) { case 4: @id(1) long four; case 5: @id(2) string five; };',
    { five: 'five' },
  ],
] as const;

function compareWith(prefix: string, encodings: string[], cases) {
  let peer: string;
  beforeAll(async () => {
    requireInstalled('c++', `${prefix}/include/fastcdr/Cdr.h`);
    const paths =
      prefix === '/usr' ? [] : [`-I${prefix}/include`, `-L${prefix}/lib`, `-Wl,-rpath,${prefix}/lib`];
    peer = await buildCached(
      { name: 'fast-cdr', files: ['xtypes/codec/testing/fast-cdr.cpp'] },
      prefix,
      ({ run }) => run(['c++', '-std=c++17', '-o', 'peer', 'fast-cdr.cpp', ...paths, '-lfastcdr']),
    );
  });

  test.each(cases)('%s', (name, idl, json) => {
    const type = typeIn(idl);
    const value = type.fromJson(json);
    for (const format of formats.filter(({ encoding }) => encodings.includes(encoding))) {
      const ours = hex(type.encode(value, format));
      const input = `${name} ${format.encoding.at(-1)} ${format.endian} ${ours}\n`;
      const [verdict, theirs] = execFileSync(peer, { input, encoding: 'utf8' }).trim().split(' ');
      expect(verdict, `${input}Fast CDR writes ${theirs}`).toBe('equal');
      expect(type.decode(unhex(theirs))).toStrictEqual(value);
    }
  });
}

describe("Debian's Fast CDR 1", () => compareWith('/usr', ['xcdr1'], inBoth));

describe.skipIf(!fastCdr2)('Fast CDR 2 (needs STARLING_FASTCDR2)', () =>
  compareWith(fastCdr2, ['xcdr1', 'xcdr2'], [...inBoth, ...inVersion2]),
);
