import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { codecOf, EncodeError, t, typeSupport } from '../index.js';
import { arbitraryValue } from '../testing/arbitrary.js';
import { formats, hex, readInPlace, typeIn, unhex, vectorType, writeInPlace } from '../testing/helpers.js';

const DECLARATIONS = `enum E { RED, GREEN }; bitmask M { A, B }; bitset S { bitfield<3> f; }; typedef long Grid[2][2];
  struct I { long n; }; union U switch (long) { case 1: long a; case 2: string b; };`;

describe('a value that does not fit is refused with its path', () => {
  test.each([
    ['long', undefined, 'm', /missing/],
    ['long', 1.5, 'm', /int32 \(an integer from -2147483648 to 2147483647\), got 1.5/],
    ['long', 2 ** 31, 'm', /got 2147483648/],
    ['long', 1n, 'm', /got 1n/],
    ['long', '1', 'm', /got "1"/],
    ['octet', -1, 'm', /0 to 255/],
    ['uint16', 65536, 'm', /0 to 65535/],
    ['int64', 2n ** 63n, 'm', /int64/],
    ['uint64', -1n, 'm', /uint64/],
    ['int64', 2 ** 53, 'm', /bigint or safe integer/],
    ['float', 1e39, 'm', /fits float32/],
    ['double', null, 'm', /got null/],
    ['boolean', 1, 'm', /true or false/],
    ['char', '€', 'm', /Latin-1/],
    ['wchar', 'ab', 'm', /one UTF-16/],
    ['string', 5, 'm', /a string/],
    ['string<3>', 'éé', 'm', /4 bytes exceed the bound of 3/],
    ['string', 'a\0b', 'm', /NUL/],
    ['string', `${'a'.repeat(100)}\0`, 'm', /NUL/],
    ['string', '\ud83d', 'm', /surrogate/],
    ['wstring<1>', '🚚', 'm', /2 UTF-16 units/],
    ['E', 'GREN', 'm', /did you mean "GREEN"/],
    ['E', 1, 'm', /it has RED, GREEN/],
    ['M', ['A', 'Z'], 'm', /"Z" is not a flag of M/],
    ['S', { f: 8 }, 'm.f', /0 to 7/],
    ['sequence<long, 1>', [1, 2], 'm', /2 elements exceed/],
    ['sequence<octet>', 'text', 'm', /an array/],
    ['sequence<octet>', [1, 256], 'm[1]', /got 256/],
    ['sequence<long>', new Float64Array(50).fill(0.5), 'm[0]', /got 0.5/],
    ['sequence<I>', [{ n: 1 }, null], 'm[1]', /an object \(I\)/],
    ['Grid', [[1, 2], [3]], 'm[1]', /expected 2 elements, got 1/],
    ['Grid', [1, 2, 3, 4], 'm', /expected 2 elements, got 4/],
    ['map<string, I>', new Map([['k', { n: 'x' }]]), 'm["k"].n', /int32/],
    [
      'map<long, long>',
      [
        [1, 1],
        [1, 2],
      ],
      'm',
      /distinct keys/,
    ],
    ['U', { $d: 1, b: 'x' }, 'm', /selects "a", but "b" is given/],
    ['U', { $d: 3, a: 1 }, 'm', /selects no member, but "a" is given/],
    ['U', { a: 1 }, 'm.$d', /missing/],
  ])('%s: %o', (member, m, path, reason) => {
    const type = typeIn(`${DECLARATIONS} struct T { ${member} m; };`);
    const expected = expect.objectContaining({
      name: 'EncodeError',
      typeName: 'T',
      path,
      reason: expect.stringMatching(reason),
    });
    for (const format of formats) expect(() => type.encode({ m }, format)).toThrow(expected);
    expect(() => type.toJson({ m })).toThrow(expected);
  });

  test('a value that contains itself', () => {
    const Link = vectorType('recursive.idl', 'arm::Link');
    const link = { name: '', length: 0, children: [] };
    link.children.push(link);
    for (const use of [Link.encode, Link.toJson, Link.create]) expect(() => use(link)).toThrow(/maxDepth/);
  });

  test('anything at all in place of a member is written whole or refused', () => {
    for (const [idl, name] of [
      ['plant.idl', 'plant::Line'],
      ['sensors.idl', 'amr::Route'],
      ['vehicle.idl', 'car::Frame'],
    ]) {
      const type = vectorType(idl, name);
      const junk = fc.anything({
        withBigInt: true,
        withTypedArray: true,
        withMap: true,
        withSparseArray: true,
      });
      const property = fc.property(
        arbitraryValue(type.type),
        fc.array(fc.nat(), { minLength: 1, maxLength: 4 }),
        junk,
        (sample, steps, replacement) => {
          const value = structuredClone(sample);
          let parent = value;
          for (const [index, step] of steps.entries()) {
            const key = Object.keys(parent)[step % Object.keys(parent).length];
            const inner = parent[key];
            if (index < steps.length - 1 && typeof inner === 'object' && !ArrayBuffer.isView(inner))
              parent = inner;
            else {
              parent[key] = replacement;
              break;
            }
          }
          try {
            readInPlace(type, writeInPlace(type, value, 'xcdr2'));
          } catch (error) {
            expect(error).toBeInstanceOf(EncodeError);
            expect(error.path).not.toBe('');
          }
        },
      );
      fc.assert(property, { seed: 1, numRuns: 100 });
    }
  });

  test('options', () => {
    const type = typeIn('struct T { long a; };');
    expect(() => type.encode({ a: 1 }, { encoding: 'cdr' })).toThrow(/'xcdr1' or 'xcdr2', not "cdr"/);
    expect(() => type.encode({ a: 1 }, { endian: 'big' })).toThrow(/'le' or 'be', not "big"/);
  });
});

test('plain arrays, numbers for 64 bits, pairs and null are written as their usual forms are', () => {
  const type = typeIn('struct T { sequence<int64> a; float b[40]; map<string, long> c; @optional long d; };');
  const usual = { a: BigInt64Array.of(1n, -2n), b: new Float32Array(40).fill(1), c: new Map([['k', 1]]) };
  expect(type.encode({ a: [1, -2n], b: Array(40).fill(1), c: [['k', 1]], d: null })).toEqual(
    type.encode(usual),
  );
  expect(type.encode({ ...usual, c: { k: 1 } })).toEqual(type.encode(usual));
});

test.each([
  ['@final struct I { long a; }; @final struct T { sequence<I> i; };', 'xcdr1'],
  ['@appendable struct I { long a; }; @final struct T { map<long, I> i; };', 'xcdr2'],
  ['@final struct T { @optional long a; };', 'xcdr2'],
  ['@mutable struct T { long a; };', 'xcdr2'],
])('the default encoding of %s is %s', (idl, encoding) => {
  const type = typeIn(idl);
  expect(codecOf(type).encodings[0]).toBe(encoding);
  expect(type.encode(type.create())).toEqual(type.encode(type.create(), { encoding }));
});

test('names are data, whatever they are', () => {
  const names = ['__proto__', 'constructor', 'toString', '"]; throw 1; //', '${x}`\u2028\\', '0', 'v', "$&'"];
  const enumeration = t.enum('"; throw 2; //', names);
  for (const extensibility of ['final', 'mutable']) {
    const cases = t.union(
      '*/ throw 3',
      enumeration,
      names.map((name) => ({ name, type: t.int8, labels: [name] })),
      { extensibility },
    );
    const bits = t.bitset(
      '`',
      names.map((name) => ({ name, bits: 2 })),
    );
    for (const role of [{}, { optional: true }, { key: true }]) {
      const members = names.map((name, index) => ({ name, type: index % 2 ? cases : bits, ...role }));
      const type = typeSupport(t.struct('\nthrow 4', members, { extensibility }));
      for (const value of [type.create(), ...fc.sample(arbitraryValue(type.type), { seed: 1, numRuns: 8 })]) {
        const copies = [
          ...formats.map((format) => type.decode(type.encode(value, format))),
          type.fromJson(JSON.parse(JSON.stringify(type.toJson(value)))),
        ];
        for (const copy of copies) {
          expect(Object.getPrototypeOf(copy)).toBe(Object.prototype);
          expect(JSON.stringify(copy)).toBe(JSON.stringify(value));
        }
      }
    }
  }
});

test('a getter may encode while it is being encoded', () => {
  const type = typeIn('@final struct T { @key long a; @key string b; };');
  let inner;
  const value = {
    a: 1,
    get b() {
      inner = [type.encode({ a: 2, b: 'inner' }), type.keyHash({ a: 2, b: 'inner' })];
      return 'outer';
    },
  };
  const outer = type.encode(value);
  type.encode({ a: 3, b: 'later' });
  expect([type.decode(outer), type.decode(inner[0])]).toEqual([
    { a: 1, b: 'outer' },
    { a: 2, b: 'inner' },
  ]);
  expect(type.keyHash(value)).toEqual(type.keyHash({ a: 1, b: 'outer' }));
});

describe('layouts', () => {
  const bytesOf = (type, value, encoding = 'xcdr2') => {
    const payload = type.encode(value, { encoding });
    expect(type.decode(payload)).toEqual(type.create(value));
    return hex(payload);
  };

  test('an array of arrays is one array', () => {
    const type = typeIn('typedef octet Pair[2]; @final struct T { Pair m[2]; };');
    expect(
      bytesOf(type, {
        m: [
          [1, 2],
          [3, 4],
        ],
      }),
    ).toBe('0007000001020304');
  });

  test('standardMaps gives a DHEADER to a map whose key is not primitive', () => {
    const type = typeIn('@final struct T { map<string, long> m; };');
    const entries = '01000000 02000000 61000000 05000000';
    expect(bytesOf(type, { m: [['a', 5]] })).toBe(hex(unhex(`00070000 ${entries}`)));
    expect(bytesOf(typeSupport(type, { standardMaps: true }), { m: [['a', 5]] })).toBe(
      hex(unhex(`00070000 10000000 ${entries}`)),
    );
  });

  test.each([
    [1, 65531, '0140ffff'],
    [1, 65532, '017f0800 01000040 00000100'],
    [0x3f00, 0, '017f0800 003f0040 04000000'],
  ])('the XCDR1 header of member %i with %i octets', (id, length, header) => {
    const type = typeIn(
      `@mutable struct T { @id(${id}) @must_understand sequence<octet> m; double after; };`,
    );
    const value = { m: Uint8Array.from({ length }, (_, index) => index), after: 0.5 };
    const payload = writeInPlace(type, value, 'xcdr1');
    expect(hex(payload.subarray(4, 4 + unhex(header).length))).toBe(hex(unhex(header)));
    expect(hex(type.encode(type.decode(payload)))).toBe(hex(type.encode(value)));
  });

  test("ROS 2's wstring", () => {
    expect(bytesOf(typeSupport(t.wstring(0, { rosLayout: true })), 'a€', 'xcdr1')).toBe(
      '000100000200000061000000ac200000',
    );
  });

  test('an optional that is present and empty differs from an absent one', () => {
    const type = typeIn('@final struct E {}; @final struct T { @optional E e; };');
    expect(bytesOf(type, { e: {} }, 'xcdr1')).not.toBe(bytesOf(type, {}, 'xcdr1'));
  });

  test('negative enumerators and labels, and a default case that is not last', () => {
    const type = typeIn(`@bit_bound(16) enum E { @value(-2) A }; 
      @final union T switch (short) { default: octet other; case -1: E e; };`);
    expect(bytesOf(type, { $d: -1, e: 'A' })).toBe('00070000fffffeff');
    expect(bytesOf(type, { $d: 1, other: 2 })).toBe('0007000101000200');
  });

  test('a long double holds every number, and is rounded to one', () => {
    const type = typeSupport(t.float128);
    fc.assert(
      fc.property(fc.double(), (value) => Object.is(type.decode(type.encode(value)), value)),
      { seed: 1, numRuns: 500 },
    );
    expect(hex(type.encode(-1.5, { endian: 'be' }))).toBe('00000000bfff8'.padEnd(40, '0'));
    expect(hex(type.encode(Number.MIN_VALUE, { endian: 'be' }))).toBe('000000003bcd'.padEnd(40, '0'));
    expect(type.decode(unhex('00000000 3ffd5555 55555555 55555555 55555555'))).toBe(1 / 3);
    expect(type.decode(unhex('00000000 fffe0000 00000000 00000000 00000000'))).toBe(-Infinity);
  });
});
