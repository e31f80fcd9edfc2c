/** When one struct or union is assignable from another (XTypes 1.2 Table 19, with 1.3's rules for keys). */
import {
  allMembers,
  resolve,
  type Member,
  type StructMember,
  type StructType,
  type UnionType,
} from '../model.js';
import {
  betterName,
  differs,
  findNameClash,
  sameName,
  subject,
  within,
  type Comparison,
  type Pair,
} from './comparison.js';
import { wireLabel } from './kinds.js';

type Side = 'reader' | 'writer';

function onlyIn(side: Side, path: string, member: Member, why: string): string {
  return `${subject(within(path, member.name))} is in the ${side}'s type only, and ${why}`;
}

/** Why the two types must have the same members, if they must. */
function whyFixed(
  { rules }: Comparison,
  { path, inline }: Pair,
  type: StructType | UnionType,
): string | undefined {
  if (type.extensibility === 'final') return `${path === '' ? 'the type' : `'${path}'`} is final`;
  if (!rules.allowTypeCoercion) return 'the reader does not allow type coercion';
  if (rules.xcdr1 && inline && type.extensibility === 'appendable') {
    return 'a nested appendable type cannot change in XCDR1';
  }
  return undefined;
}

function explainNames(
  { rules }: Comparison,
  path: string,
  readers: Member[],
  writers: Member[],
): string | undefined {
  const clash = rules.ignoreMemberNames ? undefined : findNameClash(readers, writers, ({ id }) => id);
  if (!clash) return undefined;
  const [reader, writer] = clash;
  if (sameName(reader.name, writer.name)) {
    const member = subject(within(path, betterName(reader, writer)));
    return `${member} has id ${writer.id} for the writer and id ${reader.id} for the reader`;
  }
  return `${subject(within(path, writer.name))} of the writer is called '${reader.name}' by the reader`;
}

/** A struct that is part of a key and has no keys of its own counts with all its members. */
function keysOf(members: StructMember[], { keyed, path }: Pair): Set<StructMember> {
  const keys = keyed ? members.filter((member) => member.key) : [];
  return new Set(keyed && path !== '' && keys.length === 0 ? members : keys);
}

export function compareStructs(
  comparison: Comparison,
  pair: Pair,
  readerType: StructType,
  writerType: StructType,
): string | undefined {
  const { path } = pair;
  const members = { reader: allMembers(readerType), writer: allMembers(writerType) };
  const keys = { reader: keysOf(members.reader, pair), writer: keysOf(members.writer, pair) };
  const byId = {
    reader: new Map(members.reader.map((member) => [member.id, member])),
    writer: new Map(members.writer.map((member) => [member.id, member])),
  };
  const clash = explainNames(comparison, path, members.reader, members.writer);
  if (clash) return clash;

  const fixed = whyFixed(comparison, pair, readerType);
  for (const side of ['writer', 'reader'] as const) {
    for (const member of members[side]) {
      if (byId[side === 'writer' ? 'reader' : 'writer'].has(member.id)) continue;
      if (fixed) return onlyIn(side, path, member, fixed);
      if (keys[side].has(member)) return onlyIn(side, path, member, 'is part of the key');
      if (member.optional) continue;
      if (member.mustUnderstand) return onlyIn(side, path, member, 'is marked must-understand');
      if (side === 'reader' && comparison.rules.preventTypeWidening) {
        return onlyIn(side, path, member, 'the reader prevents type widening');
      }
    }
  }

  const inline = readerType.extensibility !== 'mutable';
  let shared = 0;
  for (const [index, reader] of members.reader.entries()) {
    const writer = byId.writer.get(reader.id);
    const inPlace = members.writer.at(index);
    if (inline && inPlace && inPlace !== writer) {
      const place = `the writer has '${inPlace.name}' (id ${inPlace.id})`;
      return `${subject(within(path, reader.name))} (id ${reader.id}) of the reader stands where ${place}`;
    }
    if (!writer) continue;
    shared++;
    const memberPath = within(path, betterName(reader, writer));
    if ((inline || fixed) && !reader.optional !== !writer.optional) {
      const word = (member: StructMember): string => (member.optional ? 'optional' : 'required');
      return differs(memberPath, word(writer), word(reader));
    }
    const keyed = keys.writer.has(writer);
    if (keyed !== keys.reader.has(reader)) return keyDiffers(memberPath, keyed);
    comparison.require({ reader: reader.type, writer: writer.type, path: memberPath, keyed, inline });
  }
  if (shared > 0 || members.reader.length + members.writer.length === 0) return undefined;
  return nothingShared(path, 'member', members.writer, members.reader);
}

function keyDiffers(path: string, inWriter: boolean): string {
  return inWriter ? differs(path, 'a key', 'not') : differs(path, 'not a key', 'a key');
}

function nothingShared(path: string, what: string, writers: Member[], readers: Member[]): string {
  const first = ([member]: Member[]): string => (member ? `'${member.name}' (id ${member.id})` : 'nothing');
  const starts = `the writer's starts with ${first(writers)} and the reader's with ${first(readers)}`;
  return `${path === '' ? 'the types' : `the types of ${subject(path)}`} have no ${what} in common: ${starts}`;
}

interface Cases {
  byLabel: Map<number, Member>;
  fallback: Member | undefined;
}

function casesOf(type: UnionType): Cases {
  const { kind } = resolve(type.discriminator);
  // A dialect without int8 has the same label as a negative number and as a character.
  const mask = kind === 'int8' ? 0xff : -1;
  return {
    byLabel: new Map(
      type.members.flatMap((member) => member.labels.map((n) => [wireLabel(n) & mask, member])),
    ),
    fallback: type.members.find((member) => member.isDefault),
  };
}

export function compareUnions(
  comparison: Comparison,
  pair: Pair,
  readerType: UnionType,
  writerType: UnionType,
): string | undefined {
  const { path, keyed } = pair;
  const discriminator = within(path, '$d');
  if (keyed && !readerType.discriminatorIsKey !== !writerType.discriminatorIsKey) {
    return keyDiffers(discriminator, writerType.discriminatorIsKey === true);
  }
  comparison.require({
    reader: readerType.discriminator,
    writer: writerType.discriminator,
    path: discriminator,
    keyed: keyed && (path !== '' || writerType.discriminatorIsKey === true),
    inline: true,
  });
  // Compilers number a union's members from 0 or from 1, and only a mutable union sends the numbers.
  const idsCount = !comparison.rules.layoutOnly || readerType.extensibility === 'mutable';
  const clash = idsCount && explainNames(comparison, path, readerType.members, writerType.members);
  if (clash) return clash;

  const cases = { reader: casesOf(readerType), writer: casesOf(writerType) };
  const fixed = whyFixed(comparison, pair, readerType);
  const inKey = keyed && path !== '' && !writerType.discriminatorIsKey;
  const reasons = {
    writer: fixed ?? (inKey ? 'the union is part of the key' : undefined),
    reader: fixed ?? (comparison.rules.preventTypeWidening ? 'the reader prevents type widening' : undefined),
  };
  const labels = new Set([...cases.writer.byLabel.keys(), ...cases.reader.byLabel.keys()]);
  let shared = 0;
  for (const label of [...labels, undefined]) {
    const own = (side: Side): Member | undefined =>
      label === undefined ? cases[side].fallback : cases[side].byLabel.get(label);
    const side = own('writer') ? 'writer' : 'reader';
    const present = own(side);
    const reason = reasons[side];
    if (own('writer') && own('reader')) shared += label === undefined ? 0 : 1;
    else if (present && reason) {
      const member = subject(within(path, present.name));
      return `case ${label ?? 'default'} of ${member} is in the ${side}'s type only, and ${reason}`;
    }
    const reader = own('reader') ?? cases.reader.fallback;
    const writer = own('writer') ?? cases.writer.fallback;
    if (!reader || !writer) continue;
    const memberPath = within(path, betterName(writer, reader));
    comparison.require({
      reader: reader.type,
      writer: writer.type,
      path: memberPath,
      keyed: inKey,
      inline: false,
    });
  }
  if (shared > 0 || labels.size === 0) return undefined;
  return nothingShared(path, 'case label', writerType.members, readerType.members);
}
