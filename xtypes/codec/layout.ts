/** Facts about how a type lies on the wire, shared by the generators (XTypes 1.2 §7.4.3). */
import { memoize } from '../memoize.js';
import type {
  ArrayType,
  DynamicType,
  PrimitiveKind,
  ResolvedType,
  StructMember,
  StructType,
  UnionType,
} from '../model.js';
import { allMembers, resolve } from '../model.js';
import type { Encoding } from '../type-support.js';
import { packingOf } from '../values/enumerated.js';
import { Fault } from '../values/fault.js';
import { isPrimitive, primitives } from '../values/primitives.js';

export interface Format {
  encoding: Encoding;
  littleEndian: boolean;
  /** See `hasDheader`. */
  standardMaps?: boolean;
}

export const MUST_UNDERSTAND_XCDR2 = 0x80000000;
export const MUST_UNDERSTAND_XCDR1 = 0x40000000;
export const PID_MUST_UNDERSTAND = 0x4000;
export const PID_EXTENDED = 0x3f01;
export const PID_LIST_END = 0x3f02;

/** Collections directly within collections; a remote type could nest them for ever. */
export const MAX_COLLECTION_NESTING = 64;

export function tooManyCollections(): Fault {
  return new Fault(`its type nests more than ${MAX_COLLECTION_NESTING} collections directly`);
}

export function alignmentOf(size: number, encoding: Encoding): number {
  return Math.min(size, encoding === 'xcdr1' ? 8 : 4);
}

/** The primitive that a type travels as, if it is a single one. */
export function scalarKind(type: ResolvedType): PrimitiveKind | undefined {
  if (isPrimitive(type)) return type.kind;
  const isPacked = type.kind === 'enum' || type.kind === 'bitmask' || type.kind === 'bitset';
  return isPacked ? packingOf(type).holder : undefined;
}

/** An array of arrays is one array with more dimensions, and so one DHEADER at most, as in Cyclone DDS. */
export const flatten = memoize((type: ArrayType): ArrayType => {
  let flat = type;
  for (let inner = resolve(flat.element); ; inner = resolve(flat.element)) {
    if (flat.dimensions.length > MAX_COLLECTION_NESTING) throw tooManyCollections();
    if (inner.kind !== 'array') return flat;
    const elementTryConstruct = inner.elementTryConstruct ?? flat.elementTryConstruct;
    flat = { ...inner, elementTryConstruct, dimensions: [...flat.dimensions, ...inner.dimensions] };
  }
});

export function elementCount(type: ArrayType): number {
  return type.dimensions.reduce((product, length) => product * length, 1);
}

/**
 * Fast CDR gives a map a DHEADER by its element alone, and counts enums and bitmasks as primitive there.
 * With `standardMaps` the rule is that of the specification and OpenDDS. The bytes do not tell which was used.
 */
export function hasDheader(type: ResolvedType, encoding: Encoding, standardMaps = false): boolean {
  if (encoding === 'xcdr1') return false;
  switch (type.kind) {
    case 'struct':
    case 'union':
      return type.extensibility !== 'final';
    case 'sequence':
      return !isPrimitive(resolve(type.element));
    case 'array':
      return !isPrimitive(resolve(flatten(type).element));
    case 'map': {
      const element = resolve(type.element);
      if (standardMaps) return !isPrimitive(resolve(type.key)) || !isPrimitive(element);
      return !isPrimitive(element) && element.kind !== 'enum' && element.kind !== 'bitmask';
    }
    default:
      return false;
  }
}

/** The LC of an EMHEADER. From 5 up, the member's own first word gives its length. */
export function lengthCode(type: ResolvedType, { standardMaps }: Format): number {
  const scalar = scalarKind(type);
  if (scalar) return Math.log2(primitives[scalar].size);
  if (type.kind === 'string' || type.kind === 'wstring') return type.rosLayout ? 6 : 5;
  if (type.kind === 'struct' || type.kind === 'union') return 4;
  if (hasDheader(type, 'xcdr2', standardMaps)) return 5;
  const element = type.kind === 'sequence' ? resolve(type.element) : undefined;
  const bySize: Partial<Record<number, number>> = { 1: 5, 4: 6, 8: 7 };
  return (element && isPrimitive(element) && bySize[primitives[element.kind].size]) || 4;
}

/** The discriminator as the member that it is on the wire. */
export function discriminatorOf(type: UnionType): StructMember {
  return { name: '$d', id: 0, type: type.discriminator, mustUnderstand: true };
}

const minSizes = { xcdr1: new WeakMap<ResolvedType, number>(), xcdr2: new WeakMap<ResolvedType, number>() };

/** No value of the type takes fewer bytes. */
export function minSize(declared: DynamicType, encoding: Encoding): number {
  const type = resolve(declared);
  const known = minSizes[encoding];
  let size = known.get(type);
  if (size === undefined) {
    known.set(type, 0);
    known.set(type, (size = Math.min(computeMinSize(type, encoding), 2 ** 53)));
  }
  return size;
}

function computeMinSize(type: ResolvedType, encoding: Encoding): number {
  const scalar = scalarKind(type);
  if (scalar) return primitives[scalar].size;
  if (type.kind === 'array') {
    const flat = flatten(type);
    const element = minSize(flat.element, encoding);
    return (hasDheader(type, encoding) ? 4 : 0) + (element && element * elementCount(flat));
  }
  if (type.kind !== 'struct' && type.kind !== 'union') return 4;
  if (hasDheader(type, encoding) || type.extensibility === 'mutable') return 4;
  if (type.kind === 'union') return minSize(type.discriminator, encoding);
  return allMembers(type).reduce((sum, member) => sum + minMemberSize(member, encoding), 0);
}

export function minMemberSize(member: StructMember, encoding: Encoding): number {
  if (!member.optional) return minSize(member.type, encoding);
  return encoding === 'xcdr1' ? 4 : 1;
}

export function membersOf(type: StructType | UnionType): StructMember[] {
  return type.kind === 'struct' ? allMembers(type) : [discriminatorOf(type), ...type.members];
}

/** The encodings that a writer may use, the default first. */
export function encodingsOf(type: DynamicType): Encoding[] {
  const first = defaultEncoding(type);
  return requiredEncoding(type) ? [first] : [first, first === 'xcdr1' ? 'xcdr2' : 'xcdr1'];
}

function requiredEncoding(declared: DynamicType): Encoding | undefined {
  const type = resolve(declared);
  return type.kind === 'struct' || type.kind === 'union' ? type.dataRepresentation : undefined;
}

/** XCDR1 for what every DDS implementation can read in it: final throughout, with no optional member. */
export function defaultEncoding(root: DynamicType): Encoding {
  const required = requiredEncoding(root);
  if (required) return required;
  const reached = new Set([resolve(root)]);
  for (const type of reached) {
    if ('key' in type) reached.add(resolve(type.key));
    if ('element' in type) reached.add(resolve(type.element));
    if (type.kind !== 'struct' && type.kind !== 'union') continue;
    const members = membersOf(type);
    if (type.extensibility !== 'final' || members.some((member) => member.optional)) return 'xcdr2';
    for (const member of members) reached.add(resolve(member.type));
  }
  return 'xcdr1';
}
