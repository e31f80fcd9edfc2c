/** What values the primitive types hold, for every front end. */
import { resolve, type DynamicType, type PrimitiveKind } from '../xtypes/index.js';
import { refuse, type Location } from './diagnostics.js';
import { PRIMITIVE_NAMES } from './idl/keywords.js';
import type { ConstantValue } from './compilation.js';
import type { Value } from './syntax.js';

export interface IntegerShape {
  bits: number;
  signed: boolean;
}

export function integerShape(kind: DynamicType['kind']): IntegerShape | undefined {
  const match = /^(u?)int(\d+)$/.exec(kind === 'byte' ? 'uint8' : kind);
  return match ? { bits: Number(match[2]), signed: match[1] === '' } : undefined;
}

export function integerRange({ bits, signed }: IntegerShape): [bigint, bigint] {
  const count = 1n << BigInt(bits);
  return signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

/** A short name for messages. */
export function describeType(type: DynamicType): string {
  if ('name' in type) return type.name;
  return PRIMITIVE_NAMES[type.kind as PrimitiveKind] ?? type.kind;
}

const VALUE_NAMES = {
  integer: 'an integer',
  float: 'a floating-point number',
  boolean: 'a boolean',
  character: 'a character',
  string: 'a string',
};

export function describeValue(value: Value): string {
  return value.kind === 'enumerator'
    ? `'${value.value}' of enum '${value.type.name}'`
    : VALUE_NAMES[value.kind];
}

export function checkRange(
  value: bigint,
  [least, most]: [bigint, bigint],
  what: string,
  at: Location,
): bigint {
  if (value < least || value > most) refuse(at, `${value} is out of range for ${what} (${least} to ${most})`);
  return value;
}

/** Checks a value against a type, and gives it in the form that a decoded one has. A bitmask stays a number. */
export function convert(value: Value, declared: DynamicType, at: Location): ConstantValue {
  const type = resolve(declared);
  const what = `'${describeType(declared)}'`;
  const shape = type.kind === 'bitmask' ? { bits: type.bitBound, signed: false } : integerShape(type.kind);
  if (shape && value.kind === 'integer') {
    checkRange(value.value, integerRange(shape), what, at);
    return shape.bits > 32 ? value.value : Number(value.value);
  }
  if (type.kind.startsWith('float') && (value.kind === 'integer' || value.kind === 'float')) {
    const number = Number(value.value);
    const stored = type.kind === 'float32' ? Math.fround(number) : number;
    return Number.isFinite(number) && !Number.isFinite(stored)
      ? refuse(at, `${number} is out of range for ${what}`)
      : number;
  }
  if (type.kind === 'boolean' && value.kind === 'boolean') return value.value;
  if ((type.kind === 'char8' || type.kind === 'char16') && value.kind === 'character') {
    return type.kind === 'char8' && value.value > '\xff'
      ? refuse(at, `'${value.value}' needs a wchar`)
      : value.value;
  }
  if ((type.kind === 'string' || type.kind === 'wstring') && value.kind === 'string') {
    const length = type.kind === 'string' ? Buffer.byteLength(value.value) : value.value.length;
    if (type.bound > 0 && length > type.bound)
      refuse(at, `a string of length ${length} exceeds the bound of ${type.bound}`);
    return value.value.includes('\0') ? refuse(at, 'a string cannot hold a null character') : value.value;
  }
  if (value.kind === 'enumerator' && value.type === type) return value.value;
  return refuse(at, `expected a value of type ${what}, found ${describeValue(value)}`);
}

/** As `convert`, for a member's default. */
export function convertDefault(value: Value, declared: DynamicType, at: Location): unknown {
  const type = resolve(declared);
  const plain = convert(value, declared, at);
  if (type.kind === 'float32') return Math.fround(Number(plain));
  if (type.kind !== 'bitmask') return plain;
  const set = type.flags.filter(({ position }) => (BigInt(plain) >> BigInt(position)) & 1n);
  return set.sort((a, b) => a.position - b.position).map(({ name }) => name);
}
