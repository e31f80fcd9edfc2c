import type { AnnotationType, Described, DynamicType, NamedType } from '../xtypes/index.js';

export type Nameable = NamedType | AnnotationType;

/** The named types within a type as it is written in place. */
export function namedParts(type: DynamicType): NamedType[] {
  if ('name' in type) return [type];
  if (type.kind === 'map') return [...namedParts(type.key), ...namedParts(type.element)];
  return 'element' in type ? namedParts(type.element) : [];
}

/** The members, enumerators, flags or fields of a type. */
function partsOf(type: Nameable): readonly Described[] {
  if (type.kind === 'enum') return type.enumerators;
  if (type.kind === 'bitmask') return type.flags;
  if (type.kind === 'bitset') return type.fields;
  return 'members' in type ? type.members : [];
}

/** The types that a definition is made of. */
export function componentsOf(type: Nameable): DynamicType[] {
  if (type.kind === 'alias') return [type.target];
  if (type.kind === 'annotation') return type.parameters.map((parameter) => parameter.type);
  if (!('members' in type)) return [];
  const head = type.kind === 'union' ? type.discriminator : type.base;
  return [...(head ? [head] : []), ...type.members.map((member) => member.type)];
}

/** Everything that a definition names, applied annotations included. */
export function referencesOf(type: Nameable): Nameable[] {
  const described = [type, ...partsOf(type)];
  const applied = described.flatMap(({ annotations = [] }) => annotations);
  const literals = [
    ...described.flatMap(({ min, max }) => [min, max]),
    ...applied.flatMap(({ parameters }) => parameters.map(({ value }) => value)),
    ...(type.kind === 'annotation' ? type.parameters.map((parameter) => parameter.default) : []),
  ];
  const types = [...componentsOf(type), ...literals.flatMap((literal) => literal?.type ?? [])];
  return [...applied.map(({ annotation }) => annotation), ...types.flatMap(namedParts)];
}

/** Depth first without recursion, each node after those that it refers to unless they form a cycle. */
export function postOrder<T>(roots: Iterable<T>, edges: (node: T) => Iterable<T>): T[] {
  const order: T[] = [];
  const seen = new Set<T>();
  const path: T[] = [];
  const pending = [roots[Symbol.iterator]()];
  while (pending.length > 0) {
    const next = pending[pending.length - 1].next();
    if (next.done) {
      pending.pop();
      order.push(...path.splice(-1));
    } else if (!seen.has(next.value)) {
      seen.add(next.value);
      path.push(next.value);
      pending.push(edges(next.value)[Symbol.iterator]());
    }
  }
  return order;
}
