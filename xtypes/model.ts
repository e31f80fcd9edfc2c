/**
 * The type model (XTypes 1.2 §7.2.2). IDL, .msg, XML, the builder and remote TypeObjects all become
 * this plain data. A recursive type is a cycle of objects. A model is not changed once it is in use.
 */

export type PrimitiveKind =
  | 'boolean'
  | 'byte'
  | 'int8'
  | 'uint8'
  | 'int16'
  | 'uint16'
  | 'int32'
  | 'uint32'
  | 'int64'
  | 'uint64'
  | 'float32'
  | 'float64'
  | 'float128'
  | 'char8'
  | 'char16';

/** How another version of a type may differ: not at all, at its end, or anywhere. */
export type Extensibility = 'final' | 'appendable' | 'mutable';

/** What a reader does with a value that does not fit its own type. The default is `discard`. */
export type TryConstruct = 'discard' | 'use-default' | 'trim';

/** A constant with the type of its literal, which a TypeObject records. An enumerator is its name. */
export interface Literal {
  type: DynamicType;
  value: boolean | number | bigint | string;
}

/** An annotation that the user declared, with the parameters that were given. */
export interface AppliedAnnotation {
  annotation: AnnotationType;
  parameters: { name: string; value: Literal }[];
}

/** What describes a type or member without changing its bytes. */
export interface Described {
  /** The comment, as plain text without comment markers. */
  doc?: string;
  verbatim?: { placement: string; language: string; text: string };
  unit?: string;
  min?: Literal;
  max?: Literal;
  annotations?: AppliedAnnotation[];
}

export interface Named extends Described {
  /** Fully qualified, without a leading `::`, as in `robot::Pose`. */
  name: string;
}

/** A boolean, a number or a character. */
export interface PrimitiveType {
  kind: PrimitiveKind;
}

/** Text in UTF-8 (`string`) or UTF-16 (`wstring`). */
export interface StringType {
  kind: 'string' | 'wstring';
  /** In bytes for `string` and UTF-16 units for `wstring`; 0 is unbounded. */
  bound: number;
  /** ROS 2 sends a wstring as a count of units and 4 bytes for each, unlike XTypes. */
  rosLayout?: boolean;
}

/** A variable number of elements. */
export interface SequenceType {
  kind: 'sequence';
  element: DynamicType;
  /** 0 is unbounded. */
  bound: number;
  elementTryConstruct?: TryConstruct;
  elementExternal?: boolean;
}

/** A fixed number of elements, in one or more dimensions. */
export interface ArrayType {
  kind: 'array';
  element: DynamicType;
  dimensions: number[];
  elementTryConstruct?: TryConstruct;
  elementExternal?: boolean;
}

/** Elements by key, whose value is a `Map`. */
export interface MapType {
  kind: 'map';
  key: DynamicType;
  element: DynamicType;
  /** 0 is unbounded. */
  bound: number;
  keyTryConstruct?: TryConstruct;
  elementTryConstruct?: TryConstruct;
  elementExternal?: boolean;
}

/** A `typedef`: another name for its target. */
export interface AliasType extends Named {
  kind: 'alias';
  target: DynamicType;
}

/** A named value of an enum. */
export interface Enumerator extends Described {
  name: string;
  value: number;
  /** From `@default_literal`. If none has it, the first declared is the default. */
  isDefault?: boolean;
}

/** An enumeration, whose value is an enumerator's name. */
export interface EnumType extends Named {
  kind: 'enum';
  extensibility: Extensibility;
  bitBound: number;
  /** In declaration order. */
  enumerators: Enumerator[];
}

/** A named bit of a bitmask. */
export interface Bitflag extends Described {
  name: string;
  position: number;
}

/** A set of flags, whose value is the array of the names that are set. */
export interface BitmaskType extends Named {
  kind: 'bitmask';
  extensibility: Extensibility;
  bitBound: number;
  flags: Bitflag[];
}

/** A run of bits in a bitset. */
export interface Bitfield extends Described {
  /** Empty for padding. */
  name: string;
  position: number;
  bits: number;
  holder: PrimitiveKind;
}

/** Small integers packed into one, whose value is an object of its named fields. */
export interface BitsetType extends Named {
  kind: 'bitset';
  /** Inherited fields come first. */
  fields: Bitfield[];
}

/** What the members of structs and unions have in common. */
export interface Member extends Described {
  name: string;
  id: number;
  type: DynamicType;
  external?: boolean;
  tryConstruct?: TryConstruct;
  /** The argument of `@hashid`; empty if it had none. */
  hashId?: string;
  /** From `@default`, in the form that a decoded value has. */
  default?: unknown;
}

/** A member of a struct. */
export interface StructMember extends Member {
  key?: boolean;
  optional?: boolean;
  mustUnderstand?: boolean;
}

export interface Aggregated extends Named {
  extensibility: Extensibility;
  nested?: boolean;
  autoidHash?: boolean;
  /** From `@data_representation`: the only encoding that writers of a topic of this type may use. */
  dataRepresentation?: 'xcdr1' | 'xcdr2';
}

/** A struct. `members` are its own; `allMembers` adds those of its bases. */
export interface StructType extends Aggregated {
  kind: 'struct';
  /** A struct, or an alias of one. */
  base?: DynamicType;
  /** In declaration order, without those of the base. */
  members: StructMember[];
}

/** A case of a union. */
export interface UnionMember extends Member {
  /** Enumerators by value, characters by code, booleans as 0 and 1; `bigint` only past 2^53. */
  labels: (number | bigint)[];
  isDefault?: boolean;
}

/** A discriminated union, whose value has `$d` and the member that it selects. */
export interface UnionType extends Aggregated {
  kind: 'union';
  discriminator: DynamicType;
  discriminatorIsKey?: boolean;
  /** From `@default` on the discriminator, in the form that a decoded value has. */
  discriminatorDefault?: unknown;
  discriminatorTryConstruct?: TryConstruct;
  members: UnionMember[];
}

/** A user-declared annotation, with its parameters. */
export interface AnnotationType extends Named {
  kind: 'annotation';
  parameters: { name: string; type: DynamicType; default?: Literal }[];
}

/** A type that is declared under a name. */
export type NamedType = AliasType | EnumType | BitmaskType | BitsetType | StructType | UnionType;

/** Any type of the model, as plain data that narrows on `kind`. */
export type DynamicType = PrimitiveType | StringType | SequenceType | ArrayType | MapType | NamedType;

/** Any type but an alias. */
export type ResolvedType = Exclude<DynamicType, AliasType>;

/** Follows aliases to the type behind them. */
export function resolve(type: DynamicType): ResolvedType {
  let current = type;
  while (current.kind === 'alias') current = current.target;
  return current;
}

/** The members of a struct in wire order: those of its bases, then its own. */
export function allMembers(type: StructType): StructMember[] {
  const base = type.base && resolve(type.base);
  return base?.kind === 'struct' ? [...allMembers(base), ...type.members] : type.members;
}
