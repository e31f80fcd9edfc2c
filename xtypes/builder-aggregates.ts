/** The builder's structs and unions: member ids, case labels, and members given late for recursion. */
import { TypeDefinitionError } from './errors.js';
import { hashMemberId, MAX_MEMBER_ID } from './member-id.js';
import { lazy } from './memoize.js';
import type {
  Aggregated,
  DynamicType,
  Member,
  ResolvedType,
  StructMember,
  StructType,
  UnionMember,
  UnionType,
} from './model.js';
import { allMembers, resolve } from './model.js';
import { convert } from './values/convert.js';
import { Fault, show, unknownName } from './values/fault.js';
import { checkPrimitive, isPrimitive, isSigned, primitives } from './values/primitives.js';

/** A type, or the type support of one. */
export type TypeLike = DynamicType | { readonly type: DynamicType };

type Spec<M extends Member> = Omit<M, 'id' | 'type' | 'labels'> & {
  type: TypeLike;
  /** By default the id after that of the member before, or the hash of the name under `autoidHash`. */
  id?: number;
};

/** A member as `t.struct` takes it, whose id may be left out. */
export type StructMemberSpec = Spec<StructMember>;
/** A label is a number, a boolean, a character or the name of an enumerator. */
export type UnionMemberSpec = Spec<UnionMember> & {
  labels?: readonly (number | bigint | boolean | string)[];
};

/** As a function, members are asked for on first use, so they can name a type that does not exist yet. */
export type MemberList<M> = readonly M[] | (() => readonly M[]);

/** The extensibility is appendable by default. */
export type AggregatedOptions = Partial<Omit<Aggregated, 'name'>>;
/** The options of `t.struct`. */
export type StructOptions = AggregatedOptions & { base?: TypeLike };
/** The options of `t.union`. */
export type UnionOptions = AggregatedOptions &
  Pick<UnionType, 'discriminatorIsKey' | 'discriminatorDefault' | 'discriminatorTryConstruct'>;

type AggregatedKind = 'struct' | 'union';

const EXTENSIBILITIES: readonly unknown[] = ['final', 'appendable', 'mutable'];
const TRY_CONSTRUCTS: readonly unknown[] = [undefined, 'discard', 'use-default', 'trim'];
const DESCRIBED = ['doc', 'verbatim', 'unit', 'min', 'max', 'annotations'];
const MEMBER = ['name', 'type', 'id', 'hashId', 'default', 'external', 'tryConstruct', ...DESCRIBED];
const AGGREGATED = ['extensibility', 'nested', 'autoidHash', 'dataRepresentation', ...DESCRIBED];
/** A misspelt `key` or `extensibility` would silently make another type. */
const PROPERTIES = {
  struct: { options: AGGREGATED, member: ['key', 'optional', 'mustUnderstand', ...MEMBER] },
  union: {
    options: ['discriminatorIsKey', 'discriminatorDefault', 'discriminatorTryConstruct', ...AGGREGATED],
    member: ['labels', 'isDefault', ...MEMBER],
  },
};
const DEEPEST_DEFAULT = 32;

export function typeOf(like: TypeLike, what: string): DynamicType {
  if (typeof like === 'object' && like !== null) {
    if ('kind' in like) return like;
    if ('type' in like) return like.type;
  }
  throw new TypeDefinitionError(`${what} must be a type or a type support, not ${show(like)}`);
}

export function requireInteger(what: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new TypeDefinitionError(`${what} must be an integer from ${min} to ${max}, not ${show(value)}`);
}

export function requireDistinct<Item extends { name: string }>(
  typeName: string,
  property: string,
  items: readonly Item[],
  valuesOf: (item: Item) => readonly unknown[],
): void {
  const owners = new Map<unknown, string>();
  for (const item of items) {
    for (const value of valuesOf(item)) {
      const owner = owners.get(value);
      if (owner !== undefined) {
        throw new TypeDefinitionError(`In ${typeName}, ${owner} and ${item.name} have the same ${property}`);
      }
      owners.set(value, item.name);
    }
  }
}

function checked<T>(what: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof Fault ? new TypeDefinitionError(`${what}: ${error.reason}`) : error;
  }
}

function requireKnown(what: string, given: object, role: string, known: readonly string[]): void {
  const unknown = Object.keys(given).find((property) => !known.includes(property));
  if (unknown !== undefined)
    throw new TypeDefinitionError(`${what}: ${unknownName(unknown, role, known).reason}`);
}

function aggregated<Kind extends AggregatedKind>(
  kind: Kind,
  name: string,
  options: AggregatedOptions,
): Aggregated & { kind: Kind } {
  requireKnown(name, options, `an option of a ${kind}`, PROPERTIES[kind].options);
  const { extensibility = 'appendable' } = options;
  if (typeof name !== 'string' || name === '')
    throw new TypeDefinitionError(`A type needs a name, not ${show(name)}`);
  if (!EXTENSIBILITIES.includes(extensibility)) {
    throw new TypeDefinitionError(
      `The extensibility of ${name} must be final, appendable or mutable, not ${show(extensibility)}`,
    );
  }
  return { ...options, kind, name, extensibility };
}

function numbered<S extends Spec<Member>>(
  owner: Aggregated & { kind: AggregatedKind },
  specs: readonly S[],
  inherited: Member[],
): (S & Member)[] {
  let next = (inherited.at(-1)?.id ?? -1) + 1;
  const members = specs.map((spec) => {
    if (typeof spec.name !== 'string' || spec.name === '' || spec.name === '$d') {
      throw new TypeDefinitionError(`A member of ${owner.name} cannot be named ${show(spec.name)}`);
    }
    const what = `${owner.name}.${spec.name}`;
    requireKnown(what, spec, 'a property of a member', PROPERTIES[owner.kind].member);
    if (!TRY_CONSTRUCTS.includes(spec.tryConstruct)) {
      throw new TypeDefinitionError(`The tryConstruct of ${what} must be discard, use-default or trim`);
    }
    const hashed = spec.hashId !== undefined || owner.autoidHash;
    const id = spec.id ?? (hashed ? hashMemberId(spec.hashId || spec.name) : next);
    next = requireInteger(`The id of ${what}`, id, 0, MAX_MEMBER_ID) + 1;
    const member: S & Member = { ...spec, id, type: typeOf(spec.type, `The type of ${what}`) };
    if (spec.default !== undefined) {
      member.default = checked(`The default of ${what}`, () =>
        convert(member.type, spec.default, { from: 'value', to: 'value', partial: true }, DEEPEST_DEFAULT),
      );
    }
    return member;
  });
  const all = [...inherited, ...members];
  requireDistinct(owner.name, 'name', all, (member) => [member.name]);
  requireDistinct(owner.name, 'id', all, (member) => [member.id]);
  return members;
}

/** Builds the members at once if it can, so that a mistake is reported where it is made. */
function withMembers<Head extends Aggregated, S, M>(
  head: Head,
  list: MemberList<S>,
  late: boolean,
  build: (specs: readonly S[]) => M[],
): Head & { members: M[] } {
  const members = lazy(() => {
    const specs = typeof list === 'function' ? list() : list;
    if (Array.isArray(specs)) return build(specs as S[]);
    throw new TypeDefinitionError(
      `The members of ${head.name} must be an array of { name, type }, not ${show(specs)}`,
    );
  });
  if (typeof list !== 'function' && !late) return { ...head, members: members() };
  return {
    ...head,
    get members() {
      return members();
    },
  };
}

function hasLateMembers(type: StructType): boolean {
  return Object.getOwnPropertyDescriptor(type, 'members')?.get !== undefined;
}

export function buildStruct(
  name: string,
  list: MemberList<StructMemberSpec>,
  { base: givenBase, ...options }: StructOptions = {},
): StructType {
  const base = givenBase && typeOf(givenBase, `The base of ${name}`);
  const parent = base && resolve(base);
  if (parent && parent.kind !== 'struct')
    throw new TypeDefinitionError(`The base of ${name} must be a struct`);
  const extensibility = options.extensibility ?? parent?.extensibility;
  const head = {
    ...aggregated('struct', name, { ...options, extensibility }),
    ...(base && { base }),
  };
  return withMembers(head, list, parent !== undefined && hasLateMembers(parent), (specs): StructMember[] => {
    const both = specs.find((spec) => spec.key && spec.optional);
    if (both) throw new TypeDefinitionError(`${name}.${both.name} cannot be both a key and optional`);
    return numbered(head, specs, parent ? allMembers(parent) : []);
  });
}

function canDiscriminate(type: ResolvedType): boolean {
  return isPrimitive(type) ? !type.kind.startsWith('float') : type.kind === 'enum' || type.kind === 'bitmask';
}

function labelNumber(type: ResolvedType, label: number | bigint | boolean | string): number | bigint {
  if (type.kind === 'enum') {
    const enumerator = type.enumerators.find(({ name, value }) => name === label || value === label);
    if (!enumerator) throw new Fault(`${show(label)} is not an enumerator of ${type.name}`);
    return enumerator.value;
  }
  if (type.kind === 'bitmask' && typeof label === 'string') {
    const flag = type.flags.find(({ name }) => name === label);
    if (!flag) throw new Fault(`${show(label)} is not a flag of ${type.name}`);
    return labelNumber(type, 1n << BigInt(flag.position));
  }
  const kind = isPrimitive(type) ? type.kind : 'uint64';
  if (typeof label === 'boolean' || typeof label === 'string') {
    checkPrimitive(kind, label);
    return typeof label === 'string' ? label.charCodeAt(0) : Number(label);
  }
  const bits = kind === 'boolean' ? 1 : 8 * primitives[kind].size;
  const wrap = isSigned(kind) ? BigInt.asIntN : BigInt.asUintN;
  const whole = typeof label === 'bigint' || Number.isSafeInteger(label);
  if (!whole || wrap(bits, BigInt(label)) !== BigInt(label))
    throw new Fault(`${show(label)} does not fit ${kind}`);
  return Number.isSafeInteger(Number(label)) ? Number(label) : label;
}

export function buildUnion(
  name: string,
  switchType: TypeLike,
  list: MemberList<UnionMemberSpec>,
  options: UnionOptions = {},
): UnionType {
  const discriminator = typeOf(switchType, `The discriminator of ${name}`);
  const resolved = resolve(discriminator);
  if (!canDiscriminate(resolved)) {
    throw new TypeDefinitionError(`The discriminator of ${name} cannot be of kind ${resolved.kind}`);
  }
  const head = { ...aggregated('union', name, options), discriminator };
  return withMembers(head, list, false, (specs): UnionMember[] => {
    const members = numbered(head, specs, []).map((member): UnionMember => {
      const what = `${name}.${member.name}`;
      const labels = (member.labels ?? []).map((label) =>
        checked(`A label of ${what}`, () => labelNumber(resolved, label)),
      );
      if (labels.length === 0 && !member.isDefault)
        throw new TypeDefinitionError(`${what} needs a label, or isDefault`);
      return { ...member, labels };
    });
    requireDistinct(name, 'label', members, (member) =>
      member.isDefault ? [...member.labels, 'default'] : member.labels,
    );
    return members;
  });
}
