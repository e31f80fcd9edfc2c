/** Member paths (XTypes 1.2 §7.6.6.1) as readers of a sample. */
import {
  allMembers,
  resolve,
  type BitmaskType,
  type DynamicType,
  type MapType,
  type ResolvedType,
  type StructMember,
} from '../../xtypes/index.js';
import type { Refuse } from './filter-error.js';
import type { Path } from './parser.js';
import { parseNumber, type Token } from './tokens.js';

/** Gives `undefined` for what is absent: an optional, another case, an index past the end. */
export type Read = (value: unknown) => unknown;

export interface Field {
  name: string;
  type: ResolvedType;
  read: Read;
  isKey: boolean;
}

type Step = [type: DynamicType, read: Read];
type Members = Record<string | number, unknown>;

export function describeType(type: ResolvedType): string {
  return 'name' in type ? `${type.kind} ${type.name}` : type.kind;
}

/** What `.name` can select in a type. */
export function membersOf(type: ResolvedType): Pick<StructMember, 'name' | 'type' | 'key'>[] {
  switch (type.kind) {
    case 'struct':
      return allMembers(type);
    case 'union':
      return [{ name: '$d', type: type.discriminator, key: type.discriminatorIsKey }, ...type.members];
    case 'bitset':
      return type.fields.map(({ name, holder }) => ({ name, type: { kind: holder } }));
    default:
      return [];
  }
}

function property(key: string | number): Read {
  // An absent member called `constructor` must not be found on the prototype.
  if (key in Object.prototype) {
    return (value) => (Object.hasOwn(value as Members, key) ? (value as Members)[key] : undefined);
  }
  return (value) => (value as Members)[key];
}

function flagStep(type: BitmaskType, { text, position }: Token, refuse: Refuse): Step {
  if (!type.flags.some(({ name }) => name === text)) refuse(`${type.name} has no flag "${text}"`, position);
  return [{ kind: 'boolean' }, (value) => (value as string[]).includes(text)];
}

function mapStep(type: MapType, { text, position }: Token, refuse: Refuse): Step {
  const { kind } = resolve(type.key);
  let keys: unknown[] = [text];
  if (kind === 'byte' || kind.includes('int')) {
    const key = parseNumber(text);
    if (key === undefined || !Number.isInteger(Number(key)))
      refuse(`the key "${text}" is no integer`, position);
    keys = kind.endsWith('64') ? [BigInt(key), key] : [key];
  }
  const [first, second = first] = keys;
  const read: Read = (value) => {
    // A map about to be written may be a list of pairs.
    const map = value instanceof Map ? value : new Map(value as [unknown, unknown][]);
    return map.get(first) ?? map.get(second);
  };
  return [type.element, read];
}

function subscriptStep(type: ResolvedType, token: Token, refuse: Refuse): Step {
  const { kind, text, position } = token;
  if (type.kind === 'map') return mapStep(type, token, refuse);
  if (type.kind === 'bitmask') return flagStep(type, token, refuse);
  if (type.kind !== 'sequence' && type.kind !== 'array') {
    return refuse(`${describeType(type)} takes no subscript`, position);
  }
  const index = kind === 'number' ? parseNumber(text) : undefined;
  if (typeof index !== 'number' || !Number.isInteger(index) || index < 0) {
    return refuse(`an index is a whole number from 0, not "${text}"`, position);
  }
  const [length, ...inner] = type.kind === 'array' ? type.dimensions : [type.bound || Infinity];
  if (index >= length) refuse(`the index ${index} is past the last, ${length - 1}`, position);
  const element = type.element;
  return [inner.length > 0 ? { kind: 'array', element, dimensions: inner } : element, property(index)];
}

export function resolveField(root: DynamicType, path: Path, refuse: Refuse): Field {
  let field: Field = { name: '', type: resolve(root), read: (value) => value, isKey: true };
  for (const token of path.steps) {
    const { text, position } = token;
    const isFirst = field.name === '';
    let { name, isKey } = field;
    let step: Step;
    if (token.kind === 'name') {
      const members = membersOf(field.type);
      const member = members.find((candidate) => candidate.name === text);
      if (!member) {
        const names = members.slice(0, 12).map((candidate) => candidate.name);
        const known =
          names.length > 0 ? ` (it has ${names.join(', ')}${members.length > 12 ? ', …' : ''})` : '';
        refuse(`${describeType(field.type)} has no member "${text}"${known}`, position);
      }
      // A key of a struct type that marks no keys of its own is a key throughout.
      isKey &&=
        member.key === true || (!isFirst && field.type.kind === 'struct' && !members.some((m) => m.key));
      name += isFirst ? text : `.${text}`;
      step = [member.type, property(text)];
    } else {
      name += `[${text}]`;
      step = subscriptStep(field.type, token, refuse);
    }
    const [type, inner] = step;
    const outer = field.read;
    const chained: Read = (value) => {
      const parent = outer(value);
      return parent == null ? undefined : inner(parent);
    };
    field = { name, type: resolve(type), read: isFirst ? inner : chained, isKey };
  }
  return field;
}
