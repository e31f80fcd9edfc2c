/** `starling-dds/xtypes`: build types in code, inspect them, and encode and decode their values. */
export { t } from './builder.js';
export type {
  BitfieldSpec,
  BitflagSpec,
  ElementOptions,
  EnumeratedOptions,
  EnumeratorSpec,
} from './builder.js';
export type {
  MemberList,
  StructMemberSpec,
  StructOptions,
  TypeLike,
  UnionMemberSpec,
  UnionOptions,
} from './builder-aggregates.js';
export { BuiltinBytes, BuiltinKeyedBytes, BuiltinKeyedString, BuiltinString } from './builtin-types.js';
export { DecodeError, EncodeError, JsonError, SampleError, TypeDefinitionError } from './errors.js';
export { allMembers, resolve } from './model.js';
export type {
  AliasType,
  AnnotationType,
  AppliedAnnotation,
  ArrayType,
  Bitfield,
  Bitflag,
  BitmaskType,
  BitsetType,
  Described,
  DynamicType,
  Enumerator,
  EnumType,
  Extensibility,
  Literal,
  MapType,
  Member,
  NamedType,
  PrimitiveKind,
  PrimitiveType,
  ResolvedType,
  SequenceType,
  StringType,
  StructMember,
  StructType,
  TryConstruct,
  UnionMember,
  UnionType,
} from './model.js';
export { isOpaque, opaqueType } from './opaque.js';
export { typeSupport, type TypeSupportOptions } from './support.js';
export type { EncodeOptions, Encoding, JsonValue, TypeSupport } from './type-support.js';
export type { Input, Without } from './value-types.js';
