/** Brings members and constants to values that JavaScript's own operators compare as DDS does. */
import type { EnumType, ResolvedType } from '../../xtypes/index.js';
import type { Field } from './fields.js';
import { parseNumber } from './tokens.js';

/** Booleans are 0 and 1; enumerators and bitmasks are their values. */
export type Scalar = number | bigint | string;
export type ReadScalar = (sample: unknown) => Scalar | undefined;

/** Only members of one family can be compared with each other. Collections and structs have none. */
export function familyOf(type: ResolvedType): 'text' | 'number' | undefined {
  switch (type.kind) {
    case 'string':
    case 'wstring':
    case 'char8':
    case 'char16':
      return 'text';
    case 'struct':
    case 'union':
    case 'bitset':
    case 'sequence':
    case 'array':
    case 'map':
      return undefined;
    default:
      return 'number';
  }
}

export function scalarReader({ type, read }: Field): ReadScalar {
  const through =
    <T>(convert: (value: T) => Scalar | undefined): ReadScalar =>
    (sample) => {
      const value = read(sample);
      return value == null ? undefined : convert(value as T);
    };
  switch (type.kind) {
    case 'boolean':
      return through(Number);
    case 'float32':
      // A value about to be written is still a double, and must be judged as its reader will see it.
      return through(Math.fround);
    case 'enum': {
      const values = new Map(type.enumerators.map(({ name, value }) => [name, value]));
      return through((name: string) => values.get(name));
    }
    case 'bitmask': {
      const bits = new Map(type.flags.map(({ name, position }) => [name, 1n << BigInt(position)]));
      return through((names: string[]) => names.reduce((mask, name) => mask | (bits.get(name) ?? 0n), 0n));
    }
    default:
      return read as ReadScalar;
  }
}

export function findEnumerator(type: EnumType, text: string): number | undefined {
  const name = text.split('::').at(-1);
  return type.enumerators.find((enumerator) => enumerator.name === name)?.value;
}

/** A constant's text as a value of the member's type, if it is one. */
export function toScalar(type: ResolvedType, text: string): Scalar | undefined {
  if (familyOf(type) === 'text') return text;
  const word = text.trim();
  const number = parseNumber(word);
  switch (type.kind) {
    case 'boolean':
      if (/^(true|false)$/i.test(word)) return Number(word.length === 4);
      return number === 0 || number === 1 ? number : undefined;
    case 'enum':
      return number ?? findEnumerator(type, word);
    case 'float32':
      return number === undefined ? undefined : Math.fround(Number(number));
    case 'float64':
      return number === undefined ? undefined : Number(number);
    default:
      return number;
  }
}

/** By code point, which is the byte order of UTF-8 that other vendors compare. */
export function compareText(a: string, b: string): number {
  let i = 0;
  while (i < a.length && a.charCodeAt(i) === b.charCodeAt(i)) i++;
  return (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1);
}

/** A total order: what is absent comes first, and NaN last. */
export function compareScalars(a: Scalar | undefined, b: Scalar | undefined): number {
  if (a == null || b == null) return Number(a != null) - Number(b != null);
  if (typeof a === 'string') return compareText(a, String(b));
  return a < (b as number) ? -1 : a > (b as number) ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}
