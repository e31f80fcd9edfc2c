/** Values as ROS 2 writes them: in .msg files, and as tuples in the `@default` of the IDL that it generates. */
import { arrayClassOf, resolve, type DynamicType } from '../../xtypes/index.js';
import { refuse, type Location } from '../diagnostics.js';
import type { Value } from '../syntax.js';
import { convertDefault, describeType } from '../values.js';

function unquote(text: string): string {
  const [quote] = text;
  const isQuoted = text.length > 1 && (quote === '"' || quote === "'") && text.endsWith(quote);
  return isQuoted ? text.slice(1, -1).replaceAll(`\\${quote}`, quote) : text;
}

export function readScalar(text: string, declared: DynamicType, at: Location): Value {
  const type = resolve(declared);
  if (type.kind === 'string' || type.kind === 'wstring') return { kind: 'string', value: unquote(text) };
  if (type.kind.startsWith('char') && unquote(text).length === 1)
    return { kind: 'character', value: unquote(text) };
  if (type.kind === 'enum' && type.enumerators.some(({ name }) => name === text))
    return { kind: 'enumerator', value: text, type };
  if (type.kind === 'boolean' && /^(true|false|1|0)$/i.test(text))
    return { kind: 'boolean', value: /^[t1]/i.test(text) };
  const sign = text.startsWith('-') ? -1 : 1;
  const digits = text.replace(/^[+-]/, '');
  if (type.kind.startsWith('float')) {
    if (/^(nan|inf|infinity)$/i.test(digits))
      return { kind: 'float', value: /^n/i.test(digits) ? NaN : sign * Infinity };
    if (/^[\d.]/.test(digits) && Number.isFinite(Number(digits)))
      return { kind: 'float', value: sign * Number(digits) };
  } else if (/^(\d{1,40}|0x[\da-f]{1,40}|0b[01]{1,64}|0o[0-7]{1,40})$/i.test(digits)) {
    return { kind: 'integer', value: BigInt(sign) * BigInt(digits) };
  }
  return refuse(at, `'${text.slice(0, 60)}' is not a value of type '${describeType(declared)}'`);
}

/** The positions of a character that stand outside quotes. A quote opens only where a value starts. */
export function unquotedPositions(text: string, wanted: string): number[] {
  const positions: number[] = [];
  let quote: string | undefined;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (quote && character === '\\') index++;
    else if (quote) quote = character === quote ? undefined : quote;
    else if (character === wanted) positions.push(index);
    else if (/["']/.test(character) && /[\s,=[(]/.test(text[index - 1] ?? ' ')) quote = character;
  }
  return positions;
}

function splitList(text: string): string[] {
  const starts = [-1, ...unquotedPositions(text, ',')];
  const items = starts.map((start, index) => text.slice(start + 1, starts[index + 1]).trim());
  return items.at(-1) === '' ? items.slice(0, -1) : items;
}

/** A default for a field: one value, or a list in brackets or parentheses. */
export function readDefault(text: string, declared: DynamicType, at: Location): unknown {
  const type = resolve(declared);
  if (type.kind !== 'sequence' && type.kind !== 'array')
    return convertDefault(readScalar(text, declared, at), declared, at);
  if (!/^\[.*\]$|^\(.*\)$/s.test(text)) refuse(at, 'expected a list of values in brackets, such as [1, 2]');
  const items = splitList(text.slice(1, -1));
  if (type.kind === 'array' && type.dimensions.length > 1)
    refuse(at, 'an array of several dimensions cannot have a default');
  if (type.kind === 'array' && items.length !== type.dimensions[0])
    refuse(at, `expected ${type.dimensions[0]} values, found ${items.length}`);
  if (type.kind === 'sequence' && type.bound > 0 && items.length > type.bound) {
    refuse(at, `expected at most ${type.bound} values, found ${items.length}`);
  }
  const values = items.map((item) => convertDefault(readScalar(item, type.element, at), type.element, at));
  const TypedArray = arrayClassOf(type.element);
  return TypedArray ? Object.assign(new TypedArray(values.length), values) : values;
}
