import { memoize } from '../memoize.js';
import { type DynamicType, resolve, type UnionMember, type UnionType } from '../model.js';
import { packingOf } from './enumerated.js';
import { Fault, show } from './fault.js';
import type { Members } from './objects.js';
import { isPrimitive, isSigned, primitives } from './primitives.js';

/** The value of `$d` that a case label of the model stands for; undefined if there is none. */
export function labelValue(discriminator: DynamicType, label: number | bigint): unknown {
  const type = resolve(discriminator);
  if (type.kind === 'enum') return type.enumerators.find(({ value }) => value === Number(label))?.name;
  if (type.kind === 'bitmask') return packingOf(type).unpack(BigInt.asUintN(64, BigInt(label)));
  if (!isPrimitive(type)) return undefined;
  const { size, zero } = primitives[type.kind];
  // A TypeObject holds every label as an int32, whatever the discriminator's sign.
  const number = (isSigned(type.kind) ? BigInt.asIntN : BigInt.asUintN)(8 * size, BigInt(label));
  if (typeof zero === 'string') return String.fromCharCode(Number(number));
  if (typeof zero === 'boolean') return number !== 0n;
  return size === 8 ? number : Number(number);
}

interface Cases {
  /** A discriminator in a form that a Map can compare. */
  comparable(value: unknown): unknown;
  /** The index of the member that a valid discriminator selects, or -1. */
  select(value: unknown): number;
}

export const casesOf = memoize((type: UnionType): Cases => {
  const discriminator = resolve(type.discriminator);
  const comparable = (value: unknown): unknown =>
    discriminator.kind === 'bitmask' ? packingOf(discriminator).pack(value) : value;
  const indices = new Map<unknown, number>();
  type.members.forEach(({ labels }, index) => {
    for (const label of labels) indices.set(comparable(labelValue(discriminator, label)), index);
  });
  indices.delete(undefined);
  const otherwise = type.members.findIndex((member) => member.isDefault);
  return { comparable, select: (value) => indices.get(comparable(value)) ?? otherwise };
});

export function selectedMember(type: UnionType, discriminator: unknown): UnionMember | undefined {
  return type.members[casesOf(type).select(discriminator)];
}

/** A discriminator that selects this member. */
export function discriminatorFor(type: UnionType, member: UnionMember): unknown {
  const discriminator = resolve(type.discriminator);
  const labelled = type.members.reduce((count, { labels }) => count + labels.length, 0);
  const others =
    discriminator.kind === 'enum'
      ? discriminator.enumerators.map(({ value }) => value)
      : Array.from({ length: labelled + 1 }, (_, label) => label);
  for (const label of [...member.labels, ...others]) {
    const value = labelValue(discriminator, label);
    if (value !== undefined && selectedMember(type, value) === member) return value;
  }
  throw new Fault(`no discriminator of ${type.name} selects ${show(member.name)}`);
}

/** Refuses a member other than the selected one, which would be lost. */
export function refuseUnselected(type: UnionType, value: Members, discriminator: unknown): void {
  const selected = selectedMember(type, discriminator);
  for (const member of type.members) {
    if (member === selected || !Object.hasOwn(value, member.name) || value[member.name] === undefined)
      continue;
    const chosen = selected ? show(selected.name) : 'no member';
    throw new Fault(
      `$d is ${show(discriminator)}, which selects ${chosen}, but ${show(member.name)} is given`,
    );
  }
}
