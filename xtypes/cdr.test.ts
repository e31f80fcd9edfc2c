import { expect, test } from 'vitest';
import { CdrReader, CdrWriter, DecodeError } from './index.js';
import { hex, unhex } from './testing/helpers.js';

test.each([
  [{}, '01 00 feff 00000000 0300000000000000 03000000 c3a900 00 01000000 09'],
  [{ littleEndian: false, maxAlign: 4 }, '01 00 fffe 0000000000000003 00000003 c3a900 00 00000001 09'],
])('writes and reads with %j', (options, expected) => {
  const writer = new CdrWriter(options).bool(true).i16(-2).u64(3n).string('é');
  expect(hex(writer.delimited(() => writer.u8(9)).finish())).toBe(hex(unhex(expected)));
  const reader = new CdrReader(unhex(`ff ${expected}`), { ...options, offset: 1 });
  const values = [
    reader.bool(),
    reader.i16(),
    reader.u64(),
    reader.string(),
    reader.delimited(() => reader.u8()),
  ];
  expect([values, reader.remaining]).toEqual([[true, -2, 3n, 'é', 9], 0]);
});

test('the writer grows', () => {
  const reader = new CdrReader(new CdrWriter().octets(new Uint8Array(1000).fill(7)).f64(0.5).finish());
  expect([reader.octets(), reader.f64()]).toEqual([new Uint8Array(1000).fill(7), 0.5]);
});

test('the reader stays within its end and its DHEADER', () => {
  expect(() => new CdrReader(unhex('ffffffff 00')).string()).toThrow(DecodeError);
  expect(() => new CdrReader(unhex('01020304'), { end: 3 }).u32()).toThrow(DecodeError);
  const reader = new CdrReader(unhex('02000000 0100 0200'));
  expect(() => reader.delimited(() => reader.u32())).toThrow(DecodeError);
  expect(reader.u16()).toBe(2);
});
