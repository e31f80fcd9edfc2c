import { describe, expect, test } from 'vitest';
import {
  allMembers,
  BuiltinBytes,
  BuiltinKeyedBytes,
  BuiltinKeyedString,
  BuiltinString,
  codecOf,
  hashMemberId,
  isOpaque,
  opaqueType,
  t,
  TypeDefinitionError,
  typeSupport,
} from './index.js';
import { hex, readInPlace, unhex, vectorLines, vectorType, writeInPlace } from './testing/helpers.js';

const long = (name: string, more = {}) => ({ name, type: t.int32, ...more });

test('a built type has the bytes and hashes that Cyclone DDS gives its IDL', () => {
  const Conveyor = typeSupport(
    t.struct(
      'plant::Conveyor',
      [
        { name: 'speed', type: t.float32 },
        { name: 'blocked', type: t.boolean, hashId: 'jammed' },
        { name: 'lane', type: t.uint16, id: 7 },
        { name: 'operator_name', type: t.string() },
      ],
      { extensibility: 'mutable', autoidHash: true },
    ),
  );
  const isConveyor = (line) => line.type === Conveyor.name;
  const { minimal, complete } = vectorLines('types.jsonl').find(isConveyor);
  const sample = vectorLines('samples.jsonl').find((line) => isConveyor(line) && line.encoding === 'xcdr2');
  expect(Conveyor.typeIds).toEqual({ minimal, complete });
  expect(hex(Conveyor.encode(sample.value, sample))).toBe(sample.hex);
  expect(hashMemberId('color')).toBe(0x0fa5dd70);
});

test('ids, values and positions continue from the one before', () => {
  const base = t.struct('Base', [long('a'), long('b', { id: 10 })], { extensibility: 'mutable' });
  const derived = t.struct('Derived', [long('c')], { base: typeSupport(base) });
  expect([derived.extensibility, allMembers(derived).map(({ id }) => id)]).toEqual(['mutable', [0, 10, 11]]);
  expect(t.enum('E', ['A', { name: 'B', value: 5 }, 'C']).enumerators.map(({ value }) => value)).toEqual([
    0, 5, 6,
  ]);
  expect(t.bitmask('M', [{ name: 'A', position: 3 }, 'B']).flags.map(({ position }) => position)).toEqual([
    3, 4,
  ]);
  expect(
    t.bitset('S', [{ bits: 2 }, { name: 'b', bits: 9 }], { base: t.bitset('R', [{ name: 'a', bits: 1 }]) })
      .fields,
  ).toEqual([
    { name: 'a', position: 0, bits: 1, holder: 'boolean' },
    { name: '', position: 1, bits: 2, holder: 'uint8' },
    { name: 'b', position: 3, bits: 9, holder: 'uint16' },
  ]);
});

test('types may refer to each other before they exist', () => {
  const final = { extensibility: 'final' };
  const Guard = typeSupport(
    t.union(
      'arm::Guard',
      t.byte,
      () => [
        { name: 'constant', type: t.boolean, labels: [0] },
        { name: 'sensor', type: t.string(), labels: [1] },
        { name: 'pair', type: Both, labels: [2], external: true },
      ],
      final,
    ),
  );
  const Both = typeSupport(
    t.struct(
      'arm::Both',
      [
        { name: 'left', type: Guard },
        { name: 'right', type: Guard },
      ],
      final,
    ),
  );
  expect(Both.typeIds).toEqual(vectorType('recursive.idl', 'arm::Both').typeIds);
  const value = Both.create({ left: { pair: { right: { sensor: 'door' } } } });
  expect(Both.decode(Both.encode(value)).left.pair.right).toEqual({ $d: 1, sensor: 'door' });
});

test.each([
  [() => t.struct('S', [long('a'), long('a')]), /a and a have the same name/],
  [() => t.struct('S', [long('a'), long('b', { id: 0 })]), /a and b have the same id/],
  [() => t.struct('S', [long('a')], { base: t.struct('B', [long('a')]) }), /same name/],
  [() => t.struct('S', [long('a', { id: 2 ** 28 })]), /id of S.a/],
  [() => t.struct('S', [long('a', { key: true, optional: true })]), /both a key and optional/],
  [() => t.struct('S', [long('a', { default: 'x' })]), /default of S.a: expected int32/],
  [
    () => t.struct('S', [long('a', { keys: true })]),
    /S.a: "keys" is not a property of a member; did you mean "key"/,
  ],
  [() => t.struct('S', [long('a', { tryConstruct: 'TRIM' })]), /tryConstruct of S.a/],
  [() => t.struct('S', [{ name: 'a', type: t.string }]), /type of S.a must be a type/],
  [() => t.struct('S', { a: t.int32 }), /members of S must be an array/],
  [() => t.struct('S', [], { extensibility: 'open' }), /final, appendable or mutable/],
  [() => t.struct('S', [], { extensability: 'final' }), /did you mean "extensibility"/],
  [() => t.struct('S', [], { base: t.int32 }), /must be a struct/],
  [() => t.union('U', t.float32, []), /cannot be of kind float32/],
  [() => t.union('U', t.int8, [long('a', { labels: [128] })]), /128 does not fit int8/],
  [() => t.union('U', t.char8, [long('a', { labels: ['x'] }), long('b', { labels: [120] })]), /same label/],
  [() => t.union('U', t.int8, [long('a')]), /needs a label/],
  [() => t.union('U', t.int8, [long('$d', { labels: [1] })]), /cannot be named "\$d"/],
  [() => t.enum('E', []), /at least one/],
  [() => t.enum('E', [{ name: 'A', value: 256 }], { bitBound: 8 }), /value of E::A/],
  [() => t.bitmask('M', ['A', 'B'], { bitBound: 1 }), /position of M::B/],
  [
    () =>
      t.bitset('S', [
        { name: 'a', bits: 60 },
        { name: 'b', bits: 5 },
      ]),
    /S.b ends past/,
  ],
  [() => t.array(t.int32, [2, 0]), /dimension/],
  [() => t.sequence(t.int32, -1), /bound of a sequence/],
  [() => typeSupport(t.int32, { maxDepth: 0 }), /maxDepth/],
])('an illegal type is refused: %#', (build, message) => {
  expect(build).toThrow(TypeDefinitionError);
  expect(build).toThrow(message);
});

test.each([
  [BuiltinString, 'DDS::String', { value: 'a' }, '00090002 06000000 02000000 61000000'],
  [
    BuiltinKeyedString,
    'DDS::KeyedString',
    { key: 'k', value: '' },
    '00090003 0d000000 02000000 6b000000 01000000 00000000',
  ],
  [BuiltinBytes, 'DDS::Bytes', { value: [7] }, '00090003 05000000 01000000 07000000'],
  [
    BuiltinKeyedBytes,
    'DDS::KeyedBytes',
    { key: 'k', value: [] },
    '00090000 0c000000 02000000 6b000000 00000000',
  ],
])('built-in type %#', (type, name, value, payload) => {
  expect([type.name, type.hasKey, hex(type.encode(value))]).toEqual([
    name,
    'key' in value,
    hex(unhex(payload)),
  ]);
});

describe('an opaque type', () => {
  const Raw = opaqueType('robot::Pose', { keyed: true });

  test('passes payloads through, and counts the padding that it adds', () => {
    expect([isOpaque(Raw), isOpaque(BuiltinBytes), Raw.hasKey]).toEqual([true, false, true]);
    expect(hex(readInPlace(Raw, writeInPlace(Raw, unhex('00000000 01020304'), 'xcdr1')))).toBe(
      '0000000001020304',
    );
    expect(hex(writeInPlace(Raw, unhex('00010000 07'), 'xcdr1'))).toBe('0001000307000000');
    expect(Raw.toJson(Raw.fromJson('00010000FF'))).toBe('00010000ff');
  });

  test('refuses what it cannot know or carry', () => {
    expect(() => Raw.typeIds).toThrow(/known by name only/);
    expect(() => Raw.encode({ x: 1 })).toThrow(/expected a Uint8Array/);
    expect(() => Raw.decode(unhex('0001'))).toThrow(/truncated/);
    expect(() => codecOf(t.int32)).toThrow(/Expected a type support/);
  });
});
