/** The bodies of structs and unions. */
import {
  allMembers,
  resolve,
  type DynamicType,
  type StructType,
  type UnionMember,
  type UnionType,
} from '../../xtypes/index.js';
import { refuse } from '../diagnostics.js';
import type { DefinitionOf, Expression, Name, UnionCase } from '../syntax.js';
import { convert, describeType, integerShape } from '../values.js';
import { Annotations, compact } from './annotations.js';
import type { Context } from './context.js';
import { evaluateFor, numeric } from './evaluate.js';
import { checkedDefault, MemberList } from './members.js';
import { Unique } from './scope.js';
import { namedType, requireComplete, resolveType } from './type-specs.js';

function inherit(type: StructType, syntax: DefinitionOf<'struct'>, stated: boolean, list: MemberList): void {
  if (!syntax.base) return;
  const { at } = syntax.base;
  const declared = namedType(syntax.base, list.context);
  const base = resolve(declared);
  if (base.kind !== 'struct')
    refuse(at, `a struct can extend only a struct, and '${describeType(declared)}' is none`);
  requireComplete(base, at, list.context, 'a base must be defined first');
  if (stated && type.extensibility !== base.extensibility) {
    refuse(
      at,
      `'${syntax.name.text}' is ${type.extensibility} but its base '${base.name}' is ${base.extensibility}; they must agree`,
    );
  }
  Object.assign(type, { base: declared, extensibility: base.extensibility });
  const places = new Map(list.context.facts.get(base)?.members?.map((name) => [name.text, name]));
  for (const { name, id } of allMembers(base)) list.reserve(places.get(name) ?? { text: name, at }, id);
}

/** Fills in a struct, and returns where its members were declared. */
export function defineStruct(
  type: StructType,
  syntax: DefinitionOf<'struct'>,
  own: Annotations,
  context: Context,
): Name[] {
  const { scope } = context;
  const list = new MemberList(context, type.autoidHash === true);
  scope.reporter.attempt(() => inherit(type, syntax, own.extensibility() !== undefined, list));
  for (const field of syntax.members) {
    scope.reporter.attempt(() => {
      const annotations = new Annotations(field, 'member', scope);
      const [key, optional, mustUnderstand, skipped] = [
        'key',
        'optional',
        'must_understand',
        'non_serialized',
      ].map((name) => annotations.flag(name));
      if (key && (optional || skipped))
        refuse(
          field.name.at,
          `key '${field.name.text}' cannot be ${optional ? '@optional' : '@non_serialized'}`,
        );
      if (skipped) resolveType(field.type, context);
      else
        type.members.push({
          ...list.build(field, annotations),
          ...compact({ key, optional, mustUnderstand }),
        });
    });
  }
  return list.declared;
}

/** How many values a discriminator has, or nothing if the type cannot be one. */
function valueCount(declared: DynamicType): number | undefined {
  const type = resolve(declared);
  if (type.kind === 'enum') return type.enumerators.length;
  if (type.kind === 'bitmask') return 2 ** type.bitBound;
  const bits =
    integerShape(type.kind)?.bits ??
    new Map([
      ['boolean', 1],
      ['char8', 8],
      ['char16', 16],
    ]).get(type.kind);
  return bits && 2 ** bits;
}

function label(node: Expression, discriminator: DynamicType, context: Context): [number | bigint, string] {
  const value = evaluateFor(node, context.scope, discriminator);
  const plain = convert(value, discriminator, node.at);
  const code = value.kind === 'character' ? BigInt(value.value.charCodeAt(0)) : BigInt(numeric(value).value);
  return [
    Number.isSafeInteger(Number(code)) ? Number(code) : code,
    value.kind === 'character' ? `'${plain}'` : String(plain),
  ];
}

/** Fills in a union, and returns where its members were declared. */
export function defineUnion(type: UnionType, syntax: DefinitionOf<'union'>, context: Context): Name[] {
  const { scope } = context;
  const discriminator = resolveType(syntax.discriminator.type, context);
  const { at } = syntax.discriminator.type;
  const count =
    valueCount(discriminator) ??
    refuse(
      at,
      `a union cannot switch on '${describeType(discriminator)}'; use an integer, character, boolean or enum`,
    );
  const annotations = new Annotations(syntax.discriminator, 'discriminator', scope);
  Object.assign(
    type,
    compact({
      discriminator,
      discriminatorIsKey: annotations.flag('key'),
      discriminatorTryConstruct: annotations.tryConstruct(),
      discriminatorDefault: checkedDefault(annotations, discriminator),
    }),
  );
  // In a mutable union the discriminator is sent as member 0.
  const list = new MemberList(context, type.autoidHash === true, type.extensibility === 'mutable' ? 1 : 0);
  const used = new Unique<number | bigint | 'default'>();
  const build = (field: UnionCase): UnionMember => {
    if (field.defaultAt) used.add('default', "label 'default'", field.name.text, field.defaultAt);
    const labels = field.labels.map((node) => {
      const [code, shown] = label(node, discriminator, context);
      used.add(code, `case label ${shown}`, field.name.text, node.at);
      return code;
    });
    const member = list.build(field, new Annotations(field, 'union member', scope));
    if (member.id === 0 && type.extensibility === 'mutable') {
      scope.reporter.warn(
        field.name.at,
        "id 0 is also the discriminator's in a mutable union, which other compilers may refuse",
      );
    }
    return { ...member, labels, ...compact({ isDefault: field.defaultAt !== undefined }) };
  };
  type.members = syntax.members.flatMap((field) => scope.reporter.attempt(() => build(field)) ?? []);
  const defaultAt = syntax.members.find((field) => field.defaultAt)?.defaultAt;
  if (defaultAt && type.members.flatMap(({ labels }) => labels).length >= count) {
    scope.reporter.warn(
      defaultAt,
      "'default' can never be selected, since every value has a case; other compilers may refuse it",
    );
  }
  return list.declared;
}
