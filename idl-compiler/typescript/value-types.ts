/** The TypeScript type of each IDL type's values. */
import {
  allMembers,
  arrayClassOf,
  labelValue,
  resolve,
  type Described,
  type DynamicType,
  type NamedType,
  type StructMember,
  type StructType,
  type UnionMember,
  type UnionType,
} from '../../xtypes/index.js';
import { integerShape } from '../values.js';
import type { References } from './references.js';
import { docComment, indent, literal, propertyName } from './syntax.js';

const LINE_WIDTH = 100;

function documentation(item: Described & Partial<StructMember>): string[] {
  const facts = [
    item.key && 'Key.',
    item.unit && `Unit: ${item.unit}.`,
    item.min && `At least ${item.min.value}.`,
    item.max && `At most ${item.max.value}.`,
  ];
  return docComment([item.doc, facts.filter(Boolean).join(' ')].filter(Boolean).join('\n'));
}

export class ValueTypes {
  constructor(readonly references: References) {}

  /** A type where it is used. */
  use(type: DynamicType): string {
    if ('name' in type) return this.references.type(type);
    if (type.kind === 'map') return `Map<${this.use(type.key)}, ${this.use(type.element)}>`;
    if ('element' in type) {
      const innermost = arrayClassOf(type.element)?.name ?? `${this.use(type.element)}[]`;
      return innermost + '[]'.repeat(type.kind === 'array' ? type.dimensions.length - 1 : 0);
    }
    if (type.kind === 'boolean') return 'boolean';
    if (/string|char/.test(type.kind)) return 'string';
    return integerShape(type.kind)?.bits === 64 ? 'bigint' : 'number';
  }

  declare(type: NamedType, name: string): string[] {
    return [...documentation({ ...type, name }), ...this.#body(type, name)];
  }

  #body(type: NamedType, name: string): string[] {
    switch (type.kind) {
      case 'alias':
        return [`export type ${name} = ${this.use(type.target)};`];
      case 'enum':
        return this.#choice(`export type ${name} =`, type.enumerators, ';');
      case 'bitmask':
        return this.#choice(`export type ${name} = (`, type.flags, ')[];');
      case 'bitset':
        return this.#record(
          name,
          type.fields
            .filter((field) => field.name)
            .map((field) => ({ ...field, id: 0, type: { kind: field.holder } })),
        );
      case 'struct':
        return this.#struct(type, name);
      case 'union':
        return [`export type ${name} =`, ...indent(this.#cases(type))];
    }
  }

  #choice(head: string, items: (Described & { name: string })[], tail: string): string[] {
    const line = `${head}${head.endsWith('(') ? '' : ' '}${items.map(({ name }) => literal(name)).join(' | ')}${tail}`;
    if (line.length <= LINE_WIDTH && !items.some(({ doc }) => doc)) return [line];
    const lines = indent(items.flatMap(({ name, doc }) => [...docComment(doc), `| ${literal(name)}`]));
    return tail === ';' ? [head, ...lines.with(-1, `${lines.at(-1)};`)] : [head, ...lines, tail];
  }

  #property(member: StructMember): string {
    return `${propertyName(member.name)}${member.optional ? '?' : ''}: ${this.use(member.type)}`;
  }

  #record(name: string, members: StructMember[], heritage = ''): string[] {
    if (members.length === 0) return [`export type ${name} = Record<string, never>;`];
    const lines = members.flatMap((member) => [...documentation(member), `${this.#property(member)};`]);
    return [`export interface ${name}${heritage} {`, ...indent(lines), '}'];
  }

  #struct(type: StructType, name: string): string[] {
    if (!type.base || allMembers(type).length === type.members.length)
      return this.#record(name, type.members);
    const base = this.use(type.base);
    return type.members.length === 0
      ? [`export type ${name} = ${base};`]
      : this.#record(name, type.members, ` extends ${base}`);
  }

  /** Every value of the discriminator as a literal type, where there are few. */
  #domain({ discriminator }: UnionType): string[] | undefined {
    const type = resolve(discriminator);
    if (type.kind === 'enum') return type.enumerators.map(({ name }) => literal(name));
    return type.kind === 'boolean' ? ['false', 'true'] : undefined;
  }

  #cases(type: UnionType): string[] {
    const { discriminator, members } = type;
    const isMask = resolve(discriminator).kind === 'bitmask';
    const labelsOf = ({ labels }: UnionMember): string[] =>
      labels.map((label) => (isMask ? this.use(discriminator) : literal(labelValue(discriminator, label))));
    const arm = (values: string[], member?: UnionMember, tail = ''): string[] => [
      ...(member ? documentation(member) : []),
      `| { $d: ${[...new Set(values)].join(' | ') || 'never'}${member ? `; ${this.#property(member)}` : ''} }${tail}`,
    ];
    const fallback = members.find(({ isDefault }) => isDefault);
    const stated = members.filter((member) => member !== fallback);
    const lines = stated.flatMap((member) => arm(labelsOf(member), member));
    const used = new Set(stated.flatMap(labelsOf));
    const rest = this.#domain(type)?.filter((value) => !used.has(value));
    if (!rest) {
      const names = stated.map(({ name }) => literal(name)).join(' | ');
      lines.push(
        ...arm(
          [this.use(discriminator)],
          fallback,
          names && ` & ${this.references.library('Without')}<${names}>`,
        ),
      );
    } else if (rest.length > 0 || fallback) {
      lines.push(...arm(rest, fallback));
    }
    return lines.with(-1, `${lines.at(-1)};`);
  }
}
