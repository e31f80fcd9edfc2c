import { allMembers, resolve, type StructMember, type StructType } from '../../xtypes/index.js';
import { refuse } from '../diagnostics.js';
import { suggest } from '../suggest.js';
import { spell, type DefinitionOf, type Name } from '../syntax.js';
import { describeType } from '../values.js';
import type { Context } from './context.js';
import { namedType } from './type-specs.js';

/** For each struct that a pragma's paths lead through, the members that they name. */
type KeySets = Map<StructType, { members: Set<StructMember>; name: Name }>;

function follow(top: StructType, key: Name, sets: KeySets): void {
  let type = resolve(top);
  for (const step of key.text.split('.')) {
    if (step.includes('['))
      refuse(
        key.at,
        `XTypes cannot make one element of an array a key; name the whole of '${step.split('[')[0]}'`,
      );
    if (type.kind !== 'struct') refuse(key.at, `'${describeType(type)}' has no member '${step}'`);
    const members = allMembers(type);
    const member = members.find(({ name }) => name === step);
    if (!member)
      refuse(
        key.at,
        `'${type.name}' has no member '${step}'${suggest(
          step,
          members.map(({ name }) => name),
        )}`,
      );
    if (member.optional) refuse(key.at, `key '${step}' cannot be @optional`);
    const set = sets.get(type) ?? { members: new Set(), name: key };
    sets.set(type, set);
    set.members.add(member);
    type = resolve(member.type);
  }
}

/**
 * Marks the members that key pragmas name. XTypes keeps the keys of a member's type in that type, so a
 * path marks them there, as Cyclone DDS does, and all paths through one type must agree.
 */
export function applyKeyPragmas(
  pragmas: [DefinitionOf<'keys'>, Context][],
  attempt: (step: () => void) => void,
): void {
  const byTopic = new Map<StructType, KeySets>();
  for (const [pragma, context] of pragmas) {
    attempt(() => {
      const type = resolve(namedType(pragma.type, context));
      if (type.kind !== 'struct' && pragma.keys.length === 0) return;
      if (type.kind !== 'struct')
        refuse(pragma.type.at, `only a struct has key members, and '${spell(pragma.type)}' is none`);
      const sets: KeySets = byTopic.get(type) ?? (new Map() as KeySets);
      byTopic.set(type, sets);
      delete type.nested;
      for (const key of pragma.keys) follow(type, key, sets);
    });
  }
  const marked = new Set<StructType>();
  for (const [type, { members, name }] of [...byTopic.values()].flatMap((sets) => [...sets])) {
    attempt(() => {
      const keys = allMembers(type).filter(({ key }) => key);
      const differs = keys.length !== members.size || keys.some((key) => !members.has(key));
      if (differs && (marked.has(type) || keys.length > 0)) {
        refuse(
          name.at,
          `'${type.name}' already has the keys ${keys.map((key) => key.name).join(', ')}, and a type has one set of keys`,
        );
      }
      marked.add(type);
      for (const member of members) member.key = true;
    });
  }
}
