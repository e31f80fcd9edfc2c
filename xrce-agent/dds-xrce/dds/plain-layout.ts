import { typeSupport, type DynamicType, type TypeSupport } from '../../../xtypes/index.js';

const layouts = new WeakMap<TypeSupport, TypeSupport>();

/** Copies are registered before their parts are made, so that a recursive type ends. */
function finalCopy(type: DynamicType, copies: Map<DynamicType, DynamicType>): DynamicType {
  const known = copies.get(type);
  if (known) return known;
  const copy = { ...type };
  copies.set(type, copy);
  if (copy.kind === 'struct' || copy.kind === 'union') {
    const members = copy.members.map((member) => ({ ...member, type: finalCopy(member.type, copies) }));
    Object.assign(copy, { extensibility: 'final', members });
  }
  if (copy.kind === 'struct' && copy.base) copy.base = finalCopy(copy.base, copies);
  if (copy.kind === 'alias') copy.target = finalCopy(copy.target, copies);
  if ('element' in copy) copy.element = finalCopy(copy.element, copies);
  return copy;
}

/** A type as clients serialize it: member after member, whatever its extensibility. Values are the same. */
export function plainLayout(type: TypeSupport): TypeSupport {
  const layout = layouts.get(type) ?? typeSupport(finalCopy(type.type, new Map()));
  layouts.set(type, layout);
  return layout;
}
