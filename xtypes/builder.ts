/** Builds types in code: the dynamic language binding (XTypes 1.2 §7.5.2). Generated code uses it too. */
import {
  buildStruct,
  buildUnion,
  requireDistinct,
  requireInteger,
  type TypeLike,
  typeOf,
} from './builder-aggregates.js';
import { TypeDefinitionError } from './errors.js';
import type {
  AliasType,
  AnnotationType,
  ArrayType,
  Bitfield,
  Bitflag,
  BitmaskType,
  BitsetType,
  Described,
  Enumerator,
  EnumType,
  Extensibility,
  Literal,
  MapType,
  PrimitiveKind,
  PrimitiveType,
  SequenceType,
  StringType,
} from './model.js';
import { resolve } from './model.js';
import { holderOf, primitives } from './values/primitives.js';

/** The annotations of a collection's elements. */
export type ElementOptions = Pick<SequenceType, 'elementTryConstruct' | 'elementExternal'>;

/** The options of `t.enum` and `t.bitmask`. */
export interface EnumeratedOptions extends Described {
  /** Appendable by default. */
  extensibility?: Extensibility;
  /** 32 by default. */
  bitBound?: number;
}

/** Without a value, it follows the one before. */
export type EnumeratorSpec = string | (Omit<Enumerator, 'value'> & { value?: number });
/** Without a position, it follows the one before. */
export type BitflagSpec = string | (Omit<Bitflag, 'position'> & { position?: number });
/** Without a name, it is padding. The holder is by default the smallest unsigned type, or boolean for one bit. */
export type BitfieldSpec = Partial<Bitfield> & { bits: number };

const MAX_LENGTH = 0xffffffff;

function checkedBound(what: string, bound: number): number {
  return requireInteger(`The bound of a ${what}`, bound, 0, MAX_LENGTH);
}

function buildEnum(
  name: string,
  specs: readonly EnumeratorSpec[],
  options: EnumeratedOptions = {},
): EnumType {
  const bitBound = requireInteger(`The bit bound of ${name}`, options.bitBound ?? 32, 1, 32);
  if (specs.length === 0) throw new TypeDefinitionError(`${name} needs at least one enumerator`);
  let next = 0;
  const enumerators = specs.map((spec): Enumerator => {
    const given = typeof spec === 'string' ? { name: spec } : spec;
    const what = `The value of ${name}::${given.name}`;
    const value = requireInteger(what, given.value ?? next, -(2 ** (bitBound - 1)), 2 ** bitBound - 1);
    next = value + 1;
    return { ...given, value };
  });
  requireDistinct(name, 'name', enumerators, (enumerator) => [enumerator.name]);
  requireDistinct(name, 'value', enumerators, (enumerator) => [enumerator.value]);
  return {
    ...options,
    kind: 'enum',
    name,
    extensibility: options.extensibility ?? 'appendable',
    bitBound,
    enumerators,
  };
}

function buildBitmask(
  name: string,
  specs: readonly BitflagSpec[],
  options: EnumeratedOptions = {},
): BitmaskType {
  const bitBound = requireInteger(`The bit bound of ${name}`, options.bitBound ?? 32, 1, 64);
  let next = 0;
  const flags = specs.map((spec): Bitflag => {
    const given = typeof spec === 'string' ? { name: spec } : spec;
    const position = requireInteger(
      `The position of ${name}::${given.name}`,
      given.position ?? next,
      0,
      bitBound - 1,
    );
    next = position + 1;
    return { ...given, position };
  });
  requireDistinct(name, 'name', flags, (flag) => [flag.name]);
  requireDistinct(name, 'position', flags, (flag) => [flag.position]);
  return {
    ...options,
    kind: 'bitmask',
    name,
    extensibility: options.extensibility ?? 'appendable',
    bitBound,
    flags,
  };
}

function buildBitset(
  name: string,
  specs: readonly BitfieldSpec[],
  { base, ...described }: Described & { base?: TypeLike } = {},
): BitsetType {
  const inherited = base && resolve(typeOf(base, `The base of ${name}`));
  if (inherited && inherited.kind !== 'bitset')
    throw new TypeDefinitionError(`The base of ${name} must be a bitset`);
  const fields = [...(inherited?.fields ?? [])];
  for (const spec of specs) {
    const what = `${name}.${spec.name ?? '(padding)'}`;
    const holder = spec.holder ?? (spec.bits === 1 ? 'boolean' : holderOf(spec.bits));
    if (holder !== 'boolean' && !primitives[holder]?.range) {
      throw new TypeDefinitionError(`The holder of ${what} must be boolean or an integer kind`);
    }
    const bits = requireInteger(
      `The width of ${what}`,
      spec.bits,
      1,
      holder === 'boolean' ? 1 : 8 * primitives[holder].size,
    );
    const last = fields.at(-1);
    const free = last ? last.position + last.bits : 0;
    const position = requireInteger(`The position of ${what}`, spec.position ?? free, free, 63);
    if (position + bits > 64) throw new TypeDefinitionError(`${what} ends past the 64 bits of a bitset`);
    fields.push({ ...spec, name: spec.name ?? '', position, bits, holder });
  }
  requireDistinct(name, 'name', fields, (field) => (field.name ? [field.name] : []));
  return { ...described, kind: 'bitset', name, fields };
}

const primitiveTypes = Object.fromEntries(
  Object.keys(primitives).map((kind) => [kind, Object.freeze({ kind })]),
);

/** Builds types. A bound of 0 is unbounded. An illegal type throws a `TypeDefinitionError`. */
export const t = {
  ...(primitiveTypes as Record<PrimitiveKind, PrimitiveType>),

  string(bound = 0): StringType {
    return { kind: 'string', bound: checkedBound('string', bound) };
  },

  wstring(bound = 0, options?: Pick<StringType, 'rosLayout'>): StringType {
    return { ...options, kind: 'wstring', bound: checkedBound('wstring', bound) };
  },

  sequence(element: TypeLike, bound = 0, options?: ElementOptions): SequenceType {
    return {
      ...options,
      kind: 'sequence',
      element: typeOf(element, 'The element of a sequence'),
      bound: checkedBound('sequence', bound),
    };
  },

  array(element: TypeLike, lengths: number | readonly number[], options?: ElementOptions): ArrayType {
    const dimensions = [lengths]
      .flat()
      .map((length) => requireInteger('A dimension of an array', length, 1, MAX_LENGTH));
    if (dimensions.length === 0) throw new TypeDefinitionError('An array needs at least one dimension');
    return { ...options, kind: 'array', element: typeOf(element, 'The element of an array'), dimensions };
  },

  map(
    key: TypeLike,
    element: TypeLike,
    bound = 0,
    options?: ElementOptions & Pick<MapType, 'keyTryConstruct'>,
  ): MapType {
    return {
      ...options,
      kind: 'map',
      key: typeOf(key, 'The key of a map'),
      element: typeOf(element, 'The element of a map'),
      bound: checkedBound('map', bound),
    };
  },

  alias(name: string, target: TypeLike, described?: Described): AliasType {
    return { ...described, kind: 'alias', name, target: typeOf(target, `The target of ${name}`) };
  },

  enum: buildEnum,
  bitmask: buildBitmask,
  bitset: buildBitset,
  struct: buildStruct,
  union: buildUnion,

  annotation(
    name: string,
    specs: readonly { name: string; type: TypeLike; default?: Literal }[],
    described?: Described,
  ): AnnotationType {
    const parameters = specs.map((spec) => ({
      ...spec,
      type: typeOf(spec.type, `The type of ${name}.${spec.name}`),
    }));
    requireDistinct(name, 'name', parameters, (parameter) => [parameter.name]);
    return { ...described, kind: 'annotation', name, parameters };
  },
};
