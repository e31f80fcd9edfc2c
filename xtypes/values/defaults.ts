/** Default values (XTypes 1.2 Table 9). */
import {
  allMembers,
  type DynamicType,
  type Member,
  resolve,
  type ResolvedType,
  type UnionType,
} from '../model.js';
import { packingOf } from './enumerated.js';
import { Fault } from './fault.js';
import { type Members, setMember } from './objects.js';
import { isPrimitive, type NumberArrayClass, primitives } from './primitives.js';
import { selectedMember } from './unions.js';

/** Far more than any real type's default, and far less than would exhaust the heap. */
const MAX_DEFAULT_WEIGHT = 2 ** 24;
/** A number in a typed array weighs this fraction of a value of its own, for each byte. */
const WEIGHT_PER_BYTE = 1 / 32;

/** The typed array that holds these elements, if they are numbers. */
export function arrayClassOf(element: DynamicType): NumberArrayClass | undefined {
  const type = resolve(element);
  return isPrimitive(type) ? primitives[type.kind].array : undefined;
}

const weights = new WeakMap<ResolvedType, number>();

/** About how many values the default consists of; infinite if it contains itself. */
export function defaultWeight(declared: DynamicType): number {
  const type = resolve(declared);
  let weight = weights.get(type);
  if (weight === undefined) {
    weights.set(type, Infinity);
    weights.set(type, (weight = 1 + contentWeight(type)));
  }
  return weight;
}

function contentWeight(type: ResolvedType): number {
  if (type.kind === 'struct') {
    return allMembers(type).reduce(
      (sum, member) => sum + (member.optional ? 0 : defaultWeight(member.type)),
      0,
    );
  }
  if (type.kind === 'union') {
    const member = selectedMember(type, buildDiscriminator(type));
    return member ? defaultWeight(member.type) : 0;
  }
  if (type.kind !== 'array') return 0;
  const array = arrayClassOf(type.element);
  const element = array ? array.BYTES_PER_ELEMENT * WEIGHT_PER_BYTE : defaultWeight(type.element);
  return type.dimensions.reduceRight((inner, length) => 1 + length * inner, element);
}

function buildArray(element: DynamicType, [length, ...inner]: number[]): unknown {
  if (inner.length > 0) return Array.from({ length }, () => buildArray(element, inner));
  const array = arrayClassOf(element);
  return array ? new array(length) : Array.from({ length }, () => build(element));
}

function buildMember(member: Pick<Member, 'type' | 'default'>): unknown {
  if (member.default === undefined) return build(member.type);
  return typeof member.default === 'object' ? structuredClone(member.default) : member.default;
}

function buildDiscriminator(type: UnionType): unknown {
  return buildMember({ type: type.discriminator, default: type.discriminatorDefault });
}

function build(declared: DynamicType): unknown {
  const type = resolve(declared);
  switch (type.kind) {
    case 'string':
    case 'wstring':
      return '';
    case 'sequence':
      return buildArray(type.element, [0]);
    case 'array':
      return buildArray(type.element, type.dimensions);
    case 'map':
      return new Map();
    case 'enum':
      return (type.enumerators.find((enumerator) => enumerator.isDefault) ?? type.enumerators.at(0))?.name;
    case 'bitmask':
    case 'bitset':
      return packingOf(type).unpack(0);
    case 'struct': {
      const value: Members = {};
      for (const member of allMembers(type)) {
        if (!member.optional) setMember(value, member.name, buildMember(member));
      }
      return value;
    }
    case 'union': {
      // The discriminator's own default, as peers have it; 1.2 would prefer the default case.
      const value: Members = { $d: buildDiscriminator(type) };
      const member = selectedMember(type, value.$d);
      if (member) setMember(value, member.name, buildMember(member));
      return value;
    }
    default:
      return primitives[type.kind].zero;
  }
}

/** A fresh default of a member: its `@default`, or that of its type. */
export function memberDefault(member: Pick<Member, 'type' | 'default'>): unknown {
  if (defaultWeight(member.type) > MAX_DEFAULT_WEIGHT) {
    throw new Fault('its default value is too large, or contains itself');
  }
  return buildMember(member);
}

/** A fresh default of a type. */
export function defaultValue(type: DynamicType): unknown {
  return memberDefault({ type });
}
