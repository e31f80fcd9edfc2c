/** The types that a type is made of. */
import { resolve, type DynamicType, type NamedType } from '../model.js';
import { isNamed } from './kinds.js';

/** Those that it names directly, in declaration order. */
export function partsOf(type: DynamicType): DynamicType[] {
  switch (type.kind) {
    case 'alias':
      return [type.target];
    case 'sequence':
    case 'array':
      return [type.element];
    case 'map':
      return [type.key, type.element];
    case 'struct':
      return [...(type.base ? [type.base] : []), ...type.members.map((member) => member.type)];
    case 'union':
      return [type.discriminator, ...type.members.map((member) => member.type)];
    default:
      return [];
  }
}

/** Those that its TypeObject names. As in Cyclone DDS, a base is named without its aliases. */
function describedParts(type: DynamicType): DynamicType[] {
  return partsOf(type.kind === 'struct' && type.base ? { ...type, base: resolve(type.base) } : type);
}

/** The nearest named types, looking through anonymous collections. */
export function namedParts(type: DynamicType): NamedType[] {
  return describedParts(type).flatMap((part) => (isNamed(part) ? [part] : namedParts(part)));
}

/** The type and all that it depends on, each once, depth first. */
export function reachableFrom(root: DynamicType): DynamicType[] {
  const found = new Set<DynamicType>();
  const stack = [root];
  for (let type = stack.pop(); type; type = stack.pop()) {
    if (found.has(type)) continue;
    found.add(type);
    for (const part of describedParts(type).reverse()) stack.push(part);
  }
  return [...found];
}

/**
 * Visits the strongly connected components of the named types under `root`, those that others depend on
 * first (Tarjan's algorithm). A type must be `settled` once its component has been visited.
 */
export function visitComponents(
  root: NamedType,
  settled: (type: NamedType) => boolean,
  visit: (component: NamedType[], recursive: boolean) => void,
): void {
  const stack: NamedType[] = [];
  const places = new Map<NamedType, number>();
  const search = (type: NamedType): number => {
    if (settled(type)) return Infinity;
    const known = places.get(type);
    if (known !== undefined) return known;
    const place = stack.push(type) - 1;
    places.set(type, place);
    let lowest = Infinity;
    for (const part of namedParts(type)) lowest = Math.min(lowest, search(part));
    if (lowest < place) return lowest;
    visit(stack.splice(place), lowest === place);
    return Infinity;
  };
  search(root);
}
