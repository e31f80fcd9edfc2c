/** Checked copies of values, to and from their JSON form. */
import {
  allMembers,
  type BitsetType,
  type DynamicType,
  type MapType,
  type Member,
  type PrimitiveKind,
  resolve,
  type StructType,
  type UnionType,
} from '../model.js';
import { arrayClassOf, defaultValue, memberDefault } from './defaults.js';
import { namedFields, packField, packingOf, unpackField } from './enumerated.js';
import { Fault, mismatch, overBound, show, tooDeep, unknownName, within, wrongLength } from './fault.js';
import { A_MAP, entriesOf, hasTextKeys } from './maps.js';
import { getMember, isList, isObject, type Members, setMember } from './objects.js';
import { checkPrimitive, parseInteger, primitives } from './primitives.js';
import { checkString } from './text.js';
import { discriminatorFor, refuseUnselected, selectedMember } from './unions.js';

export interface Conversion {
  from: 'value' | 'json';
  to: 'value' | 'json';
  /** Missing members get their defaults and unknown ones are refused; otherwise refused and ignored. */
  partial: boolean;
}

const NOT_FINITE = new Set<unknown>(['NaN', 'Infinity', '-Infinity']);

/** JSON has no 64-bit integers, NaN or infinities, so they are strings in it. */
function parseJsonNumber(kind: PrimitiveKind, json: unknown): unknown {
  const { zero } = primitives[kind];
  if (typeof zero === 'bigint' && typeof json === 'string') return parseInteger(kind, json);
  return typeof zero === 'number' && NOT_FINITE.has(json) ? Number(json) : json;
}

class Converter {
  constructor(
    private readonly conversion: Conversion,
    private depthLeft: number,
  ) {}

  convert(declared: DynamicType, value: unknown): unknown {
    const type = resolve(declared);
    switch (type.kind) {
      case 'string':
      case 'wstring':
        return checkString(type, value);
      case 'enum':
      case 'bitmask':
        return packingOf(type).unpack(packingOf(type).pack(value));
      case 'bitset':
        return this.bitset(type, value);
      case 'sequence':
        if (type.bound > 0 && isList(value) && value.length > type.bound) {
          throw overBound(value.length, type.bound, 'elements');
        }
        return this.list(type.element, [], value);
      case 'array':
        return this.list(type.element, type.dimensions, value);
      case 'map':
      case 'struct':
      case 'union': {
        if (this.depthLeft-- === 0) throw tooDeep();
        let result: unknown;
        if (type.kind === 'map') result = this.map(type, value);
        else result = type.kind === 'struct' ? this.struct(type, value) : this.union(type, value);
        this.depthLeft++;
        return result;
      }
      default:
        return this.output(checkPrimitive(type.kind, this.input(type.kind, value)));
    }
  }

  private input(kind: PrimitiveKind, value: unknown): unknown {
    return this.conversion.from === 'json' ? parseJsonNumber(kind, value) : value;
  }

  private output(value: unknown): unknown {
    if (this.conversion.to === 'value') return value;
    const isText = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
    return isText ? String(value) : value;
  }

  private object(typeName: string, members: readonly { name: string }[], value: unknown): Members {
    if (!isObject(value)) throw mismatch(`an object (${typeName})`, value);
    if (this.conversion.partial) {
      const names = new Set(members.map(({ name }) => name));
      const unknown = Object.keys(value).find((name) => !names.has(name));
      if (unknown !== undefined) throw unknownName(unknown, `a member of ${typeName}`, [...names]);
    }
    return value;
  }

  private member(member: Pick<Member, 'name' | 'type' | 'default'>, value: unknown): unknown {
    try {
      return value === undefined && this.conversion.partial
        ? memberDefault(member)
        : this.convert(member.type, value);
    } catch (error) {
      throw within(error, `.${member.name}`);
    }
  }

  private struct(type: StructType, value: unknown): Members {
    const members = allMembers(type);
    const source = this.object(type.name, members, value);
    const result: Members = {};
    for (const member of members) {
      const given = getMember(source, member.name);
      if (given != null || !member.optional) setMember(result, member.name, this.member(member, given));
    }
    return result;
  }

  private union(type: UnionType, value: unknown): Members {
    const discriminator = { name: '$d', type: type.discriminator };
    const source = this.object(type.name, [discriminator, ...type.members], value);
    let $d: unknown;
    if (source.$d === undefined && this.conversion.partial) {
      const given = type.members.find(({ name }) => getMember(source, name) !== undefined);
      $d = given ? discriminatorFor(type, given) : defaultValue(type.discriminator);
    } else {
      $d = new Converter({ ...this.conversion, to: 'value' }, this.depthLeft).member(
        discriminator,
        source.$d,
      );
    }
    refuseUnselected(type, source, $d);
    const result: Members = { $d: this.output($d) };
    const member = selectedMember(type, $d);
    if (member) setMember(result, member.name, this.member(member, getMember(source, member.name)));
    return result;
  }

  private bitset(type: BitsetType, value: unknown): Members {
    const fields = namedFields(type);
    const source = this.object(type.name, fields, value);
    const result: Members = {};
    for (const field of fields) {
      const given = getMember(source, field.name);
      try {
        const isDefault = given === undefined && this.conversion.partial;
        const bits = isDefault ? 0n : packField(field, this.input(field.holder, given));
        setMember(result, field.name, this.output(unpackField(field, bits)));
      } catch (error) {
        throw within(error, `.${field.name}`);
      }
    }
    return result;
  }

  /** A sequence has no dimensions. */
  private list(element: DynamicType, dimensions: readonly number[], value: unknown): unknown {
    if (!isList(value)) throw mismatch('an array', value);
    if (dimensions.length > 0 && value.length !== dimensions[0])
      throw wrongLength(value.length, dimensions[0]);
    const inner = dimensions.slice(1);
    const array = inner.length === 0 && this.conversion.to === 'value' ? arrayClassOf(element) : undefined;
    if (array && value instanceof array) {
      const copy = new array(value.length);
      new Uint8Array(copy.buffer).set(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      return copy;
    }
    const result: { [index: number]: unknown } = array ? new array(value.length) : [];
    let index = 0;
    try {
      for (; index < value.length; index++) {
        const item = value[index];
        result[index] = inner.length > 0 ? this.list(element, inner, item) : this.convert(element, item);
      }
    } catch (error) {
      throw within(error, `[${index}]`);
    }
    return result;
  }

  private map(type: MapType, value: unknown): unknown {
    const entries = entriesOf(type, value);
    if (!entries) throw mismatch(A_MAP, value);
    if (type.bound > 0 && entries.size > type.bound) throw overBound(entries.size, type.bound, 'entries');
    const result = new Map<unknown, unknown>();
    for (const [key, element] of entries) {
      try {
        const converted = this.convert(type.key, key);
        if (result.has(converted)) throw new Fault('the key is given twice');
        result.set(converted, this.convert(type.element, element));
      } catch (error) {
        throw within(error, `[${show(key)}]`);
      }
    }
    if (this.conversion.to === 'value') return result;
    return hasTextKeys(type) ? Object.fromEntries(result) : [...result];
  }
}

/** Throws a fault if the value is not of the type. */
export function convert(
  type: DynamicType,
  value: unknown,
  conversion: Conversion,
  maxDepth: number,
): unknown {
  return new Converter(conversion, maxDepth).convert(type, value);
}
