/** Names, values and anonymous types in IDL's syntax. A peer may have chosen any of the text. */
import {
  resolve,
  type ArrayType,
  type DynamicType,
  type PrimitiveKind,
  type TryConstruct,
} from '../../xtypes/index.js';
import { KEYWORDS, PRIMITIVE_NAMES } from '../idl/keywords.js';

/** What is no name in IDL becomes one, so that it cannot add syntax. */
export function identifier(name: string): string {
  const plain = name.replace(/[^\p{L}\p{N}_]/gu, '_').replace(/^(?![\p{L}_])/u, 'n');
  return KEYWORDS.has(plain.toLowerCase()) ? `_${plain}` : plain;
}

export function pathOf(name: string): string[] {
  return name.replace(/^::/, '').split('::').map(identifier);
}

export function quote(text: string, mark = '"'): string {
  const escaped = text.replace(/[\\"'\p{C}\u2028\u2029]/gu, (character) => {
    if (character === '\n') return '\\n';
    if ('\\"\''.includes(character))
      return character === mark || character === '\\' ? `\\${character}` : character;
    return character
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join('');
  });
  return mark + escaped + mark;
}

export function tryConstruct(action: TryConstruct | undefined): string[] {
  return action && action !== 'discard' ? [`@try_construct(${action.replace('-', '_').toUpperCase()})`] : [];
}

/** How a qualified name is written from where it is used. */
export type Refer = (path: string[]) => string;

/** A list as ROS 2 writes it into a string, for want of any syntax in IDL. */
function spellList(values: unknown[], element: DynamicType): string {
  const isText = /^(w?string|char)/.test(resolve(element).kind);
  return quote(
    `(${values.map((value) => (isText ? `'${String(value).replaceAll("'", "\\'")}'` : String(value))).join(', ')})`,
  );
}

/** A value in the form that a decoded one has. */
export function spellValue(value: unknown, declared: DynamicType, refer: Refer): string {
  const type = resolve(declared);
  if (type.kind === 'enum') return refer(pathOf(type.name).with(-1, identifier(String(value))));
  if (type.kind === 'bitmask' && Array.isArray(value)) {
    return value.map((flag) => refer([...pathOf(type.name), identifier(String(flag))])).join(' | ') || '0';
  }
  if ('element' in type) return spellList(Array.from(value as ArrayLike<unknown>), type.element);
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (typeof value === 'string') {
    return (
      (type.kind === 'wstring' || type.kind === 'char16' ? 'L' : '') +
      quote(value, type.kind.startsWith('char') ? "'" : '"')
    );
  }
  if (typeof value === 'number' && !Number.isFinite(value)) return quote(String(value));
  const digits = Object.is(value, -0) ? '-0' : String(value);
  return type.kind.startsWith('float') && /^-?\d+$/.test(digits) ? `${digits}.0` : digits;
}

export interface TypeSpeller {
  refer: Refer;
  /** Names an array that stands where IDL allows none. */
  hoist(array: DynamicType): string;
}

function elementAnnotations(type: Pick<ArrayType, 'elementTryConstruct' | 'elementExternal'>): string[] {
  return [...tryConstruct(type.elementTryConstruct), ...(type.elementExternal ? ['@external'] : [])];
}

export function spellType(type: DynamicType, speller: TypeSpeller): string {
  if ('name' in type) return speller.refer(pathOf(type.name));
  if (type.kind === 'array') return speller.hoist(type);
  if (type.kind === 'string' || type.kind === 'wstring')
    return type.bound > 0 ? `${type.kind}<${type.bound}>` : type.kind;
  if (!('element' in type)) return PRIMITIVE_NAMES[type.kind as PrimitiveKind];
  const element = [...elementAnnotations(type), spellType(type.element, speller)];
  const parts = [element.join(' '), ...('bound' in type && type.bound > 0 ? [String(type.bound)] : [])];
  if (type.kind === 'map')
    parts.unshift([...tryConstruct(type.keyTryConstruct), spellType(type.key, speller)].join(' '));
  const inner = parts.join(', ');
  // Older compilers read `>>` as a shift.
  return `${type.kind}<${inner}${inner.endsWith('>') ? ' ' : ''}>`;
}

export function spellDeclaration(name: string, type: DynamicType, speller: TypeSpeller): string {
  if (type.kind !== 'array') return `${spellType(type, speller)} ${name}`;
  const words = [spellType(type.element, speller), name, ...elementAnnotations(type)];
  return `${words.join(' ')}${type.dimensions.map((size) => `[${size}]`).join('')}`;
}
