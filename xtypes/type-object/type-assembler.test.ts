import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseIdl } from '../../idl-compiler/index.js';
import { typeSupport } from '../index.js';
import { arbitraryValue } from '../testing/arbitrary.js';
import { vectorText } from '../testing/helpers.js';
import {
  TypeAssembler,
  TypeObjectError,
  byId,
  isDescribable,
  keyOf,
  typeIdsOf,
  typeObjectsOf,
} from './index.js';
import { asFetched } from './testing/fetched.js';

const others = `
  bitset Flags { bitfield<1> on; bitfield<2>; bitfield<5> level; bitfield<9>; };
  enum Signed { @value(-2) LOW, @default_literal @value(4) HIGH };
  @mutable union Wide switch (unsigned long) { case 4000000000: long double big; default: wchar letter; };
  @final union Small switch (int8) { case -3: Flags bits; case 3: Signed level; };
  union Chain;
  struct Link { @external Chain rest; };
  union Chain switch (boolean) { case FALSE: long last; case TRUE: Link next; };
  struct Rare {
    map<string<300>, sequence<Wide, 256>, 3> table;
    @try_construct(TRIM) wstring<4> short_text;
    @range(min = -1.5, max = 5000000000) @unit("m") double height;
    Small choices[2][257];
  };`;
const libraries = [parseIdl(vectorText('recursive.idl')), parseIdl(others)];
const names = [
  'arm::Link',
  'arm::Waypoint',
  'arm::Guard',
  'arm::Both',
  'arm::Task',
  'Wide',
  'Small',
  'Chain',
  'Rare',
];

const struct = (name, members, rest) => ({
  kind: 'struct',
  name,
  extensibility: 'final',
  members: members.map((member, id) => ({
    name: `m${id}`,
    id,
    ...(member.kind ? { type: member } : member),
  })),
  ...rest,
});
const long = { kind: 'int32' };
const nest = (depth, width) =>
  depth === 0 ? long : struct(`S${depth}`, Array(width).fill(nest(depth - 1, width)));
const unionOf = (discriminator, ...labels) => ({
  ...struct(
    'U',
    labels.map((label) => ({ type: long, labels: [label] })),
  ),
  kind: 'union',
  discriminator,
});
function cyclic(make) {
  const type = {};
  return Object.assign(type, make(type));
}

describe('TypeAssembler', () => {
  it.each(names)('rebuilds %s with the same hashes and the same bytes', (name) => {
    const original = libraries.find((library) => library.has(name)).get(name);
    const rebuilt = typeSupport(asFetched(original.type));
    expect(rebuilt.typeIds).toEqual(original.typeIds);
    expect(typeIdsOf(asFetched(original.type, 'minimal')).minimal).toBe(original.typeIds.minimal);
    fc.assert(
      fc.property(arbitraryValue(original.type), (value) => {
        expect(hexOf(rebuilt.encode(rebuilt.decode(original.encode(value))))).toBe(
          hexOf(original.encode(value)),
        );
      }),
      { seed: 1, numRuns: 5 },
    );
  });

  it('gives types that are recursive together one hash, whichever is asked first', () => {
    const [first, second] = [0, 1].map(() => parseIdl(vectorText('recursive.idl')));
    const ids = (library, name) => typeObjectsOf(library.type(name), 'complete').map(({ id }) => id);
    const [guard, both] = ids(first, 'arm::Guard');
    expect(ids(second, 'arm::Both')).toEqual([both, guard]);
    expect(both).toEqual({ ...guard, component: { length: 2, index: 1 } });
  });

  it('names a base without its aliases', () => {
    const [direct, aliased] = ['P', 'Q'].map((base) =>
      parseIdl(`struct P { long a; }; typedef P Q; struct S : ${base} { long b; };`).type('S'),
    );
    expect(typeObjectsOf(aliased, 'complete')).toEqual(typeObjectsOf(direct, 'complete'));
  });

  it('asks for what it lacks, one level after another', () => {
    const objects = typeObjectsOf(nest(3, 1), 'complete');
    const assembler = new TypeAssembler(objects[0].id);
    const results = objects.map((object) => {
      expect(assembler.missing.map(keyOf)).toEqual([keyOf(object.id)]);
      return assembler.add(byId([object]))?.name;
    });
    expect(results).toEqual([undefined, undefined, 'S3']);
  });

  it.each([
    ['is nested more than 100 deep', nest(101, 1)],
    ['members in all', nest(40, 2)],
    ['has no value under', struct('S', [{ kind: 'array', element: long, dimensions: [65536, 65536] }])],
    ['has a dimension of 0', struct('S', [{ kind: 'array', element: long, dimensions: [0] }])],
    ['contains itself', cyclic((self) => struct('S', [{ type: self }]))],
    ['in terms of itself', cyclic((self) => struct('S', [long], { base: self }))],
    ['in terms of itself', struct('S', [cyclic((self) => ({ kind: 'alias', name: 'A', target: self }))])],
    ['base that is not a struct', struct('S', [long], { base: unionOf(long, 1) })],
    ['member id 0 twice', struct('S', [long, { id: 0, type: long }])],
    ['name m0 twice', struct('S', [long, { name: 'm0', type: long }])],
    ['"__proto__"', struct('S', [{ name: '__proto__', type: long }])],
    ['has the name "a; };', struct('S', [{ name: 'a; };\n#include "x"', type: long }])],
    ['label 1 twice', unionOf(long, 1, 1)],
    ['does not fit a byte', unionOf({ kind: 'byte' }, 300)],
    ['float32 as its discriminator', unionOf({ kind: 'float32' }, 1)],
    [
      'over 1024 types',
      struct(
        'S',
        Array.from({ length: 1024 }, (_, i) => struct(`T${i}`, [long])),
      ),
    ],
    [
      'nested more than 16',
      struct('S', [
        Array(20)
          .fill()
          .reduce((element) => ({ kind: 'sequence', bound: 0, element }), long),
      ]),
    ],
  ])('refuses a type that %s', (reason, type) => {
    expect(() => asFetched(type)).toThrow(TypeObjectError);
    expect(() => asFetched(type)).toThrow(reason);
  });

  it("makes a type's name one that IDL allows", () => {
    expect(asFetched(struct('::a.b::9 */\nc', [long])).name).toBe('a_b::_____c');
  });

  it('refuses every truncation of a TypeObject', () => {
    const [{ id, bytes }] = typeObjectsOf(libraries[1].type('Rare'), 'complete');
    for (let length = 0; length < bytes.length; length++) {
      const objects = byId([{ id, bytes: bytes.subarray(0, length) }]);
      expect(() => new TypeAssembler(id).add(objects)).toThrow(TypeObjectError);
    }
  });
});

describe('isDescribable', () => {
  it('is false where a TypeObject would mislead a peer', () => {
    expect(isDescribable(struct('S', [{ kind: 'wstring', bound: 0 }]))).toBe(true);
    expect(isDescribable(struct('S', [{ kind: 'wstring', bound: 0, rosLayout: true }]))).toBe(false);
    expect(isDescribable(unionOf({ kind: 'int64' }, 2 ** 40))).toBe(false);
    expect(isDescribable(struct('S'.repeat(300), [long]))).toBe(false);
  });
});

function hexOf(bytes) {
  return Buffer.from(bytes).toString('hex');
}
