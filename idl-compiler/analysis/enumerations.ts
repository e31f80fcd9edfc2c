/** Enums, bitmasks and bitsets. */
import {
  resolve,
  type BitmaskType,
  type BitsetType,
  type EnumType,
  type PrimitiveKind,
} from '../../xtypes/index.js';
import { refuse } from '../diagnostics.js';
import type { BitfieldSyntax, DefinitionOf, Name } from '../syntax.js';
import { checkRange, describeType, integerShape } from '../values.js';
import { Annotations, compact } from './annotations.js';
import { record, type Context } from './context.js';
import { evaluateInteger } from './evaluate.js';
import { MemberNames, Unique, type Scope } from './scope.js';
import { namedType, resolveType } from './type-specs.js';

/** What an enum and a bitmask have in common. */
function enumeratedHead(
  syntax: DefinitionOf<'enum' | 'bitmask'>,
  mostBits: number,
  context: Context,
): Omit<EnumType, 'kind' | 'enumerators'> {
  const { kind, name } = syntax;
  const own = new Annotations(syntax, kind, context.scope);
  const stated = own.extensibility();
  if (stated === 'mutable')
    refuse(name.at, `${kind} '${name.text}' can be final or appendable, but not mutable`);
  return {
    name: context.scope.qualify(name),
    extensibility: stated ?? (context.defaultExtensibility === 'final' ? 'final' : 'appendable'),
    bitBound: own.integer('bit_bound', 1, mostBits) ?? 32,
    ...own.described(),
  };
}

function declare(type: EnumType | BitmaskType | BitsetType, name: Name, context: Context): Scope {
  const scope = context.scope.child(name.text);
  context.scope.declare(name, { kind: 'type', type, scope });
  record(type, { name, state: 'defined', depth: 0 }, context);
  return scope;
}

export function defineEnum(syntax: DefinitionOf<'enum'>, context: Context): void {
  const { scope } = context;
  const type: EnumType = { kind: 'enum', ...enumeratedHead(syntax, 32, context), enumerators: [] };
  const { bitBound } = type;
  const inner = declare(type, syntax.name, context);

  const used = new Unique<number | 'default'>();
  const range: [bigint, bigint] = [
    -(1n << BigInt(bitBound - 1)),
    (1n << BigInt(Math.min(bitBound, 31))) - 1n,
  ];
  let next = 0;
  for (const enumerator of syntax.enumerators) {
    scope.reporter.attempt(() => {
      const { name } = enumerator;
      const annotations = new Annotations(enumerator, 'enumerator', scope);
      const meaning = { kind: 'enumerator', value: { kind: 'enumerator', value: name.text, type } } as const;
      const stated = scope.reporter.attempt(() => annotations.integer('value', -(2 ** 31), 2 ** 31 - 1));
      const value = stated ?? next;
      next = value + 1;
      const isDefault = annotations.flag('default_literal');
      type.enumerators.push(compact({ name: name.text, value, isDefault, ...annotations.described() }));
      inner.declare(name, meaning);
      if (!syntax.scoped) scope.declare(name, meaning);
      checkRange(BigInt(value), range, `an enum of ${bitBound} bits`, name.at);
      used.add(value, `enumerator value ${value}`, name.text, name.at);
      if (isDefault) used.add('default', '@default_literal', name.text, name.at);
    });
  }
  if (syntax.scoped) scope.borrow(inner);
}

export function defineBitmask(syntax: DefinitionOf<'bitmask'>, context: Context): void {
  const { scope } = context;
  const type: BitmaskType = { kind: 'bitmask', ...enumeratedHead(syntax, 64, context), flags: [] };
  const { bitBound } = type;
  const inner = declare(type, syntax.name, context);

  const used = new Unique<number>();
  let next = 0;
  for (const flag of syntax.flags) {
    scope.reporter.attempt(() => {
      const { name } = flag;
      const annotations = new Annotations(flag, 'flag', scope);
      const position = annotations.integer('position', 0, 0xffff) ?? next;
      next = position + 1;
      if (position >= bitBound)
        refuse(name.at, `position ${position} of '${name.text}' does not fit the bit bound of ${bitBound}`);
      inner.declare(name, { kind: 'enumerator', value: { kind: 'integer', value: 1n << BigInt(position) } });
      used.add(position, `position ${position}`, name.text, name.at);
      type.flags.push({ name: name.text, position, ...annotations.described() });
    });
  }
  scope.borrow(inner);
}

/** IDL 4.2 §7.4.13.4.3.2: without a stated type, a field is held in the smallest that fits. */
function defaultHolder(bits: number): PrimitiveKind {
  if (bits === 1) return 'boolean';
  return bits <= 8 ? 'byte' : bits <= 16 ? 'uint16' : bits <= 32 ? 'uint32' : 'uint64';
}

function holderOf({ holder }: BitfieldSyntax, bits: number, context: Context): PrimitiveKind {
  if (!holder) return defaultHolder(bits);
  const type = resolve(resolveType(holder, context));
  const capacity = type.kind === 'boolean' ? 1 : integerShape(type.kind)?.bits;
  if (!capacity)
    refuse(holder.at, `a bitfield is held in a boolean, octet or integer, not in '${describeType(type)}'`);
  return bits > capacity
    ? refuse(holder.at, `'${describeType(type)}' cannot hold ${bits} bits`)
    : (type.kind as PrimitiveKind);
}

export function defineBitset(syntax: DefinitionOf<'bitset'>, context: Context): void {
  const { scope } = context;
  const type: BitsetType = {
    kind: 'bitset',
    name: scope.qualify(syntax.name),
    fields: [],
    ...new Annotations(syntax, 'bitset', scope).described(),
  };
  const names = new MemberNames();
  if (syntax.base) {
    const base = resolve(namedType(syntax.base, context));
    if (base.kind !== 'bitset')
      refuse(syntax.base.at, `a bitset can extend only a bitset, and '${describeType(base)}' is none`);
    type.fields.push(...base.fields);
    for (const { name } of base.fields) if (name) names.add({ text: name, at: syntax.base.at });
  }
  declare(type, syntax.name, context);
  for (const field of syntax.fields) {
    scope.reporter.attempt(() => {
      const bits = evaluateInteger(field.bits, scope, 'the width of a bitfield', 1, 64);
      const last = type.fields.at(-1);
      const position = last ? last.position + last.bits : 0;
      if (position + bits > 64)
        refuse(field.name.at, `a bitset holds 64 bits, and this field would end at ${position + bits}`);
      if (field.name.text) names.add(field.name);
      const described = new Annotations(field, 'bitfield', scope).described();
      type.fields.push({
        name: field.name.text,
        position,
        bits,
        holder: holderOf(field, bits, context),
        ...described,
      });
    });
  }
}
