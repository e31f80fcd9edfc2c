/** What the rules of assignability share: their settings, a pair of types to compare, and wording. */
import type { DynamicType } from '../model.js';
import { isNamed, type Dialect } from './kinds.js';
import { hashedName, isHashedName } from './type-id.js';

/** The type consistency enforcement policy (XTypes 1.2 §7.6.2.4), and what is known of the two ends. */
export interface AssignabilityRules {
  allowTypeCoercion: boolean;
  ignoreSequenceBounds: boolean;
  ignoreStringBounds: boolean;
  ignoreMemberNames: boolean;
  preventTypeWidening: boolean;
  /** Types that this dialect cannot tell apart count as the same. */
  dialect: Dialect;
  /** Only what changes the bytes counts: not an enum's extensibility, unsent ids, or a nested type's hash. */
  layoutOnly: boolean;
  /** The writer sends XCDR1, in which a reader cannot find the end of a nested appendable type. */
  xcdr1: boolean;
}

export interface Pair {
  reader: DynamicType;
  writer: DynamicType;
  /** As in `pose.points[]`; empty at the top. */
  path: string;
  /** The top, or a part of the key. Elsewhere a nested type's keys are erased. */
  keyed: boolean;
  /** More may follow with no header between, so the pair must be strongly assignable (§7.2.4.3). */
  inline: boolean;
}

export interface Comparison {
  readonly rules: AssignabilityRules;
  /** Adds a pair that must be assignable too. */
  require(pair: Pair): void;
}

export function spell(type: DynamicType): string {
  if (isNamed(type)) return `${type.kind} ${type.name}`;
  const bound = 'bound' in type && type.bound > 0 ? type.bound : undefined;
  const tail = bound ? `, ${bound}>` : '>';
  switch (type.kind) {
    case 'sequence':
      return `sequence<${spell(type.element)}${tail}`;
    case 'map':
      return `map<${spell(type.key)}, ${spell(type.element)}${tail}`;
    case 'array':
      return `${spell(type.element)}[${type.dimensions.join('][')}]`;
    default:
      return bound ? `${type.kind}<${bound}>` : type.kind;
  }
}

export function subject(path: string): string {
  return path === '' ? 'the type' : `member '${path}'`;
}

export function differs(path: string, inWriter: string, inReader: string): string {
  return `${subject(path)} is ${inWriter} for the writer and ${inReader} for the reader`;
}

export function within(path: string, name: string): string {
  return path === '' ? name : `${path}.${name}`;
}

export function sameName(a: string, b: string): boolean {
  return a === b || (isHashedName(a) !== isHashedName(b) && hashedName(a) === hashedName(b));
}

/** The name to show for two members that correspond, of which one may be known by its hash alone. */
export function betterName(a: { name: string }, b: { name: string }): string {
  return isHashedName(a.name) ? b.name : a.name;
}

/** Finds two items with one number and two names, or one name and two numbers. */
export function findNameClash<T extends { name: string }>(
  readers: T[],
  writers: T[],
  numberOf: (item: T) => number,
): [reader: T, writer: T] | undefined {
  const hashed = [...readers, ...writers].some(({ name }) => isHashedName(name));
  const nameOf = ({ name }: T): string => (hashed ? hashedName(name) : name);
  const byName = new Map(readers.map((item) => [nameOf(item), item]));
  const byNumber = new Map(readers.map((item) => [numberOf(item), item]));
  for (const writer of writers) {
    const named = byName.get(nameOf(writer));
    const numbered = byNumber.get(numberOf(writer));
    if (named !== numbered) return [(named ?? numbered)!, writer];
  }
  return undefined;
}
