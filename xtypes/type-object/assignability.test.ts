import { describe, expect, it } from 'vitest';
import { parseIdl } from '../../idl-compiler/index.js';
import { explainUnassignable } from './index.js';
import { asFetched } from './testing/fetched.js';

const typeOf = (idl) => parseIdl(idl).type('T');
const explain = (reader, writer, rules) => explainUnassignable(typeOf(reader), typeOf(writer), rules);
const struct = (members, before = '') => `${before} @appendable struct T { ${members} };`;
const mutable = (members, before = '') => `${before} @mutable struct T { ${members} };`;
const union = (kind, cases) => struct('U u;', `@${kind} union U switch (long) { ${cases} };`);

describe('explainUnassignable', () => {
  it.each([
    [struct('long a;'), struct('short a;'), "member 'a' is int16 for the writer and int32 for the reader"],
    [struct('octet a;'), struct('uint8 a;'), "member 'a' is uint8 for the writer and byte"],
    [struct('string a;'), struct('wstring a;'), "member 'a' is wstring"],
    [struct('long a[2];'), struct('long a[3];'), "member 'a' is int32[3] for the writer and int32[2]"],
    [struct('map<long, long> a;'), struct('map<string, long> a;'), "member 'a[key]' is string"],
    [struct('long a;'), struct('long b;'), "member 'b' of the writer is called 'a' by the reader"],
    [
      struct('@id(1) long a; @id(2) long b;'),
      struct('@id(2) long b; @id(1) long a;'),
      "'a' (id 1) of the reader stands",
    ],
    [
      mutable('@id(1) long a; long b;'),
      mutable('@id(5) long a; @id(2) long b;'),
      "member 'a' has id 5 for the writer",
    ],
    [mutable('@id(1) long a;'), mutable('@id(2) long b;'), 'no member in common'],
    [
      struct('@key long a; long b;'),
      struct('@key long a; @key long b;'),
      "member 'b' is a key for the writer",
    ],
    [
      struct('long a;'),
      struct('long a; @must_understand long b;'),
      "member 'b' is in the writer's type only",
    ],
    [
      '@final struct T { long a; };',
      struct('long a;'),
      'is appendable for the writer and final for the reader',
    ],
    [
      struct('sequence<P> p;', '@final struct P { float x; };'),
      struct('sequence<P> p;', '@final struct P { float x; float y; };'),
      "member 'p[].y' is in the writer's type only, and 'p[]' is final",
    ],
    [
      struct('P p;', '@final struct P { string<4> s; };'),
      struct('P p;', '@final struct P { string s; };'),
      "member 'p' holds a final type",
    ],
    [
      struct('@key K k;', '@appendable struct K { string<4> s; };'),
      struct('@key K k;', '@appendable struct K { string<8> s; };'),
      "member 'k.s' is string<8> for the writer and string<4> for the reader, and a key",
    ],
    [
      struct('@key E e;', 'enum E { A };'),
      struct('@key E e;', 'enum E { A, B };'),
      'has B for the writer only',
    ],
    [
      struct('E e;', 'enum E { A, B };'),
      struct('E e;', 'enum E { B, A };'),
      'has B = 0 for the writer and B = 1',
    ],
    [
      struct('E e;', '@bit_bound(8) enum E { A };'),
      struct('E e;', 'enum E { A };'),
      '32 bits wide for the writer',
    ],
    [struct('uint16 m;'), struct('M m;', 'bitmask M { A };'), "member 'm' is bitmask M for the writer"],
    [
      struct('B b;', 'bitset B { bitfield<3> x; };'),
      struct('B b;', 'bitset B { bitfield<4> x; };'),
      'other bitfields',
    ],
    [
      union('final', 'case 1: long a;'),
      union('final', 'case 1: long a; case 2: long b;'),
      "case 2 of member 'u.b'",
    ],
    [
      union('appendable', 'case 1: long a;'),
      union('appendable', 'case 2: long a;'),
      'no case label in common',
    ],
    [
      union('appendable', 'case 1: long a; default: string b;'),
      union('appendable', 'case 1: long a; case 2: long b;'),
      "member 'u.b' is int32 for the writer and string",
    ],
  ])('refuses %s from %s', (reader, writer, reason) => {
    expect(explain(reader, writer)).toContain(reason);
  });

  it.each([
    [struct('uint32 m;'), struct('M m;', 'bitmask M { A };')],
    [struct('long a;'), struct('long a; @optional @must_understand long b;')],
    [struct('K k;', 'struct K { long a; };'), struct('K k;', 'struct K { long a; @key long b; };')],
    [mutable('P p;', '@final struct P { string<4> s; };'), mutable('P p;', '@final struct P { string s; };')],
    [
      union('appendable', 'case 1: long a;'),
      union('appendable', 'case 1: case 2: long a; default: string b;'),
    ],
  ])('accepts %s from %s, and the reverse', (a, b) => {
    expect([explain(a, b), explain(b, a)]).toEqual([undefined, undefined]);
  });

  it.each([
    [{ allowTypeCoercion: false }, struct('long a;'), struct('long a; long b;'), "'b'"],
    [{ allowTypeCoercion: false }, struct('string a;'), struct('string<4> a;'), "'a'"],
    [{ ignoreStringBounds: false }, struct('string<4> a;'), struct('string a;'), 'ignoreStringBounds'],
    [
      { ignoreSequenceBounds: false },
      struct('sequence<long, 2> a;'),
      struct('sequence<long, 3> a;'),
      'ignoreSequenceBounds',
    ],
    [
      { preventTypeWidening: true },
      struct('long a; long b;'),
      struct('long a;'),
      "'b' is in the reader's type only",
    ],
    [
      { xcdr1: true },
      struct('P p;', 'struct P { long a; };'),
      struct('P p;', 'struct P { long a; long b; };'),
      'XCDR1',
    ],
  ])('is stricter under %o', (rules, reader, writer, reason) => {
    expect(explain(reader, writer)).toBeUndefined();
    expect(explain(reader, writer, rules)).toContain(reason);
  });

  it.each([
    [{ layoutOnly: true }, union('final', 'case 1: long a;'), union('final', 'case 1: @id(1) long a;')],
    [{ ignoreMemberNames: true }, struct('long a;'), struct('long b;')],
    [{ dialect: 'cyclone-0.10' }, struct('int8 a; uint8 b;'), struct('char a; octet b;')],
    [
      { layoutOnly: true },
      struct('E e;', '@final enum E { A };'),
      struct('E e;', '@appendable enum E { A };'),
    ],
  ])('is looser under %o', (rules, reader, writer) => {
    expect(explain(reader, writer)).toBeDefined();
    expect(explain(reader, writer, rules)).toBeUndefined();
  });

  it('compares recursive types, and finds a difference beyond the cycle', () => {
    const tree = (leaf) =>
      `struct T; struct L { ${leaf} sequence<T> more; }; struct T { sequence<L> leaves; };`;
    expect(explain(tree('long v;'), tree('long v;'))).toBeUndefined();
    expect(explain(tree('long v;'), tree('float v;'))).toContain("member 'leaves[].v'");
  });

  it("names the member from our own type when the peer's is minimal", () => {
    const theirs = asFetched(typeOf(struct('long a; short speed;')), 'minimal');
    const ours = typeOf(struct('long a; long speed;'));
    expect(explainUnassignable(ours, theirs)).toContain("member 'speed'");
    expect(explainUnassignable(theirs, ours)).toContain("member 'speed'");
  });
});
