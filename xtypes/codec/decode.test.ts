import { describe, expect, test } from 'vitest';
import { codecOf, DecodeError, t, typeSupport } from '../index.js';
import { formats, hex, readInPlace, typeIn, unhex, viewOf } from '../testing/helpers.js';

function refusal(type, payload: string | Uint8Array): DecodeError {
  try {
    type.decode(typeof payload === 'string' ? unhex(payload) : payload);
  } catch (error) {
    expect(error).toBeInstanceOf(DecodeError);
    return error;
  }
  throw new Error('It was accepted');
}

describe('malformed payloads', () => {
  test.each([
    ['string', '00010000 ffffffff 61000000'],
    ['wstring', '00010000 feffffff 61000000'],
    ['sequence<octet>', '00010000 ffffffff 00000000'],
    ['sequence<double>', '00010000 00000020 00000000'],
    ['sequence<double>', '00010000 01000000 00000000 00000000'],
    ['sequence<string>', '00010000 ffffff7f 00000000'],
    ['sequence<string>', '00070000 ffffff7f 00000000'],
    ['map<long, long>', '00010000 ffffffff 00000000'],
    ['Huge', '00010000 00000000'],
  ])('a %s that claims more bytes than there are: %s', (member, payload) => {
    const type = typeIn(`typedef double Huge[40000][40000]; @final struct T { ${member} m; };`);
    expect(refusal(type, payload)).toMatchObject({ path: 'm', reason: expect.stringMatching(/^truncated/) });
  });

  test('the message names the type, the path and the sizes', () => {
    const type = typeIn('@final struct P { string name; }; @final struct T { sequence<P> people; };');
    expect(refusal(type, '00010000 02000000 02000000 61000000 09000000 62000000').message).toBe(
      'Cannot decode T at people[1].name: truncated: it needs 9 bytes and 4 remain',
    );
  });

  test('a member cannot reach past its own header or DHEADER', () => {
    const type = typeIn('@mutable struct T { long a; long b; };');
    expect(refusal(type, '000b0000 10000000 00000010 01000000 01000020 02000000').path).toBe('a');
    expect(refusal(type, '000b0000 08000000 01000040 04000000 02000000').path).toBe('b');
    expect(refusal(type, '000b0000 08000000 07000070 ffffffff').reason).toMatch(/^truncated/);
    expect(refusal(type, '00030000 00000400 01000000').reason).toMatch(/^truncated/);
  });

  test('headers', () => {
    const type = typeIn('@final struct T { long a; };');
    expect(refusal(type, '0001').reason).toMatch(/^truncated/);
    expect(refusal(type, '00040000 00000000').reason).toMatch(/0x0004 is not the encapsulation id/);
    expect(refusal(type, '00090000 04000000 01000000').reason).toMatch(/appendable type.*this type is final/);
    expect(() => type.decode('00010000')).toThrow(/expected a Uint8Array/);
  });

  test('strings', () => {
    const type = typeIn('@final struct T { string s; };');
    expect(refusal(type, '00010000 04000000 61626364').reason).toMatch(/NUL/);
    expect(type.decode(unhex('00010000 00000000'))).toEqual({ s: '' });
    expect(type.decode(unhex('00010000 04000000 61006300'))).toEqual({ s: 'a' });
    expect(refusal(typeIn('@final struct T { wstring s; };'), '00010000 03000000 61006200').reason).toMatch(
      /3 bytes/,
    );
  });

  test('a key that is not UTF-8 can still be hashed and printed', () => {
    const type = typeIn('@final struct T { @key string<3> s; };');
    const value = type.decode(unhex('00010000 04000000 e9e9e900'));
    expect(type.toJson(codecOf(type).keyValue(value))).toEqual({ s: '\ufffd'.repeat(3) });
    expect(type.keyHash(value)).toHaveLength(16);
  });
});

describe('limits', () => {
  const Chain = typeIn('struct T; @final struct T { @optional @external T next; };');
  const chain = (links: number) => `00070000${'01'.repeat(links - 1)}00`;

  test('nesting', () => {
    expect(Chain.toJson(Chain.decode(unhex(chain(1000))))).toHaveProperty('next.next');
    expect(refusal(Chain, chain(100_000)).message).toMatch(/^.{1,500}maxDepth/);
    expect(refusal(typeSupport(Chain, { maxDepth: 2 }), chain(3)).path).toBe('next.next');
    expect(refusal(typeSupport(Chain, { maxDepth: 1e6 }), chain(500_000)).reason).toMatch(/too large/);
  });

  test('values that take no bytes', () => {
    const empties = typeIn('@final struct E {}; @final struct T { sequence<E> all; };');
    expect(empties.decode(unhex('00010000 02000000'))).toEqual({ all: [{}, {}] });
    expect(refusal(empties, '00010000 ffffffff').reason).toMatch(/maxImpliedValues/);
    expect(refusal(typeSupport(empties, { maxImpliedValues: 10 }), '00010000 ff000000').path).toBe('all');

    const grown = typeIn('@appendable struct T { long a; double b[100000000]; };');
    expect(refusal(grown, '00090000 04000000 01000000')).toMatchObject({ path: 'b' });

    let doubling = t.struct('Leaf', [], { extensibility: 'final' });
    for (let level = 0; level < 60; level++) {
      const members = [
        { name: 'a', type: doubling },
        { name: 'b', type: doubling },
      ];
      doubling = t.struct(`Level${level}`, members, { extensibility: 'final' });
    }
    expect(refusal(typeSupport(doubling), '00010000').reason).toMatch(/maxImpliedValues/);
  });

  test('a collection that contains itself', () => {
    const endless = { kind: 'sequence', bound: 0 };
    endless.element = endless;
    expect(refusal(typeSupport(endless), '00010000 00000000').reason).toMatch(/64 collections/);
    expect(() => typeSupport(endless).encode([])).toThrow(/64 collections/);
  });
});

describe('what other writers may choose', () => {
  const type = typeIn(
    '@mutable struct T { @id(1) short a; @id(2) sequence<long> b; @id(3) @optional double c; };',
  );
  const value = { a: 7, b: Int32Array.of(5) };

  test.each([
    ['LC 4 throughout', '000b0000 1c000000 01000040 02000000 07000000 02000040 08000000 01000000 05000000'],
    ['another order, LC 6', '000b0002 12000000 02000060 01000000 05000000 01000010 07000000'],
    ['LC 3 for a sequence', '000b0002 12000000 02000030 01000000 05000000 01000010 07000000'],
    [
      'unknown members of each LC',
      `000b0002 6a000000 09000000 ff000000 09000010 ffff0000 09000020 ffffffff 09000030 ffffffff ffffffff
      09000040 01000000 ff000000 09000050 01000000 ff000000 09000060 01000000 ffffffff 09000070 00000000 09000000 ff000000
      02000060 01000000 05000000 01000010 07000000`,
    ],
    ['short headers with exact lengths', '00030000 01000200 07000000 02000800 01000000 05000000 023f0000'],
    ['short headers, big-endian', '00020000 00020008 00000001 00000005 40010004 00070000 7f020000'],
    [
      'vendor and ignored parameters',
      '00030000 01000200 07000000 01800400 ffffffff 037f0400 ffffffff 02000800 01000000 05000000 023f0000',
    ],
    [
      'an absent optional of length 0',
      '00030000 03000000 01000200 07000000 02000800 01000000 05000000 023f0000',
    ],
    ["RTPS's sentinel", '00030000 01000200 07000000 02000800 01000000 05000000 01000000'],
  ])('%s', (_, payload) => {
    expect(type.decode(unhex(payload))).toStrictEqual(value);
  });

  test.each([
    '000b0000 08000000 090000a0 00000000',
    '00030000 09400400 00000000 023f0000',
    '00030000 017f0800 09000040 00000000 023f0000',
  ])('an unknown member that must be understood: %s', (payload) => {
    expect(refusal(type, payload).reason).toMatch(/id 9 must be understood/);
  });

  test('a short header before an optional of a final struct, whose value is aligned from its own start', () => {
    const optional = typeIn('@final struct T { @optional double a; @optional long b; double c; };');
    const payload = '00010000 00000800 00000000 0000f03f 01000000 00000000 00000040';
    expect(optional.decode(unhex(payload))).toStrictEqual({ a: 1, c: 2 });
  });
});

describe('evolution', () => {
  test('the padding count keeps an added octet from being read out of the padding', () => {
    const older = typeIn('@appendable struct T { long a; octet b; };');
    const newer = typeIn('@appendable struct T { long a; octet b; @default(9) octet c; };');
    expect(hex(older.encode({ a: 1, b: 2 }, { encoding: 'xcdr1' }))).toBe('000100030100000002000000');
    for (const format of formats)
      expect(newer.decode(older.encode({ a: 1, b: 2 }, format))).toEqual({ a: 1, b: 2, c: 9 });
  });

  test('padding that an XCDR1 writer did not count is not a truncated member', () => {
    const newer = typeIn('@appendable struct T { octet a; double b; string c; };');
    expect(newer.decode(unhex('00010000 02000000'))).toEqual({ a: 2, b: 0, c: '' });
    expect(refusal(newer, '00010000 02000000 00000000 00000000').path).toBe('b');
    expect(refusal(newer, '00010000').path).toBe('a');
  });

  test('each appendable level has a DHEADER, as have sequences of all but primitives', () => {
    const type = typeIn(`enum E { X }; @appendable struct I { octet o; };
      @appendable struct T { I i; sequence<E> e; sequence<long> l; };`);
    expect(hex(type.encode({ i: { o: 1 }, e: ['X'], l: [2] }))).toBe(
      hex(unhex('00090000 1c000000 01000000 01000000 08000000 01000000 00000000 01000000 02000000')),
    );
  });

  test.each(['appendable', 'mutable'])(
    'a member that a %s writer lacks gets a fresh default',
    (extensibility) => {
      const older = typeIn(`@${extensibility} struct T { long a; };`);
      const newer = typeIn(`enum E { X, @default_literal Y };
      @${extensibility} struct T { long a; E e; @default("hi") string s; @default(5) int64 n; long m[2]; @optional @default(1) long o; };`);
      for (const format of formats) {
        const value = newer.decode(older.encode({ a: 1 }, format));
        expect(value).toStrictEqual({ a: 1, e: 'Y', s: 'hi', n: 5n, m: new Int32Array(2) });
        value.m[0] = 1;
      }
    },
  );

  test.each([
    ['appendable', formats.slice(2)],
    ['mutable', formats],
  ])('a case that only one %s union has', (extensibility, usable) => {
    const frame = 'struct T { U u; long after; };';
    const older = typeIn(`@${extensibility} union U switch (long) { case 1: long a; }; @final ${frame}`);
    const newer = typeIn(
      `@${extensibility} union U switch (long) { case 1: long a; case 2: string b; }; @final ${frame}`,
    );
    for (const format of usable) {
      expect(older.decode(newer.encode({ u: { $d: 2, b: 'xyz' }, after: 3 }, format))).toStrictEqual({
        u: { $d: 2 },
        after: 3,
      });
      expect(newer.decode(older.encode({ u: { $d: 2 }, after: 3 }, format))).toStrictEqual({
        u: { $d: 2, b: '' },
        after: 3,
      });
    }
  });

  test('bits without a name are left out of a bitmask', () => {
    expect(typeIn('bitmask T { A, B };').decode(unhex('00010000 06000080'))).toEqual(['B']);
  });
});

describe('try_construct', () => {
  const writerTypes = 'enum E { A, B, C }; struct I { string s; long n; };';
  const readerTypes = 'enum E { A, B }; struct I { string<2> s; long n; };';

  function read(written: string, declared: string, m: unknown) {
    const results = ['final', 'mutable'].flatMap((extensibility) => {
      const writer = typeIn(`${writerTypes} @${extensibility} struct T { ${written} m; long after; };`);
      const reader = typeIn(`${readerTypes} @${extensibility} struct T { ${declared} m; long after; };`);
      return formats.map((format) =>
        reader.toJson(reader.decode(writer.encode(writer.fromJson({ m, after: 7 }), format))),
      );
    });
    for (const result of results) expect(result).toEqual({ m: results[0].m, after: 7 });
    return results[0].m;
  }

  test.each([
    ['string', '@try_construct(TRIM) string<4>', 'abcdef', 'abcd'],
    ['string', '@try_construct(TRIM) string<4>', 'abc€', 'abc'],
    ['string', '@try_construct(USE_DEFAULT) string<4>', 'abcdef', ''],
    ['string', '@try_construct(USE_DEFAULT) string<4>', 'abcd', 'abcd'],
    ['string', '@try_construct @default("none") string<4>', 'abcdef', 'none'],
    ['wstring', '@try_construct(TRIM) wstring<2>', 'a🚚b', 'a'],
    ['sequence<double>', '@try_construct(TRIM) sequence<double, 2>', [1, 2, 3], [1, 2]],
    ['sequence<string>', '@try_construct(TRIM) sequence<string, 1>', ['a', 'b'], ['a']],
    ['sequence<string>', '@try_construct(TRIM) sequence<string<1>, 1>', ['a', 'too long'], ['a']],
    ['sequence<string>', '@try_construct sequence<string<1>, 5>', ['a', 'bb'], []],
    ['sequence<string>', 'sequence<@try_construct(TRIM) string<1> >', ['a', 'bb'], ['a', 'b']],
    ['sequence<E>', 'sequence<@try_construct E>', ['C', 'B'], ['A', 'B']],
    ['map<long, long>', '@try_construct(TRIM) map<long, long, 1>', { 1: 2, 3: 4 }, { 1: 2 }],
    [
      'map<long, string>',
      '@try_construct(TRIM) map<long, string<1>, 1>',
      { 1: 'a', 3: 'too long' },
      { 1: 'a' },
    ],
    ['E', '@try_construct E', 'C', 'A'],
    ['I', '@try_construct I', { s: 'abc', n: 5 }, { s: '', n: 0 }],
  ])('%s read as %s: %j', (written, declared, value, expected) => {
    expect(read(written, declared, value)).toEqual(expected);
  });

  test.each([
    ['string', 'string<4>', 'abcde', /at m: 5 bytes exceed the bound of 4/],
    ['sequence<long>', 'sequence<long, 1>', [1, 2], /at m: 2 elements exceed/],
    ['map<long, long>', 'map<long, long, 1>', { 1: 2, 3: 4 }, /at m: 2 entries exceed/],
    ['sequence<E>', 'sequence<E>', ['A', 'C'], /at m\[1\]: no enumerator of E has the value 2/],
    [
      'sequence<string>',
      '@try_construct(TRIM) sequence<string<1>, 1>',
      ['bb', 'a'],
      /at m\[0\]: the element does not fit/,
    ],
  ])('%s read as %s is discarded', (written, declared, value, message) => {
    expect(() => read(written, declared, value)).toThrow(message);
  });

  test('an unknown discriminator', () => {
    const writer = typeIn('enum E { A, B, C }; union T switch (E) { case A: long a; case C: string c; };');
    const reader = typeIn('enum E { A, B }; union T switch (@try_construct E) { case A: long a; };');
    expect(reader.decode(writer.encode({ $d: 'C', c: 'xyz' }))).toEqual({ $d: 'A', a: 0 });
  });

  test('a malformed member is not excused', () => {
    expect(
      refusal(typeIn('@final struct T { @try_construct string<2> s; };'), '00010000 09000000 61000000').path,
    ).toBe('s');
  });
});

describe('memory', () => {
  const type = typeIn('@final struct T { sequence<float> numbers; };');

  test.each([0, 1, 16, 17, 32, 33, 200, 1024, 1025, 100_000])(
    '%i numbers are copied, whatever their alignment',
    (length) => {
      const numbers = Float32Array.from({ length }, (_, index) => index);
      const payload = type.encode({ numbers });
      const values = [
        type.decode(payload),
        readInPlace(type, payload),
        type.decode(type.encode({ numbers }, { endian: 'be' })),
      ];
      payload.fill(0xff);
      type.decode(type.encode({ numbers: numbers.map(() => -1) }));
      for (const value of values)
        expect(Buffer.from(value.numbers.slice().buffer).equals(Buffer.from(numbers.buffer))).toBe(true);
    },
  );

  test('a long sequence is a view of bytes that may be borrowed', () => {
    const bytes = Buffer.from(type.encode({ numbers: new Float32Array(5000) }));
    const read = (borrow: boolean) =>
      codecOf(type).read(bytes, viewOf(bytes), 0, bytes.length, borrow).numbers.buffer;
    expect([read(true) === bytes.buffer, read(false) === bytes.buffer]).toEqual([true, false]);
  });
});
