/**
 * Generates an upper bound of a value's size: every item is assumed to need the most padding. What is not
 * a value of its type counts as nothing, because writing stops there with a better message.
 */
import {
  type DynamicType,
  type MapType,
  resolve,
  type ResolvedType,
  type StructType,
  type UnionType,
} from '../model.js';
import { tooDeep } from '../values/fault.js';
import { entriesOf } from '../values/maps.js';
import { isList } from '../values/objects.js';
import { primitives } from '../values/primitives.js';
import {
  elementCount,
  flatten,
  MAX_COLLECTION_NESTING,
  membersOf,
  scalarKind,
  tooManyCollections,
} from './layout.js';
import { integer, type Program } from './program.js';
import { maxStringSize } from './strings.js';

/** A length or DHEADER with its padding. */
const WORD = 7;
/** An extended parameter header with padding on both sides; an EMHEADER is smaller. */
const MEMBER_HEADER = 19;

export class SizeGenerator {
  private readonly fixedSizes = new Map<ResolvedType, number | undefined>();

  constructor(private readonly program: Program) {}

  /** Statements that add to `size`. */
  value(declared: DynamicType, value: string, nesting = 0): string {
    if (nesting > MAX_COLLECTION_NESTING) throw tooManyCollections();
    const { program } = this;
    const type = resolve(declared);
    const fixed = this.fixedSize(type);
    if (fixed !== undefined) return `size += ${Number(fixed)};`;
    switch (type.kind) {
      case 'string':
        return `size += ${WORD + 1} + ${program.call(maxStringSize, value)};`;
      case 'wstring':
        return `size += ${WORD} + (typeof ${value} === 'string' ? ${type.rosLayout ? 4 : 2} * ${value}.length : 0);`;
      case 'sequence':
        return this.list(type.element, 1, value, nesting);
      case 'array':
        return this.list(flatten(type).element, flatten(type).dimensions.length, value, nesting);
      default: {
        const body = (): string =>
          type.kind === 'map' ? this.map(type) : this.aggregate(type as StructType | UnionType);
        const guard = `if (depth === 0) throw ${program.call(tooDeep)};`;
        const name = program.define(
          type,
          'size',
          'v, depth',
          () => `${guard}\nlet size = 0;\n${body()}\nreturn size;`,
        );
        return `size += ${name}(${value}, depth - 1);`;
      }
    }
  }

  private list(element: DynamicType, rank: number, value: string, nesting: number): string {
    const { program } = this;
    const each = rank === 1 ? this.stride(resolve(element)) : undefined;
    const head = `size += ${3 * WORD};\nif (${program.call(isList, value)})`;
    if (each !== undefined) return `${head} size += ${Number(each)} * ${value}.length;`;
    const [index, item] = [program.local(), program.local()];
    const inner =
      rank === 1 ? this.value(element, item, nesting + 1) : this.list(element, rank - 1, item, nesting);
    return `${head} for (let ${index} = 0; ${index} < ${value}.length; ${index}++) {
      const ${item} = ${value}[${index}];
      if (${item} === undefined) break;
      ${inner}
    }`;
  }

  private map(type: MapType): string {
    return `size += ${2 * WORD};
      for (const [key, element] of ${this.program.call(entriesOf, this.program.constant(type), 'v')} ?? []) {
        ${this.value(type.key, 'key')}
        ${this.value(type.element, 'element')}
      }`;
  }

  /** A union counts whichever members the value has, which saves choosing between them. */
  private aggregate(type: StructType | UnionType): string {
    const members = membersOf(type).map((member) => {
      const value = this.program.local();
      const size = this.value(member.type, value);
      if (type.kind === 'struct' && !member.optional && this.fixedSize(resolve(member.type)) !== undefined)
        return size;
      return `const ${value} = ${this.program.member('v', member.name)};\nif (${value} != null) {\n${size}\n}`;
    });
    return [`size += ${integer(this.overhead(type))};`, 'if (v == null) return size;', ...members].join('\n');
  }

  private overhead(type: StructType | UnionType): number {
    const headed = membersOf(type).filter((member) => member.optional || type.extensibility === 'mutable');
    const count = type.kind === 'union' ? Math.min(headed.length, 2) : headed.length;
    return (type.extensibility === 'final' ? 0 : WORD) + count * MEMBER_HEADER;
  }

  /** The size of one element among many: scalars need padding before the first only. */
  private stride(type: ResolvedType): number | undefined {
    const scalar = scalarKind(type);
    return scalar ? primitives[scalar].size : this.fixedSize(type);
  }

  private fixedSize(type: ResolvedType): number | undefined {
    if (!this.fixedSizes.has(type)) {
      this.fixedSizes.set(type, undefined);
      this.fixedSizes.set(type, this.computeFixedSize(type));
    }
    return this.fixedSizes.get(type);
  }

  private computeFixedSize(type: ResolvedType): number | undefined {
    const scalar = scalarKind(type);
    if (scalar) return 2 * primitives[scalar].size - 1;
    if (type.kind === 'array') {
      const each = this.stride(resolve(flatten(type).element));
      return each === undefined ? undefined : 2 * WORD + each * elementCount(flatten(type));
    }
    if (type.kind !== 'struct') return undefined;
    let size = this.overhead(type);
    for (const member of membersOf(type)) {
      const fixed = member.optional ? undefined : this.fixedSize(resolve(member.type));
      if (fixed === undefined) return undefined;
      size += fixed;
    }
    return size;
  }
}
