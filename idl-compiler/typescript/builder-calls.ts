/** A type's model as calls to the builder of `starling-dds/xtypes`. */
import {
  allMembers,
  hashMemberId,
  labelValue,
  resolve,
  type Described,
  type DynamicType,
  type Literal,
  type StructMember,
  type StructType,
  type UnionType,
} from '../../xtypes/index.js';
import type { Nameable } from '../type-graph.js';
import type { References } from './references.js';
import { Code, indent, literal } from './syntax.js';

export class BuilderCalls {
  constructor(readonly references: References) {}

  /** A type where it is used. */
  use(type: DynamicType): Code {
    if ('name' in type) return new Code(this.references.value(type));
    if (type.kind === 'string' || type.kind === 'wstring')
      return this.#call(type.kind, [], type.bound, { rosLayout: type.rosLayout });
    if (!('element' in type)) return new Code(`${this.references.library('t')}.${type.kind}`);
    const options = { elementTryConstruct: type.elementTryConstruct, elementExternal: type.elementExternal };
    const element = this.use(type.element);
    if (type.kind === 'sequence') return this.#call('sequence', [element], type.bound, options);
    if (type.kind === 'array')
      return this.#call(
        'array',
        [element],
        type.dimensions.length === 1 ? type.dimensions[0] : type.dimensions,
        options,
      );
    return this.#call('map', [this.use(type.key), element], type.bound, {
      keyTryConstruct: type.keyTryConstruct,
      ...options,
    });
  }

  /** Leaves out the trailing arguments that say nothing. */
  #call(name: string, required: unknown[], ...optional: unknown[]): Code {
    const texts = optional.map(literal);
    while (texts.at(-1) === '{}' || texts.at(-1) === '0') texts.pop();
    return new Code(
      `${this.references.library('t')}.${name}(${[...required.map(literal), ...texts].join(', ')})`,
    );
  }

  #literal(given: Literal | undefined): object | undefined {
    if (!given) return undefined;
    return {
      type: new Code(this.use(given.type).text + ('name' in given.type ? '.type' : '')),
      value: given.value,
    };
  }

  /** Comments go to the TypeScript type instead. */
  #described({ verbatim, unit, min, max, annotations }: Described): object {
    const applied = annotations?.map(({ annotation, parameters }) => ({
      annotation: new Code(this.references.value(annotation)),
      parameters: parameters.map(({ name, value }) => ({ name, value: this.#literal(value) })),
    }));
    return { verbatim, unit, min: this.#literal(min), max: this.#literal(max), annotations: applied };
  }

  #list(items: unknown[], isLazy = false): Code {
    const lines =
      items.length === 0 ? ['[]'] : ['[', ...indent(items.map((item) => `${literal(item)},`)), ']'];
    return new Code((isLazy ? '() => ' : '') + lines.join('\n'));
  }

  /** With `isLazy`, members are built on first use, so that they may name types that come later. */
  define(type: Nameable, isLazy: boolean): string {
    const [content, options] = this.#arguments(type, isLazy);
    return this.#call(type.kind, [type.name, ...content], { ...options, ...this.#described(type) }).text;
  }

  #arguments(type: Nameable, isLazy: boolean): [unknown[], object?] {
    switch (type.kind) {
      case 'alias':
        return [[this.use(type.target)]];
      case 'enum':
      case 'bitmask': {
        const items =
          type.kind === 'enum'
            ? type.enumerators.map((item) => ({
                name: item.name,
                value: item.value,
                isDefault: item.isDefault,
                ...this.#described(item),
              }))
            : type.flags.map((item) => ({
                name: item.name,
                position: item.position,
                ...this.#described(item),
              }));
        return [
          [this.#list(items)],
          { extensibility: type.extensibility, bitBound: type.bitBound === 32 ? undefined : type.bitBound },
        ];
      }
      case 'bitset':
        return [
          [
            this.#list(
              type.fields.map((field) => ({
                name: field.name || undefined,
                bits: field.bits,
                holder: field.holder,
                ...this.#described(field),
              })),
            ),
          ],
        ];
      case 'annotation':
        return [
          [
            this.#list(
              type.parameters.map((item) => ({
                name: item.name,
                type: this.use(item.type),
                default: this.#literal(item.default),
              })),
            ),
          ],
        ];
      case 'struct':
        return [
          [this.#list(this.#members(type), isLazy)],
          { ...this.#aggregated(type), base: type.base && this.use(type.base) },
        ];
      case 'union': {
        const { discriminatorIsKey, discriminatorTryConstruct, discriminatorDefault } = type;
        const options = {
          ...this.#aggregated(type),
          discriminatorIsKey,
          discriminatorTryConstruct,
          discriminatorDefault,
        };
        return [[this.use(type.discriminator), this.#list(this.#members(type), isLazy)], options];
      }
    }
  }

  #aggregated({ extensibility, nested, autoidHash, dataRepresentation }: StructType | UnionType): object {
    return { extensibility, nested, autoidHash, dataRepresentation };
  }

  #labels({ discriminator, members }: UnionType, index: number): object {
    const { labels, isDefault } = members[index];
    const values = labels.map((label) =>
      resolve(discriminator).kind === 'bitmask' ? label : labelValue(discriminator, label),
    );
    return { labels: values.length > 0 ? values : undefined, isDefault };
  }

  #members(type: StructType | UnionType): object[] {
    const inherited = type.kind === 'struct' ? allMembers(type).at(-type.members.length - 1) : undefined;
    // Where ids are on the wire, they are worth reading in the code.
    const statesIds = type.extensibility === 'mutable';
    return type.members.map((member: StructMember, index) => {
      const { name, id, key, optional, mustUnderstand, external, tryConstruct, hashId } = member;
      const next = ((index > 0 ? type.members[index - 1] : inherited)?.id ?? -1) + 1;
      const isHashed = hashId !== undefined || type.autoidHash;
      const isImplied = isHashed ? id === hashMemberId(hashId || name) : id === next && !statesIds;
      return {
        name,
        type: this.use(member.type),
        ...(type.kind === 'union' && this.#labels(type, index)),
        id: isImplied ? undefined : id,
        ...{ key, optional, mustUnderstand, external, tryConstruct, hashId, default: member.default },
        ...this.#described(member),
      };
    });
  }
}
