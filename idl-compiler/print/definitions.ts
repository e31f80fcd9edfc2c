/** One named type as the lines of an IDL definition. */
import {
  allMembers,
  hashMemberId,
  labelValue,
  resolve,
  type AnnotationType,
  type BitmaskType,
  type BitsetType,
  type Described,
  type EnumType,
  type Member,
  type StructMember,
  type StructType,
  type UnionType,
} from '../../xtypes/index.js';
import { ANY_PARAMETER } from '../analysis/annotations.js';
import { UNPRINTABLE } from '../diagnostics.js';
import { PRIMITIVE_NAMES } from '../idl/keywords.js';
import type { Nameable } from '../type-graph.js';
import {
  identifier,
  pathOf,
  quote,
  spellDeclaration,
  spellType,
  spellValue,
  tryConstruct,
  type TypeSpeller,
} from './spelling.js';

function when(condition: unknown, ...words: string[]): string[] {
  return condition ? words : [];
}

function comment({ doc, verbatim }: Described): string[] {
  if (!doc || doc === verbatim?.text.trim()) return [];
  // A backslash at the end would carry the comment over to the next line in a C preprocessor.
  return doc
    .split(/\r\n|[\n\r\u2028\u2029]/)
    .map((line) => `// ${line.replace(UNPRINTABLE, ' ').replace(/\\\s*$/, '\\.')}`.trimEnd());
}

function block(head: string, lines: string[]): string[] {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), '};'];
}

export class DefinitionPrinter {
  constructor(readonly speller: TypeSpeller) {}

  print(type: Nameable): string[] {
    const name = pathOf(type.name).at(-1) ?? '';
    const annotations = this.#described(type);
    if (type.kind === 'alias')
      return [
        ...comment(type),
        [...annotations, `typedef ${spellDeclaration(name, type.target, this.speller)};`].join(' '),
      ];
    // Stated always, since compilers disagree on the default.
    if ('extensibility' in type) annotations.unshift(`@${type.extensibility}`);
    if ('bitBound' in type && type.bitBound !== 32) annotations.push(`@bit_bound(${type.bitBound})`);
    if ('members' in type)
      annotations.push(
        ...when(type.nested, '@nested'),
        ...when(type.autoidHash, '@autoid(HASH)'),
        ...when(type.dataRepresentation, `@data_representation(${type.dataRepresentation?.toUpperCase()})`),
      );
    return [...comment(type), ...when(annotations.length, annotations.join(' ')), ...this.#body(type, name)];
  }

  #body(type: Exclude<Nameable, { kind: 'alias' }>, name: string): string[] {
    switch (type.kind) {
      case 'struct':
        return this.#struct(type, name);
      case 'union':
        return this.#union(type, name);
      case 'enum':
      case 'bitmask':
        return block(`${type.kind} ${name}`, this.#literals(type));
      case 'bitset':
        return block(`bitset ${name}`, this.#bitfields(type));
      case 'annotation':
        return block(`@annotation ${name}`, this.#parameters(type));
    }
  }

  #described({ verbatim, unit, min, max, annotations = [] }: Described): string[] {
    const { refer } = this.speller;
    const words = annotations.map(({ annotation, parameters }) => {
      const values = parameters.map(
        ({ name, value }) => `${identifier(name)} = ${spellValue(value.value, value.type, refer)}`,
      );
      return `@${refer(pathOf(annotation.name))}${values.length > 0 ? `(${values.join(', ')})` : ''}`;
    });
    if (verbatim) {
      const placement = identifier(verbatim.placement.toUpperCase());
      words.push(
        `@verbatim(language = ${quote(verbatim.language)}, placement = ${placement}, text = ${quote(verbatim.text)})`,
      );
    }
    if (unit !== undefined) words.push(`@unit(${quote(unit)})`);
    if (min) words.push(`@min(${spellValue(min.value, min.type, refer)})`);
    if (max) words.push(`@max(${spellValue(max.value, max.type, refer)})`);
    return words;
  }

  #member(member: StructMember, owner: StructType | UnionType, nextId: number): string {
    const { hashId } = member;
    const implied = hashId !== undefined || owner.autoidHash ? hashMemberId(hashId || member.name) : nextId;
    const id =
      member.id !== implied
        ? [`@id(${member.id})`]
        : when(hashId !== undefined, hashId ? `@hashid(${quote(hashId)})` : '@hashid');
    return [
      ...id,
      ...when(member.key, '@key'),
      ...when(member.optional, '@optional'),
      ...when(member.mustUnderstand, '@must_understand'),
      ...when(member.external, '@external'),
      ...tryConstruct(member.tryConstruct),
      ...this.#default(member.default, member.type),
      ...this.#described(member),
      `${spellDeclaration(identifier(member.name), member.type, this.speller)};`,
    ].join(' ');
  }

  #default(value: unknown, type: Member['type']): string[] {
    return value === undefined ? [] : [`@default(${spellValue(value, type, this.speller.refer)})`];
  }

  #struct(type: StructType, name: string): string[] {
    const first = (allMembers(type).at(-type.members.length - 1)?.id ?? -1) + 1;
    const lines = type.members.flatMap((member, index) => [
      ...comment(member),
      this.#member(member, type, index > 0 ? type.members[index - 1].id + 1 : first),
    ]);
    return block(`struct ${name}${type.base ? ` : ${spellType(type.base, this.speller)}` : ''}`, lines);
  }

  #union(type: UnionType, name: string): string[] {
    const { discriminator, members } = type;
    const head = [
      ...when(type.discriminatorIsKey, '@key'),
      ...tryConstruct(type.discriminatorTryConstruct),
      ...this.#default(type.discriminatorDefault, discriminator),
      spellType(discriminator, this.speller),
    ];
    // Compilers disagree on the first id of a mutable union, so it is stated.
    const first = type.extensibility === 'mutable' ? -1 : 0;
    const lines = members.flatMap((member, index) => {
      const values = member.labels.map((label) =>
        resolve(discriminator).kind === 'bitmask' ? label : labelValue(discriminator, label),
      );
      const labels = values.map((value) => `case ${spellValue(value, discriminator, this.speller.refer)}:`);
      const declaration = this.#member(member, type, index > 0 ? members[index - 1].id + 1 : first);
      return [...comment(member), [...labels, ...when(member.isDefault, 'default:'), declaration].join(' ')];
    });
    return block(`union ${name} switch (${head.join(' ')})`, lines);
  }

  #literals(type: EnumType | BitmaskType): string[] {
    const items =
      type.kind === 'enum'
        ? type.enumerators
        : type.flags.map((flag) => ({ ...flag, value: flag.position, isDefault: false }));
    return items.flatMap((item, index) => {
      const words = [
        ...when(
          item.value !== (index > 0 ? items[index - 1].value + 1 : 0),
          `@${type.kind === 'enum' ? 'value' : 'position'}(${item.value})`,
        ),
        ...when(item.isDefault, '@default_literal'),
        ...this.#described(item),
        identifier(item.name) + (index < items.length - 1 ? ',' : ''),
      ];
      return [...comment(item), words.join(' ')];
    });
  }

  #bitfields({ fields }: BitsetType): string[] {
    return fields.flatMap((field, index) => {
      // A TypeObject gives positions and leaves the padding out.
      const gap = field.position - (index > 0 ? fields[index - 1].position + fields[index - 1].bits : 0);
      const words = [
        ...this.#described(field),
        `bitfield<${field.bits}, ${PRIMITIVE_NAMES[field.holder]}>`,
        ...when(field.name, identifier(field.name)),
      ];
      return [...when(gap > 0, `bitfield<${gap}>;`), ...comment(field), `${words.join(' ')};`];
    });
  }

  #parameters({ parameters }: AnnotationType): string[] {
    return parameters.map(({ name, type, default: given }) => {
      const fallback = given ? ` default ${spellValue(given.value, given.type, this.speller.refer)}` : '';
      return `${type === ANY_PARAMETER ? 'any' : spellType(type, this.speller)} ${identifier(name)}${fallback};`;
    });
  }
}
