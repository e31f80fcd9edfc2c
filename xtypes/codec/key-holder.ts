/** The key of a type as a type of its own, so that the ordinary codec serves for keys too. */
import {
  allMembers,
  type DynamicType,
  resolve,
  type ResolvedType,
  type StructMember,
  type StructType,
} from '../model.js';

/** `payload` keeps the type's form, as a dispose does. The others are final, for key hashes. */
export type KeyLayout = 'payload' | 'by-id' | 'as-declared';

/** The members marked as keys, those of the base included. */
function keyMembers(type: StructType): StructMember[] {
  return allMembers(type).filter((member) => member.key);
}

export function hasKey(declared: DynamicType): boolean {
  const type = resolve(declared);
  if (type.kind === 'union') return type.discriminatorIsKey === true;
  return type.kind === 'struct' && keyMembers(type).length > 0;
}

/**
 * Within a key, a struct counts with its own keys, or whole if it has none. A union counts with its
 * discriminator alone, as in Cyclone DDS and OpenDDS.
 */
export function keyHolder(root: DynamicType, layout: KeyLayout): ResolvedType {
  const holders = new Map<ResolvedType, ResolvedType>();

  function holderOf(declared: DynamicType): ResolvedType {
    const type = resolve(declared);
    const known = holders.get(type);
    if (known) return known;
    if (!('element' in type || 'members' in type)) return type;
    const holder = { ...type };
    holders.set(type, holder);
    if ('element' in holder) {
      holder.element = holderOf(holder.element);
      return holder;
    }
    if (layout !== 'payload') holder.extensibility = 'final';
    if (holder.kind === 'union') {
      holder.members = [];
      return holder;
    }
    const members = hasKey(holder) ? keyMembers(holder) : allMembers(holder);
    holder.base = undefined;
    holder.members = members.map((member) => ({
      ...member,
      type: holderOf(member.type),
      default: undefined,
    }));
    if (layout === 'by-id') holder.members.sort((a, b) => a.id - b.id);
    return holder;
  }

  const type = resolve(root);
  if (hasKey(type)) return holderOf(type);
  const extensibility = 'members' in type && layout === 'payload' ? type.extensibility : 'final';
  return { kind: 'struct', name: 'name' in type ? type.name : type.kind, extensibility, members: [] };
}
