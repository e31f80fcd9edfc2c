/** The four types that need no definition (XTypes 1.2 §7.6.4 and Annex E). */
import { t } from './builder.js';
import { typeSupport } from './support.js';
import type { TypeSupport } from './type-support.js';

type BytesInput = Uint8Array | readonly number[];

const key = { name: 'key', type: t.string(), key: true };
const text = { name: 'value', type: t.string() };
const bytes = { name: 'value', type: t.alias('DDS::ByteSeq', t.sequence(t.byte)) };

/** `DDS::String`: a string of any length. */
export type BuiltinString = { value: string };
/** The type support of `DDS::String`. */
export const BuiltinString: TypeSupport<BuiltinString> = typeSupport(t.struct('DDS::String', [text]));

/** `DDS::KeyedString`: a string under a key. */
export type BuiltinKeyedString = { key: string; value: string };
/** The type support of `DDS::KeyedString`. */
export const BuiltinKeyedString: TypeSupport<BuiltinKeyedString> = typeSupport(
  t.struct('DDS::KeyedString', [key, text]),
);

/** `DDS::Bytes`: any number of bytes. */
export type BuiltinBytes = { value: Uint8Array };
/** The type support of `DDS::Bytes`. */
export const BuiltinBytes: TypeSupport<BuiltinBytes, { value: BytesInput }> = typeSupport(
  t.struct('DDS::Bytes', [bytes]),
);

/** `DDS::KeyedBytes`: bytes under a key. */
export type BuiltinKeyedBytes = { key: string; value: Uint8Array };
/** The type support of `DDS::KeyedBytes`. */
export const BuiltinKeyedBytes: TypeSupport<BuiltinKeyedBytes, { key: string; value: BytesInput }> =
  typeSupport(t.struct('DDS::KeyedBytes', [key, bytes]));
