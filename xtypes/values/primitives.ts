import type { DynamicType, PrimitiveKind, PrimitiveType } from '../model.js';
import { type Fault, mismatch } from './fault.js';

export interface NumberArray extends ArrayBufferView {
  readonly length: number;
  [index: number]: number | bigint;
}

export interface NumberArrayClass {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): NumberArray;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): NumberArray;
}

interface Primitive {
  size: number;
  /** What follows `get` and `set` in the DataView methods for it. */
  accessor: string;
  zero: boolean | number | bigint | string;
  /** What holds a sequence or array of it, if not a plain array. */
  array?: NumberArrayClass;
  /** For integers. */
  range?: readonly [number, number] | readonly [bigint, bigint];
}

function integer(bits: number, signed: boolean, array: NumberArrayClass): Primitive {
  const min = signed ? -(1n << BigInt(bits - 1)) : 0n;
  const max = min + (1n << BigInt(bits)) - 1n;
  const accessor = `${signed ? 'Int' : 'Uint'}${bits}`;
  return bits === 64
    ? { size: 8, accessor: `Big${accessor}`, zero: 0n, array, range: [min, max] }
    : { size: bits / 8, accessor, zero: 0, array, range: [Number(min), Number(max)] };
}

export const primitives: Readonly<Record<PrimitiveKind, Primitive>> = {
  boolean: { size: 1, accessor: 'Uint8', zero: false },
  byte: integer(8, false, Uint8Array),
  int8: integer(8, true, Int8Array),
  uint8: integer(8, false, Uint8Array),
  int16: integer(16, true, Int16Array),
  uint16: integer(16, false, Uint16Array),
  int32: integer(32, true, Int32Array),
  uint32: integer(32, false, Uint32Array),
  int64: integer(64, true, BigInt64Array),
  uint64: integer(64, false, BigUint64Array),
  float32: { size: 4, accessor: 'Float32', zero: 0, array: Float32Array },
  float64: { size: 8, accessor: 'Float64', zero: 0, array: Float64Array },
  float128: { size: 16, accessor: '', zero: 0, array: Float64Array },
  char8: { size: 1, accessor: 'Uint8', zero: '\0' },
  char16: { size: 2, accessor: 'Uint16', zero: '\0' },
};

/** From here on a finite number would round to a float32 infinity. */
export const FLOAT32_OVERFLOW = 2 ** 128 - 2 ** 103;

export function isPrimitive(type: DynamicType): type is PrimitiveType {
  return Object.hasOwn(primitives, type.kind);
}

export function isSigned(kind: PrimitiveKind): boolean {
  return (primitives[kind].range?.[0] ?? 0) < 0;
}

/** The smallest unsigned integer with this many bits. */
export function holderOf(bits: number): PrimitiveKind {
  if (bits <= 8) return 'uint8';
  if (bits <= 16) return 'uint16';
  return bits <= 32 ? 'uint32' : 'uint64';
}

/** The integer that decimal text stands for; other text is left for `checkPrimitive` to refuse. */
export function parseInteger(kind: PrimitiveKind, text: string): unknown {
  if (!/^-?\d{1,20}$/.test(text)) return text;
  return primitives[kind].size === 8 ? BigInt(text) : Number(text);
}

export function notPrimitive(kind: PrimitiveKind, value: unknown): Fault {
  const { range, size } = primitives[kind];
  if (range) {
    const form = size === 8 ? 'a bigint or safe integer' : 'an integer';
    return mismatch(`${kind} (${form} from ${range[0]} to ${range[1]})`, value);
  }
  if (kind === 'boolean') return mismatch('true or false', value);
  if (kind === 'char8') return mismatch('one Latin-1 character', value);
  if (kind === 'char16') return mismatch('one UTF-16 code unit', value);
  return mismatch(`a number that fits ${kind}`, value);
}

/** The value as it would be read back; throws a fault if it is not of this kind. */
export function checkPrimitive(kind: PrimitiveKind, value: unknown): boolean | number | bigint | string {
  const { range, size, zero } = primitives[kind];
  if (range) {
    const whole = Number.isSafeInteger(value) || (size === 8 && typeof value === 'bigint');
    const number = value as number | bigint;
    if (whole && number >= range[0] && number <= range[1]) return size === 8 ? BigInt(number) : number;
  } else if (typeof value === 'number' && typeof zero === 'number') {
    if (kind !== 'float32') return value;
    if (Math.abs(value) < FLOAT32_OVERFLOW || !Number.isFinite(value)) return Math.fround(value);
  } else if (typeof value === 'string' && typeof zero === 'string') {
    if (value.length === 1 && value.charCodeAt(0) < 256 ** size) return value;
  } else if (typeof value === 'boolean' && kind === 'boolean') {
    return value;
  }
  throw notPrimitive(kind, value);
}
