import type { DynamicType } from './model.js';

/** A version of the extended CDR encoding. */
export type Encoding = 'xcdr1' | 'xcdr2';

/** The form in which `encode` writes. */
export interface EncodeOptions {
  /** By default XCDR1 for a type that is final throughout and has no optional member, else XCDR2. */
  encoding?: Encoding;
  /** Little-endian by default. */
  endian?: 'le' | 'be';
}

/** What `JSON.parse` can return. */
export type JsonValue = null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

/**
 * All that DDS needs to know of a type. `T` is a value as it is read; `Input` is what may be written,
 * which also allows plain arrays for typed ones.
 */
export interface TypeSupport<T = unknown, Input = T> {
  /** The fully qualified name, which discovery announces. */
  readonly name: string;
  /** The type itself, to inspect or to build on. */
  readonly type: DynamicType;
  readonly hasKey: boolean;
  /** The equivalence hashes, in hex. */
  readonly typeIds: { readonly minimal: string; readonly complete: string };
  /** Serializes a value behind its encapsulation header. */
  encode(value: Input, options?: EncodeOptions): Uint8Array;
  /** Deserializes in the encoding and byte order that the header names. */
  decode(bytes: Uint8Array): T;
  /** The 16-byte key hash. */
  keyHash(value: Input): Uint8Array;
  toJson(value: Input): JsonValue;
  fromJson(json: unknown): T;
  /** A whole value: the members given, at any depth, and defaults for the rest. */
  create(partial?: unknown): T;
  /** Whether a reader of this type can receive from a writer of `other`. */
  isAssignableFrom(other: TypeSupport<unknown, never>): boolean;
}
