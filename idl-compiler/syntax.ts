/** The syntax tree that the IDL and XML front ends hand to the analysis. */
import type { EnumType, PrimitiveKind } from '../xtypes/index.js';
import type { Location } from './diagnostics.js';

export interface Name {
  text: string;
  at: Location;
}

export interface ScopedName {
  parts: string[];
  absolute: boolean;
  at: Location;
}

export type Value =
  | { kind: 'integer'; value: bigint }
  | { kind: 'float'; value: number }
  | { kind: 'boolean'; value: boolean }
  | { kind: 'character' | 'string'; value: string }
  | { kind: 'enumerator'; value: string; type: EnumType };

export type Expression = {
  at: Location;
  /** What it means where a string is wanted, since XML writes strings without quotes. */
  asText?: string;
} & (
  | { kind: 'literal'; value: Value }
  | { kind: 'name'; name: ScopedName }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'conditional'; condition: Expression; then: Expression; otherwise: Expression }
);

export interface Annotation {
  name: ScopedName;
  parameters: { name?: Name; value: Expression }[];
  /** Written as `//@name`, which may also be a mere comment. */
  inComment?: boolean;
}

export interface Annotated {
  annotations: Annotation[];
  doc?: string;
}

export interface Element {
  type: TypeSpec;
  annotations: Annotation[];
}

export type TypeSpec = { at: Location } & (
  | { kind: 'primitive'; primitive: PrimitiveKind }
  | { kind: 'string' | 'wstring'; bound?: Expression }
  | { kind: 'sequence'; element: Element; bound?: Expression }
  | { kind: 'map'; key: Element; element: Element; bound?: Expression }
  | { kind: 'array'; element: Element; dimensions: Expression[] }
  | {
      kind: 'named';
      name: ScopedName;
      /** The primitives to suggest, if not those of IDL. */ builtIn?: string[];
    }
  /** Legal IDL that DDS cannot carry, such as `any`. */
  | { kind: 'foreign'; spelling: string }
);

export interface Declared extends Annotated {
  name: Name;
}

export interface Field extends Declared {
  type: TypeSpec;
}

export interface UnionCase extends Field {
  labels: Expression[];
  defaultAt?: Location;
}

export interface BitfieldSyntax extends Declared {
  bits: Expression;
  holder?: TypeSpec;
}

export interface Parameter extends Field {
  default?: Expression;
}

export type Definition = Declared &
  (
    | { kind: 'module'; definitions: Definition[] }
    /** Left out, but for the types and constants that it declares. */
    | { kind: 'interface'; what: string; bases: ScopedName[]; definitions: Definition[] }
    | { kind: 'foreign'; what: string; isForward?: boolean }
    /** Did not parse; declared so that its uses raise no further errors. */
    | { kind: 'broken' }
    | { kind: 'forward'; of: 'struct' | 'union' }
    | { kind: 'const'; type: TypeSpec; value: Expression }
    | { kind: 'typedef'; type: TypeSpec }
    | { kind: 'struct'; base?: ScopedName; members: Field[]; definitions: Definition[] }
    | { kind: 'union'; discriminator: Element; members: UnionCase[]; definitions: Definition[] }
    | {
        kind: 'enum';
        enumerators: Declared[];
        /** Enumerators stay out of the enclosing scope. */ scoped?: boolean;
      }
    | { kind: 'bitmask'; flags: Declared[] }
    | { kind: 'bitset'; base?: ScopedName; fields: BitfieldSyntax[] }
    | { kind: 'annotation'; parameters: Parameter[]; definitions: Definition[] }
    /** A key pragma; each key is a path of members. */
    | { kind: 'keys'; type: ScopedName; keys: Name[] }
  );

export type DefinitionOf<Kind extends Definition['kind']> = Extract<Definition, { kind: Kind }>;

export function spell(name: ScopedName): string {
  return (name.absolute ? '::' : '') + name.parts.join('::');
}

export function scopedName(text: string, at: Location): ScopedName {
  return { parts: text.replace(/^::/, '').split('::'), absolute: text.startsWith('::'), at };
}
