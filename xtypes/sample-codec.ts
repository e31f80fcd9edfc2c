import type { Encoding } from './type-support.js';

/** Writes a value in place, so that a writer can serialize straight into its history. */
export interface Serializer<T> {
  /** A cheap upper bound of what `write` takes. Throws if the value is too ill-formed to measure. */
  maxSize(value: T): number;
  /**
   * Writes the little-endian encapsulation header, the body and its padding to 4 at `offset`, a multiple
   * of 4, and returns the end. `view` covers exactly `bytes`, which hold leftovers: padding is zeroed.
   */
  write(value: T, bytes: Buffer, view: DataView, offset: number): number;
}

/** Equal for equal keys and only for those, usable in a Map. A lone key member stands for itself. */
export type InstanceKey = number | string | bigint | boolean;

/** The per-sample face of a type, for writers and readers. */
export interface SampleCodec<T = unknown, Input = T> {
  /** The encodings that the type can be written in, the default first. */
  readonly encodings: readonly Encoding[];
  serializer(encoding: Encoding): Serializer<Input>;
  /** For the key-only payload of a dispose or unregister. */
  keySerializer(encoding: Encoding): Serializer<Input>;
  /**
   * Decodes the payload whose header is at `offset`. With `borrow`, the bytes will never change, so
   * long sequences of numbers may be views of them.
   */
  read(bytes: Buffer, view: DataView, offset: number, end: number, borrow: boolean): T;
  /** Decodes a key-only payload; the other members get their defaults. */
  readKey(bytes: Buffer, view: DataView, offset: number, end: number): T;
  /** 0 for a type without keys. */
  instanceKey(value: T | Input): InstanceKey;
  /** A copy of the key members; the others get their defaults. */
  keyValue(value: T | Input): T;
  /** Every key hash that a known vendor may send for this key, the standard one first. */
  keyHashes(value: T | Input): Uint8Array[];
}
