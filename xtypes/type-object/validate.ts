/** Checks a type that came from a peer before any code is built on it. */
import { MAX_MEMBER_ID } from '../member-id.js';
import { allMembers, resolve, type DynamicType, type Member, type UnionType } from '../model.js';
import { TypeObjectError } from './errors.js';
import { isNamed } from './kinds.js';
import { partsOf } from './type-graph.js';
import { isHashedName } from './type-id.js';

/** Types within types, counting aliases, bases and collections. */
const MAX_DEPTH = 100;
/** Members, counting those of a type anew wherever it is used. A few small types can nest to billions. */
const MAX_EXPANDED_MEMBERS = 200_000;
/** The memory, roughly in bytes, of the smallest value. A decoder builds one for a member that is absent. */
const MAX_SMALLEST_VALUE = 256 * 2 ** 20;
const OBJECT_BYTES = 32;
const MAX_DIMENSIONS = 16;
const MAX_NAME_LENGTH = 256;

/** The least and greatest case label of each kind of discriminator. */
const labelRanges: Partial<Record<DynamicType['kind'], [number, number]>> = {
  boolean: [0, 1],
  byte: [0, 0xff],
  uint8: [0, 0xff],
  char8: [0, 0xff],
  int8: [-0x80, 0x7f],
  int16: [-0x8000, 0x7fff],
  uint16: [0, 0xffff],
  char16: [0, 0xffff],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  int64: [-(2 ** 31), 2 ** 31 - 1],
  enum: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [0, 2 ** 32 - 1],
  uint64: [0, 2 ** 32 - 1],
  bitmask: [0, 2 ** 32 - 1],
};

function refuse(type: DynamicType, problem: string): never {
  throw new TypeObjectError(`${isNamed(type) ? type.name : `an anonymous ${type.kind}`} ${problem}`);
}

/** Throws a `TypeObjectError` for an illegal or oversized type. Restores the sign of unsigned case labels. */
export function validate(root: DynamicType): void {
  if (root.kind !== 'alias' && !('members' in root)) refuse(root, 'is not a struct or union');
  const types = measureExpansion(root);
  // These come first, as `resolve` and `allMembers` would not end on the cycles that they refuse.
  const sizes = new Map<DynamicType, number>();
  const lineages = new Map<DynamicType, number>();
  for (const type of types) checkLineage(type, lineages);
  for (const type of types) smallestSize(type, sizes);
  for (const type of types) checkType(type);
}

/** Returns every type under the root. A reference back to an enclosing type counts as one member. */
function measureExpansion(root: DynamicType): DynamicType[] {
  const measured = new Map<DynamicType, { height: number; members: number }>();
  const measure = (type: DynamicType, depth: number): { height: number; members: number } => {
    let size = measured.get(type);
    if (!size && depth <= MAX_DEPTH) {
      measured.set(type, { height: 0, members: 1 });
      size = { height: 0, members: 1 };
      for (const part of partsOf(type)) {
        const inner = measure(part, depth + 1);
        size = { height: Math.max(size.height, inner.height + 1), members: size.members + inner.members };
      }
      measured.set(type, size);
    }
    if (!size || depth + size.height > MAX_DEPTH) refuse(root, `is nested more than ${MAX_DEPTH} deep`);
    if (size.members > MAX_EXPANDED_MEMBERS) refuse(root, `has over ${MAX_EXPANDED_MEMBERS} members in all`);
    return size;
  };
  measure(root, 0);
  return [...measured.keys()];
}

/** Only a member of a struct or union may lead back to a type; a target, base or element alone may not. */
function checkLineage(type: DynamicType, states: Map<DynamicType, number>): void {
  if (states.get(type) === 1) refuse(type, 'is defined in terms of itself');
  if (states.has(type)) return;
  states.set(type, 1);
  if (type.kind === 'struct') {
    if (type.base) checkLineage(type.base, states);
  } else if (type.kind !== 'union') {
    for (const part of partsOf(type)) checkLineage(part, states);
  }
  states.set(type, 2);
}

function smallestSize(type: DynamicType, sizes: Map<DynamicType, number>): number {
  const known = sizes.get(type);
  if (known === Infinity) refuse(type, 'contains itself');
  if (known !== undefined) return known;
  sizes.set(type, Infinity);
  const sizeOf = (part: DynamicType): number => smallestSize(part, sizes);
  let size = OBJECT_BYTES;
  if (type.kind === 'alias') size = sizeOf(type.target);
  else if (type.kind === 'array') {
    size = type.dimensions.reduceRight((row, length) => row * length + OBJECT_BYTES, sizeOf(type.element));
  } else if (type.kind === 'struct') {
    if (type.base) size = sizeOf(type.base);
    for (const member of type.members) if (!member.optional && !member.external) size += sizeOf(member.type);
  } else if (type.kind === 'union') {
    for (const member of type.members) {
      if (!member.external) size = Math.max(size, OBJECT_BYTES + sizeOf(member.type));
    }
  } else if (!isNamed(type) && !('bound' in type)) {
    size = /^(byte|u?int8)$/.test(type.kind) ? 1 : 8;
  }
  if (size > MAX_SMALLEST_VALUE) refuse(type, `has no value under ${MAX_SMALLEST_VALUE / 2 ** 20} MiB`);
  sizes.set(type, size);
  return size;
}

function checkType(type: DynamicType): void {
  if (isNamed(type) && (type.name === '' || type.name.length > MAX_NAME_LENGTH)) {
    throw new TypeObjectError(`a type's name has ${type.name.length} characters`);
  }
  switch (type.kind) {
    case 'array':
      if (type.dimensions.length < 1 || type.dimensions.length > MAX_DIMENSIONS) {
        refuse(type, `has ${type.dimensions.length} dimensions`);
      }
      if (type.dimensions.includes(0)) refuse(type, 'has a dimension of 0');
      return;
    case 'struct': {
      if (type.base && resolve(type.base).kind !== 'struct') refuse(type, 'has a base that is not a struct');
      const both = type.members.find((member) => member.key && member.optional);
      checkMembers(type, allMembers(type));
      if (both) refuse(type, `has an optional key, ${both.name}`);
      return;
    }
    case 'union':
      checkMembers(type, type.members);
      return checkLabels(type);
    case 'enum':
      if (type.bitBound < 1 || type.bitBound > 32) refuse(type, `has a bit bound of ${type.bitBound}`);
      if (type.enumerators.length === 0) refuse(type, 'has no enumerator');
      checkNames(type, type.enumerators);
      return checkDistinct(type, 'value', type.enumerators, ({ value }) => value);
    case 'bitmask':
      if (type.bitBound < 1 || type.bitBound > 64) refuse(type, `has a bit bound of ${type.bitBound}`);
      if (type.flags.some((flag) => flag.position >= type.bitBound)) refuse(type, 'has a flag past its end');
      checkNames(type, type.flags);
      return checkDistinct(type, 'position', type.flags, ({ position }) => position);
    case 'bitset': {
      let end = 0;
      for (const field of type.fields) {
        if (field.position < end || field.bits < 1) refuse(type, 'has fields that overlap or are empty');
        if (/^(float|char)/.test(field.holder)) refuse(type, `holds a field in a ${field.holder}`);
        end = field.position + field.bits;
      }
      if (end > 64) refuse(type, `has ${end} bits`);
      return checkNames(
        type,
        type.fields.filter((field) => field.name !== ''),
      );
    }
  }
}

function checkMembers(type: DynamicType, members: Member[]): void {
  checkNames(type, members);
  checkDistinct(type, 'member id', members, ({ id }) => id);
  const wide = members.find(({ id }) => id > MAX_MEMBER_ID);
  if (wide) refuse(type, `gives ${wide.name} an id of over 28 bits`);
}

function checkLabels(type: UnionType): void {
  const { kind } = resolve(type.discriminator);
  const [least, greatest] = labelRanges[kind] ?? refuse(type, `has a ${kind} as its discriminator`);
  for (const member of type.members) {
    if (least === 0) member.labels = member.labels.map((n) => (n < 0 ? Number(n) + greatest + 1 : n));
    if (member.labels.some((label) => label < least || label > greatest)) {
      refuse(type, `gives ${member.name} a label that does not fit a ${kind}`);
    }
    if (member.labels.length === 0 && !member.isDefault) refuse(type, `gives ${member.name} no label`);
  }
  const cases = type.members.flatMap((member) => [
    ...member.labels,
    ...(member.isDefault ? ['default'] : []),
  ]);
  checkDistinct(type, 'label', cases, (label) => label);
}

function checkNames(type: DynamicType, items: { name: string }[]): void {
  for (const { name } of items) {
    const legal = /^[A-Za-z_]\w*$/.test(name) && name.length <= MAX_NAME_LENGTH && name !== '__proto__';
    if (!legal && !isHashedName(name))
      refuse(type, `has the name ${JSON.stringify(name.slice(0, 40))} in it`);
  }
  checkDistinct(type, 'name', items, ({ name }) => name);
}

function checkDistinct<T>(type: DynamicType, what: string, items: T[], valueOf: (item: T) => unknown): void {
  const seen = new Set<unknown>();
  for (const value of items.map(valueOf)) {
    if (seen.has(value)) refuse(type, `has the ${what} ${String(value)} twice`);
    seen.add(value);
  }
}
