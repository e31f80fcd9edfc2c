import type { PrimitiveKind } from '../../xtypes/index.js';

/** How IDL spells each primitive. */
export const PRIMITIVE_NAMES: Record<PrimitiveKind, string> = {
  boolean: 'boolean',
  byte: 'octet',
  int8: 'int8',
  uint8: 'uint8',
  int16: 'short',
  uint16: 'unsigned short',
  int32: 'long',
  uint32: 'unsigned long',
  int64: 'long long',
  uint64: 'unsigned long long',
  float32: 'float',
  float64: 'double',
  float128: 'long double',
  char8: 'char',
  char16: 'wchar',
};

/** Every spelling of a primitive. */
export const PRIMITIVES = new Map<string, PrimitiveKind>([
  ...Object.entries(PRIMITIVE_NAMES).map(([kind, name]) => [name, kind as PrimitiveKind] as const),
  ...(['int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64'] as const).map(
    (kind) => [kind, kind] as const,
  ),
]);

/** Never the name of a type or constant. The other keywords came later or belong to CORBA, and may be. */
export const RESERVED = new Set(
  `boolean case char const default double enum FALSE float long module octet sequence short string struct
  switch TRUE typedef union unsigned void wchar wstring`.split(/\s+/),
);

/** IDL 4.2 §7.2.4, in lower case, since a name may not differ from one by case alone. */
export const KEYWORDS = new Set(
  `${[...RESERVED].join(' ')} abstract alias any attribute bitfield bitmask bitset component connector consumes
  context custom emits eventtype exception factory finder fixed getraises home import in inout int8 int16 int32 int64
  interface local manages map mirrorport multiple native object oneway out port porttype primarykey private provides
  public publishes raises readonly setraises supports truncatable typeid typename typeprefix uint8 uint16 uint32
  uint64 uses valuebase valuetype`
    .toLowerCase()
    .split(/\s+/),
);
