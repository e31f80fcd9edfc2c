import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { codecOf, EncodeError } from '../index.js';
import { hex, readInPlace, typeIn, unhex, writeInPlace } from '../testing/helpers.js';

const md5 = (text: string) => createHash('md5').update(unhex(text)).digest('hex');
const padded = (text: string) => hex(unhex(text)).padEnd(32, '0');

test('a key-only payload follows the declaration, and the hash the ids', () => {
  const type = typeIn(
    '@appendable struct T { @id(2) @key short b; @id(9) @default(4) long other; @id(1) @key long a; };',
  );
  const payload = writeInPlace(type, { a: 1, b: 2 }, 'xcdr2', 'keySerializer');
  expect(hex(payload)).toBe('00090000080000000200000001000000');
  expect(readInPlace(type, payload, 'readKey')).toStrictEqual({ b: 2, other: 4, a: 1 });
  expect(hex(type.keyHash({ a: 1, b: 2 }))).toBe(padded('00000001 0002'));
});

test.each([
  ['@key sequence<long, 3> k;', [1], padded('00000001 00000001')],
  ['@key sequence<long, 4> k;', [1], md5('00000001 00000001')],
  ['@key wstring<6> k;', 'a', padded('00000002 0061')],
  ['@key octet k[17];', Array(17).fill(0), md5('00'.repeat(17))],
  ['@key E k[2];', ['B', 'A'], padded('00000008 00000001 00000000')],
  ['@key U k;', { $d: 1, text: 'not in the key' }, padded('0001')],
  ['long k;', 5, padded('')],
])('the hash of %s', (member, k, expected) => {
  const type = typeIn(
    `enum E { A, B }; union U switch (short) { case 1: string text; }; struct T { ${member} };`,
  );
  expect(hex(type.keyHash({ k }))).toBe(expected);
});

test('keys of a base and of a derived struct count together', () => {
  const type = typeIn('struct B { @key short a; }; struct T : B { @key short b; };');
  expect(hex(type.keyHash({ a: 1, b: 2 }))).toBe(padded('0001 0002'));
});

test('a union is keyed by its discriminator', () => {
  const type = typeIn('@final union T switch (@key long) { case 1: string text; };');
  const key = readInPlace(
    type,
    writeInPlace(type, { $d: 1, text: 'x' }, 'xcdr1', 'keySerializer'),
    'readKey',
  );
  expect([key, hex(type.keyHash(key))]).toEqual([{ $d: 1, text: '' }, padded('00000001')]);
});

test("other vendors' hashes follow the standard one", () => {
  const type = typeIn('@final struct T { @id(2) @key string name; @id(1) @key octet n; };');
  const hashes = codecOf(type).keyHashes({ name: 'a', n: 7 }).map(hex);
  expect(hashes).toEqual([
    md5('07000000 00000002 6100'),
    padded('07000000 00000002 6100'),
    md5('00000002 6100 07'),
    padded('00000002 6100 07'),
  ]);
});

describe('instance keys', () => {
  const codecFor = (members: string) => codecOf(typeIn(`struct T { ${members} long other; };`));

  test('are equal for the forms that a key may be given in', () => {
    expect(codecFor('@key int64 k;').instanceKey({ k: 5 })).toBe(5n);
    expect(codecFor('@key string k;').instanceKey({ k: 'a' })).toBe('a');
    expect(codecFor('').instanceKey({ other: 1 })).toBe(0);
    const float = codecFor('@key float k;');
    expect(float.instanceKey({ k: 0.1 })).toBe(float.instanceKey({ k: Math.fround(0.1) }));
    const bytes = codecFor('@key octet k[2];');
    expect(bytes.instanceKey({ k: [1, 2], other: 1 })).toBe(
      bytes.instanceKey({ k: Uint8Array.of(1, 2), other: 2 }),
    );
  });

  test('differ for different keys', () => {
    const codec = codecFor('@key string a; @key string b;');
    const long = 'x'.repeat(5000);
    const keys = [
      ['ab', 'c'],
      ['a', 'bc'],
      ['', 'abc'],
      [long, 'a'],
      [long, 'b'],
    ].map(([a, b]) => codec.instanceKey({ a, b }));
    expect(new Set(keys).size).toBe(5);
  });

  test('are refused for a key that is missing', () => {
    for (const value of [{}, null, { k: 'text' }])
      expect(() => codecFor('@key long k;').instanceKey(value)).toThrow(EncodeError);
  });

  test('keyValue shares nothing with the sample', () => {
    const sample = { k: Uint8Array.of(1, 2), other: 3 };
    const key = codecFor('@key octet k[2];').keyValue(sample);
    sample.k[0] = 9;
    expect(key).toStrictEqual({ k: Uint8Array.of(1, 2), other: 0 });
  });
});
