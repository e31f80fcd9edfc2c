import { expect, test } from 'vitest';
import { codecOf } from '../../xtypes/index.js';
import { parseIdl } from '../index.js';
import { errorsOf, membersOf } from '../testing/helpers.js';

test.each([
  ['long', '1 + 2 * 3 - 8 / 3 % 5', 5],
  ['long', '1 << 4 | 0x0F & 013 ^ 1', 26],
  ['long', '-7 / 2', -3],
  ['long', '~0', -1],
  ['unsigned short', '~1', 65534],
  ['unsigned long long', '0xFFFFFFFFFFFFFFFF', 2n ** 64n - 1n],
  ['long long', '-9223372036854775808', -(2n ** 63n)],
  ['double', '1 / 4.0 + .5e1', 5.25],
  ['float', '2', 2],
  ['boolean', 'TRUE', true],
  ['char', '65', 'A'],
  ['char', "'\\x41'", 'A'],
  ['wchar', "L'\\u20ac'", '€'],
  ['string', '"a\\tb" "\\101\\xc3\\xa9"', 'a\tbAé'],
])('const %s = %s', (type, expression, value) => {
  expect(parseIdl(`const ${type} X = ${expression};`).constants.get('X')).toBe(value);
});

test('member ids continue from the member before, and from the base', () => {
  const types = parseIdl(`
    @mutable struct A { long a; @id(10) long b; long c; }; struct B : A { long d; @hashid long color; long e; };
    @autoid module m { struct H { long color; @id(1) long n; }; @autoid(SEQUENTIAL) struct S { long color; }; };
    union U switch (long) { case 1: long a; }; @mutable union M switch (long) { case 1: long a; };`);
  const ids = (name: string) => membersOf(types, name).map(({ id }) => id);
  expect(['A', 'B', 'm::H', 'm::S', 'U', 'M'].map(ids)).toEqual([
    [0, 10, 11],
    [12, 0x0fa5dd70, 0x0fa5dd71],
    [0x0fa5dd70, 1],
    [0],
    [0],
    [1],
  ]);
  expect(types.type('B')).toMatchObject({ extensibility: 'mutable' });
});

test('the default extensibility is an option', () => {
  const kinds = (defaultExtensibility?: 'final' | 'mutable') => {
    const types = parseIdl('enum E { X }; struct A { E e; };', { defaultExtensibility });
    return types.names.map((name) => (types.type(name) as { extensibility: string }).extensibility);
  };
  expect([kinds(), kinds('final'), kinds('mutable')]).toEqual([
    ['appendable', 'appendable'],
    ['final', 'final'],
    ['appendable', 'mutable'],
  ]);
});

test('@default_nested yields to @topic, and @non_serialized members are not in the type', () => {
  const types = parseIdl(
    '@default_nested module m { struct A { @non_serialized long x; }; @topic struct B {}; };',
  );
  expect(types.type('m::A')).toMatchObject({ nested: true, members: [] });
  expect(types.type('m::B')).not.toHaveProperty('nested');
});

test('names resolve from the inside out, in reopened modules', () => {
  const types = parseIdl(
    'typedef long T; module m { typedef short T; }; module m { module n { struct A { T a; ::T b; m::T c; }; }; };',
  );
  expect(membersOf(types, 'm::n::A').map(({ type }) => (type as { name: string }).name)).toEqual([
    'm::T',
    'T',
    'm::T',
  ]);
  expect(() => types.get('A')).toThrow("did you mean 'm::n::A'?");
  expect(types.get('::m::n::A')).toBe(types.get('m/n/A'));
});

test("a member takes its typedef's default", () => {
  const types = parseIdl('@default(3) typedef long T; struct A { T a; @default(0) T b; };');
  expect(types.get('A').create()).toEqual({ a: 3, b: 0 });
});

test('a mutable union may give a member the id 0, as in OpenDDS', () => {
  const types = parseIdl('@mutable union U switch (long) { case 1: @id(0) string s; };');
  const value = { $d: 1, s: 'x' };
  expect(types.get('U').decode(types.get('U').encode(value))).toEqual(value);
  expect(types.warnings).toHaveLength(1);
});

test('a message sees its ROS 2 constants', () => {
  const types = parseIdl('module A_Constants { const long N = 4; }; struct A { string<N> s; };');
  expect(membersOf(types, 'A')[0].type).toEqual({ kind: 'string', bound: 4 });
});

test('a flag hides no type', () => {
  const types = parseIdl('struct Pose {}; module m { bitmask Parts { Pose }; struct A { Pose p; }; };');
  expect(membersOf(types, 'm::A')[0].type).toBe(types.type('Pose'));
});

// The complete hashes that idlc of Cyclone DDS gives, in 0.10.2 and in its development head alike.
test.each([
  [
    'const short N = 5; @final struct L2 { @range(min = -N, max = N * 2) long a; };',
    '7a11e0431c5df22e33cd34beb0fe',
  ],
  ['const float F = 1.5; @final struct L3 { @min(F) @max(2.5) double a; };', '82993052b4ad73235c33d77a28e7'],
  ['const uint64 U = 7; @final struct L4 { @max(U) uint64 a; };', 'dc35736bcd8c3578cf143f5861f1'],
  [
    'const octet B = 3; @final struct L6 { @min(0) @max(10) float a; @max(B) octet b; };',
    '761ff49f67119ed4ec608e20360f',
  ],
  ['@autoid(HASH) module h { @mutable struct H1 { long a; }; };', '7ad413f3b9e73a919976d39ac86d'],
  [
    '@mutable @autoid(HASH) struct B1 { long a; }; @mutable struct B2 : B1 { long b; };',
    '3ecb388f39a87f19b356696c42c8',
  ],
  [
    '@default_nested module m { @final struct N1 { long a; }; @topic @final struct N2 { N1 a; }; };',
    'f11c49f765e7ff87313041e70d56',
  ],
])('%s hashes as in Cyclone DDS', (text, hash) => {
  const types = parseIdl(text);
  expect(types.get(types.names.at(-1)!).typeIds.complete).toBe(hash);
});

test.each([
  ['@final @data_representation(XCDR2)', ['xcdr2'], 7],
  ['@appendable @data_representation(XCDR1 | XML)', ['xcdr1'], 1],
  ['@final @data_representation(XCDR1 | XCDR2)', ['xcdr1', 'xcdr2'], 1],
])('%s leaves writers %j', (annotations, encodings, encapsulation) => {
  const type = parseIdl(`${annotations} struct A { long x; };`).get('A');
  expect([codecOf(type).encodings, type.encode({ x: 1 })[1]]).toEqual([encodings, encapsulation]);
});

test('a discriminator may have a default', () => {
  const types = parseIdl(
    'union U switch (@default(2) long) { case 0: long a; case 2: @default(7) short b; };',
  );
  expect(types.get('U').create()).toEqual({ $d: 2, b: 7 });
});

test.each([
  ['struct A { long x; short x; };', "redefinition of 'x'"],
  ['struct A { long x; short X; };', 'differ by more than case'],
  ['struct A { long x; }; struct B : A { long x; };', "redefinition of 'x'"],
  ['struct Ab {}; struct AB {};', 'differ by more than case'],
  ['enum A { X }; enum B { X };', "redefinition of 'X'"],
  ['typedef long T; typedef long T;', "redefinition of 'T'"],
  ['module m { struct A {}; }; struct m {};', "redefinition of 'm'"],
  ['struct A; union A switch (long) { case 1: long x; };', "redefinition of 'A'"],
  ['struct struct {};', 'is a keyword'],
  ['struct A { @id(1) long x; @id(0) long y; long z; };', 'duplicate member id 1'],
  ['struct A { long x; }; struct B : A { @id(0) long y; };', 'duplicate member id 0'],
  ['struct A { @id(0x10000000) long x; };', 'out of range for @id'],
  ['struct A { @id(1) @hashid long x; };', 'both @id and @hashid'],
  ['struct A { @key @optional long x; };', 'cannot be @optional'],
  ['struct A { @id long x; };', '@id needs a value'],
  ['@key struct A {};', 'not to this struct'],
  ['@final @mutable struct A {};', 'both final and mutable'],
  ['@extensibility(FLEXIBLE) struct A {};', 'takes FINAL, APPENDABLE, MUTABLE'],
  ['@final struct A {}; @mutable struct B : A {};', 'must agree'],
  ['enum E { X }; struct B : E {};', 'can extend only a struct'],
  ['struct A : A {};', 'incomplete'],
  ['struct A { A a[2]; };', 'incomplete'],
  ['struct A; struct B { sequence<A> a; };', 'never defined'],
  ['const long N = 1; struct A { N n; };', 'not a type'],
  ['module m { struct Pose {}; }; struct A { m::Psoe p; };', "did you mean 'm::Pose'?"],
  ['module m { struct Pose {}; }; struct A { Pose p; };', "did you mean 'm::Pose'?"],
  ['struct A { int x; };', "did you mean 'long'?"],
  ['struct A { long x[0]; };', 'out of range for an array size'],
  ['struct A { string<-1> x; };', 'out of range for a bound'],
  ['struct A { long x[1.5]; };', 'expected an integer'],
  ['struct A { @default(256) octet x; };', 'out of range'],
  ['struct A { @range(min = 2, max = 1) long x; };', 'above the maximum'],
  ['struct A { @max(1) @default(2) long x; };', "outside the member's range"],
  ['struct A { long x; };\n#pragma keylist A y', "no member 'y'"],
  ['union U switch (long) { case 1: long a; case 2 - 1: long b; };', 'duplicate case label 1'],
  ['union U switch (long) { default: long a; default: long b; };', "duplicate label 'default'"],
  ['union U switch (octet) { case 256: long a; };', 'out of range'],
  ['union U switch (float) { case 1: long a; };', "cannot switch on 'float'"],
  ['union U switch (long) {};', 'at least one case'],
  ['enum E { X }; enum F { Y }; union U switch (E) { case Y: long a; };', "found 'Y' of enum 'F'"],
  ['enum E { @value(1) X, @value(1) Y };', 'duplicate enumerator value 1'],
  ['@bit_bound(4) enum E { @value(16) X };', 'out of range for an enum of 4 bits'],
  ['@bit_bound(33) enum E { X };', 'out of range for @bit_bound'],
  ['@bit_bound(8) bitmask B { @position(8) X };', 'does not fit'],
  ['bitmask B { X, @position(0) Y };', 'duplicate position 0'],
  ['bitset B { bitfield<60> a; bitfield<5> b; };', 'holds 64 bits'],
  ['bitset B { bitfield<9, octet> a; };', 'cannot hold 9 bits'],
  ['const short X = 32768;', "32768 is out of range for 'short' (-32768 to 32767)"],
  ['const unsigned long X = -1;', 'out of range'],
  ['const float X = 1e39;', 'out of range'],
  ['const long X = 1 / 0;', 'division by zero'],
  ['const long X = 1 << 64;', 'out of range for a shift'],
  ['const long X = 1.5;', 'found a floating-point number'],
  ['const long X = 08;', 'octal'],
  ['const long X = X;', "unknown constant 'X'"],
  ['const string<2> X = "abc";', 'exceeds the bound'],
  ['@annotation N { long size; }; @N(sise = 1) struct A {};', "no parameter 'sise'"],
  ['@annotation N { long size; }; @N(size = "a") struct A {};', 'found a string'],
])('refuses %s', (text, message) => {
  expect(errorsOf(text)).toEqual([expect.stringContaining(message)]);
});
