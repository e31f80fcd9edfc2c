/** Enums, bitmasks and bitsets: the types whose values travel as one unsigned integer. */
import { memoize } from '../memoize.js';
import type { Bitfield, BitmaskType, BitsetType, EnumType, PrimitiveKind } from '../model.js';
import { mismatch, unknownName, within } from './fault.js';
import { getMember, isObject, type Members, setMember } from './objects.js';
import { holderOf, isSigned, primitives } from './primitives.js';

export type PackedType = EnumType | BitmaskType | BitsetType;

export interface Packing {
  holder: PrimitiveKind;
  /** A `bigint` for a 64-bit holder. Throws a fault for what is not a value of the type. */
  pack(value: unknown): number | bigint;
  /** Undefined for a number that no enumerator has. */
  unpack(packed: number | bigint): unknown;
}

function enumPacking(type: EnumType): Packing {
  const holder = holderOf(Math.min(type.bitBound, 32));
  const unused = 32 - 8 * primitives[holder].size;
  const numbers = new Map<unknown, number>(
    type.enumerators.map((e) => [e.name, (e.value << unused) >>> unused]),
  );
  const names = new Map<unknown, unknown>([...numbers].map(([name, number]) => [number, name]));
  return {
    holder,
    pack(value) {
      const number = numbers.get(value);
      if (number !== undefined) return number;
      const what = `an enumerator of ${type.name}`;
      if (value === undefined) throw mismatch(what, value);
      throw unknownName(
        value,
        what,
        type.enumerators.map(({ name }) => name),
      );
    },
    unpack: (packed) => names.get(packed),
  };
}

function bitmaskPacking(type: BitmaskType): Packing {
  const holder = holderOf(type.bitBound);
  const flags = type.flags.toSorted((a, b) => a.position - b.position);
  const positions = new Map<unknown, number>(flags.map((flag) => [flag.name, flag.position]));
  return {
    holder,
    pack(value) {
      if (!Array.isArray(value)) throw mismatch(`an array of flags of ${type.name}`, value);
      let low = 0;
      let high = 0;
      for (const flag of value as unknown[]) {
        const position = positions.get(flag);
        if (position === undefined)
          throw unknownName(
            flag,
            `a flag of ${type.name}`,
            flags.map(({ name }) => name),
          );
        if (position < 32) low |= 1 << position;
        else high |= 1 << (position - 32);
      }
      return holder === 'uint64' ? (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0) : low >>> 0;
    },
    // Bits that have no name here are left out (XTypes 1.2 Table 18).
    unpack(packed) {
      const low = typeof packed === 'bigint' ? Number(packed & 0xffffffffn) : packed;
      const high = typeof packed === 'bigint' ? Number(packed >> 32n) : 0;
      const set: string[] = [];
      for (const { name, position } of flags) {
        if (((position < 32 ? low : high) >>> (position & 31)) & 1) set.push(name);
      }
      return set;
    },
  };
}

/** The bits of one field, from bit 0. */
export function packField({ bits, holder }: Bitfield, value: unknown): bigint {
  if (holder === 'boolean') {
    if (typeof value !== 'boolean') throw mismatch('true or false', value);
    return BigInt(value);
  }
  const min = isSigned(holder) ? -(1n << BigInt(bits - 1)) : 0n;
  const max = min + (1n << BigInt(bits)) - 1n;
  const number = value as number | bigint;
  if (!(typeof value === 'bigint' || Number.isSafeInteger(value)) || number < min || number > max) {
    throw mismatch(`an integer from ${min} to ${max}`, value);
  }
  return BigInt.asUintN(bits, BigInt(number));
}

export function unpackField({ bits, holder }: Bitfield, packed: bigint): boolean | number | bigint {
  const value = isSigned(holder) ? BigInt.asIntN(bits, packed) : BigInt.asUintN(bits, packed);
  if (holder === 'boolean') return value !== 0n;
  return primitives[holder].size === 8 ? value : Number(value);
}

export function namedFields(type: BitsetType): Bitfield[] {
  return type.fields.filter((field) => field.name !== '');
}

function bitsetPacking(type: BitsetType): Packing {
  const holder = holderOf(type.fields.reduce((end, field) => Math.max(end, field.position + field.bits), 0));
  const fields = namedFields(type);
  return {
    holder,
    pack(value) {
      if (!isObject(value)) throw mismatch(`an object (${type.name})`, value);
      let packed = 0n;
      for (const field of fields) {
        try {
          packed |= packField(field, getMember(value, field.name)) << BigInt(field.position);
        } catch (error) {
          throw within(error, `.${field.name}`);
        }
      }
      return holder === 'uint64' ? packed : Number(packed);
    },
    unpack(packed) {
      const value: Members = {};
      for (const field of fields) {
        setMember(value, field.name, unpackField(field, BigInt(packed) >> BigInt(field.position)));
      }
      return value;
    },
  };
}

export const packingOf = memoize((type: PackedType): Packing => {
  if (type.kind === 'enum') return enumPacking(type);
  return type.kind === 'bitmask' ? bitmaskPacking(type) : bitsetPacking(type);
});
