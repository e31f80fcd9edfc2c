/** The constants of the TypeObject IDL (XTypes 1.2 Annex B, with the 8-bit integers of 1.3). */
import type { DynamicType, Extensibility, NamedType, PrimitiveKind, TryConstruct } from '../model.js';

export type Equivalence = 'minimal' | 'complete';

/**
 * How a peer spells a TypeObject. Cyclone DDS before 11 has no 8-bit integers, marks keys must-understand,
 * and marks no enumerator as the default.
 */
export type Dialect = 'standard' | 'cyclone-0.10';

export const EquivalenceKind = { minimal: 0xf1, complete: 0xf2, both: 0xf3 } as const;

export const TypeKind = {
  none: 0x00,
  alias: 0x30,
  enum: 0x40,
  bitmask: 0x41,
  struct: 0x51,
  union: 0x52,
  bitset: 0x53,
  sequence: 0x60,
  array: 0x61,
  map: 0x62,
} as const;

/** The forms with an 8-bit bound. The form with a 32-bit bound is the next number. */
export const PlainKind = { string: 0x70, wstring: 0x72, sequence: 0x80, array: 0x90, map: 0xa0 } as const;
export const TI_STRONGLY_CONNECTED_COMPONENT = 0xb0;

export const MemberFlag = {
  external: 0x04,
  optional: 0x08,
  mustUnderstand: 0x10,
  key: 0x20,
  isDefault: 0x40,
} as const;
export const TypeFlag = { nested: 0x08, autoidHash: 0x10 } as const;

export const extensibilityFlags: Record<Extensibility, number> = { final: 1, appendable: 2, mutable: 4 };
export const tryConstructFlags: Record<TryConstruct, number> = { discard: 1, 'use-default': 2, trim: 3 };

const primitiveCodes: Record<PrimitiveKind, number> = {
  boolean: 0x01,
  byte: 0x02,
  int16: 0x03,
  int32: 0x04,
  int64: 0x05,
  uint16: 0x06,
  uint32: 0x07,
  uint64: 0x08,
  float32: 0x09,
  float64: 0x0a,
  float128: 0x0b,
  int8: 0x0c,
  uint8: 0x0d,
  char8: 0x10,
  char16: 0x11,
};
const primitiveKinds = new Map(
  Object.entries(primitiveCodes).map(([kind, code]) => [code, kind as PrimitiveKind]),
);

export function isPrimitiveKind(kind: string): kind is PrimitiveKind {
  return Object.hasOwn(primitiveCodes, kind);
}

export function primitiveCode(kind: PrimitiveKind, dialect: Dialect): number {
  if (dialect === 'cyclone-0.10' && kind === 'int8') return primitiveCodes.char8;
  if (dialect === 'cyclone-0.10' && kind === 'uint8') return primitiveCodes.byte;
  return primitiveCodes[kind];
}

export function primitiveKindOf(code: number): PrimitiveKind | undefined {
  return primitiveKinds.get(code);
}

export function isNamed(type: DynamicType): type is NamedType {
  return 'name' in type;
}

/** A TypeObject holds a case label in 32 bits. */
export function wireLabel(label: number | bigint): number {
  return Number(BigInt.asIntN(32, BigInt(label)));
}
