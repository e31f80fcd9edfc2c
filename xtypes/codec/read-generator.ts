/**
 * Generates the code that deserializes scalars, strings and collections. In that code `b` is the buffer,
 * `d` its DataView, `p` the position, `e` the end of the enclosing item and `o` the origin of alignment.
 * A function returns its value and leaves its end in `position`.
 */
import type {
  DynamicType,
  MapType,
  Member,
  PrimitiveKind,
  ResolvedType,
  SequenceType,
  StringType,
  StructType,
  UnionType,
} from '../model.js';
import { resolve } from '../model.js';
import { defaultWeight, memberDefault } from '../values/defaults.js';
import { packingOf } from '../values/enumerated.js';
import { Fault, overBound, show, tooDeep, truncated } from '../values/fault.js';
import { isPrimitive, primitives } from '../values/primitives.js';
import { readFloat128 } from './float128.js';
import {
  alignmentOf,
  flatten,
  type Format,
  hasDheader,
  MAX_COLLECTION_NESTING,
  minSize,
  tooManyCollections,
} from './layout.js';
import { arrayPool } from './memory.js';
import { HOST_IS_LITTLE_ENDIAN, IN_HEAP_BYTES, LOOPED_ELEMENTS, readNumbers } from './number-arrays.js';
import { integer, type Program, quote } from './program.js';
import { readUtf16, readUtf8, trimmedUtf8Length, trimUtf16, unterminated } from './strings.js';

/** A member or element: a type, and what to do with a value that does not fit it. */
export type Slot = Pick<Member, 'type' | 'tryConstruct' | 'default'>;

/** The variables that all functions of a reader share. */
export const READER_STATE = 'var position = 0, borrow = false, failed = false, implied = 0;';

function unknownEnumerator(value: number, typeName: string): Fault {
  return new Fault(`no enumerator of ${typeName} has the value ${value}`);
}

function unfitElement(): Fault {
  return new Fault('the element does not fit its type, and TRIM applies to the length alone');
}

function tooManyImplied(): Fault {
  return new Fault('it stands for more values without bytes of their own than maxImpliedValues allows');
}

export abstract class ReadGenerator {
  /** What `p` is known to be aligned to after the code generated last, so order matters. */
  protected aligned = 8;
  /** Under `@try_construct(USE_DEFAULT)`, where a misfit sets `failed` and reading goes on to its end. */
  private contained = false;
  private nesting = 0;

  constructor(
    protected readonly program: Program,
    protected readonly format: Format,
  ) {}

  /** The body of a function that ends by `return`ing through `finish`. */
  protected abstract aggregate(type: StructType | UnionType, endsAtEnd: boolean): string;

  /** Statements that assign to the variable `target`. With `endsAtEnd`, nothing else lies before `e`. */
  slot(slot: Slot, target: string, endsAtEnd = false): string {
    if (slot.tryConstruct !== 'use-default')
      return this.value(slot.type, target, slot.tryConstruct === 'trim', endsAtEnd);
    return this.containing(
      () => this.value(slot.type, target, false, endsAtEnd),
      this.assignDefault(slot, target),
    );
  }

  protected containing(read: () => string, onFailure: string): string {
    const outer = this.contained;
    const saved = this.program.local();
    this.contained = true;
    const code = read();
    this.contained = outer;
    return `const ${saved} = failed; failed = false;\n${code}\nif (failed) { ${onFailure} }\nfailed = ${saved};`;
  }

  protected assignDefault(slot: Slot, target: string): string {
    const { program } = this;
    return `${this.imply(String(defaultWeight(slot.type) - 1))} ${target} = ${program.call(memberDefault, program.constant(slot))};`;
  }

  /** Counts values that take no bytes, which the payload's length therefore does not bound. */
  protected imply(count: string): string {
    return `if ((implied -= 1 + ${count}) < 0) throw ${this.program.call(tooManyImplied)};`;
  }

  protected unaligned(code: string): string {
    this.aligned = 1;
    return code;
  }

  protected align(size: number): string {
    const alignment = alignmentOf(size, this.format.encoding);
    const needed = alignment > this.aligned;
    this.aligned = alignment;
    return needed ? `p += (o - p) & ${alignment - 1};\n` : '';
  }

  protected need(size: string | number): string {
    return `if (${size} > e - p) throw ${this.program.call(truncated, size, 'e - p')};`;
  }

  protected get(kind: PrimitiveKind, target: string): string {
    const { size } = primitives[kind];
    return `${this.align(size)}${this.need(size)}\n${target} = ${this.load(kind, 'p')}; p += ${size};`;
  }

  /** Confines the content to its DHEADER, if it has one, and skips what it leaves. */
  protected delimited(type: ResolvedType, content: () => string): string {
    if (!hasDheader(type, this.format.encoding, this.format.standardMaps)) return content();
    const size = this.program.local();
    return this.unaligned(`let ${size};\n${this.get('uint32', size)}\n${this.confined(size, content)}`);
  }

  protected confined(size: string, content: () => string): string {
    const end = this.program.local();
    return this.unaligned(
      `${this.need(size)}\nconst ${end} = p + ${size};\n{\nconst e = ${end};\n${content()}\n}\np = ${end};`,
    );
  }

  protected finish(value: string): string {
    return `position = p;\nreturn ${value};`;
  }

  private load(kind: PrimitiveKind, at: string): string {
    const { littleEndian } = this.format;
    if (kind === 'float128') return this.program.call(readFloat128, 'd', at, String(littleEndian));
    const { accessor, zero } = primitives[kind];
    const number = `d.get${accessor}(${at}, ${littleEndian})`;
    if (typeof zero === 'string') return `String.fromCharCode(${number})`;
    return kind === 'boolean' ? `${number} !== 0` : number;
  }

  /** A well-formed value that this type cannot hold (XTypes 1.2 §7.2.2.7). */
  private misfit(fault: string): string {
    return this.contained ? 'failed = true;' : `throw ${fault};`;
  }

  private overBound(length: string, bound: number, unit: string, trim: string | false): string {
    if (bound === 0) return '';
    const fault = this.program.call(overBound, length, integer(bound), quote(unit));
    return `if (${length} > ${integer(bound)}) { ${trim === false ? this.misfit(fault) : trim} }`;
  }

  private value(declared: DynamicType, target: string, trim: boolean, endsAtEnd: boolean): string {
    const { program } = this;
    const type = resolve(declared);
    switch (type.kind) {
      case 'string':
        return this.unaligned(this.string(type, target, trim));
      case 'wstring':
        return this.unaligned(this.wstring(type, target, trim));
      case 'enum':
      case 'bitmask':
      case 'bitset': {
        const { holder, unpack } = packingOf(type);
        const packed = program.local();
        return `let ${packed};\n${this.get(holder, packed)}
          ${target} = ${program.call(unpack, packed)};
          if (${target} === undefined) ${this.misfit(program.call(unknownEnumerator, packed, quote(type.name)))}`;
      }
      case 'sequence':
        return this.delimited(type, () => this.sequence(type, target, trim));
      case 'array': {
        const { element, elementTryConstruct, dimensions } = flatten(type);
        return this.delimited(type, () =>
          this.array({ type: element, tryConstruct: elementTryConstruct }, dimensions, target),
        );
      }
      case 'map':
      case 'struct':
      case 'union':
        return this.unaligned(
          `${target} = ${this.define(type, trim, endsAtEnd)}(b, d, p, e, o, depth - 1); p = position;`,
        );
      default:
        return this.get(type.kind, target);
    }
  }

  private define(type: MapType | StructType | UnionType, trim: boolean, endsAtEnd: boolean): string {
    const { contained, program } = this;
    const open = endsAtEnd && this.format.encoding === 'xcdr1';
    return program.define(type, `read ${contained} ${trim} ${open}`, 'b, d, p, e, o, depth', () => {
      this.aligned = 1;
      this.contained = contained;
      const body = type.kind === 'map' ? this.map(type, trim) : this.aggregate(type, open);
      return `if (depth === 0) throw ${program.call(tooDeep)};\n${body}`;
    });
  }

  private string({ bound }: StringType, target: string, trim: boolean): string {
    const { program } = this;
    const [size, length] = [program.local(), program.local()];
    const trimmed = trim && `${length} = ${program.call(trimmedUtf8Length, 'b', 'p', integer(bound))};`;
    // Some peers write the empty string as a length of 0.
    return `let ${size};\n${this.get('uint32', size)}
      ${this.need(size)}
      if (${size} > 0 && b[p + ${size} - 1] !== 0) throw ${program.call(unterminated)};
      let ${length} = ${size} > 0 ? ${size} - 1 : 0;
      ${this.overBound(length, bound, 'bytes', trimmed)}
      ${target} = ${program.call(readUtf8, 'b', 'p', length)}; p += ${size};`;
  }

  private wstring({ bound, rosLayout }: StringType, target: string, trim: boolean): string {
    const { program } = this;
    const size = program.local();
    const trimmed = trim && `${target} = ${program.call(trimUtf16, target, integer(bound))};`;
    return `let ${size};\n${this.get('uint32', size)}
      ${rosLayout ? `${size} *= 4;` : ''}
      ${this.need(size)}
      ${target} = ${program.call(readUtf16, 'b', 'p', size, rosLayout ? 4 : 2, String(this.format.littleEndian))};
      p += ${size};
      ${this.overBound(`${target}.length`, bound, 'UTF-16 units', trimmed)}`;
  }

  /** Checks a count against the bytes that remain, before anything is allocated for it. */
  private room(count: string, each: number): string {
    return each > 0 ? this.need(`${count} * ${each}`) : this.imply(count);
  }

  private sequence(type: SequenceType, target: string, trim: boolean): string {
    const count = this.program.local();
    const element = { type: type.element, tryConstruct: type.elementTryConstruct };
    return `let ${count};\n${this.get('uint32', count)}
      ${this.room(count, minSize(type.element, this.format.encoding))}
      ${this.overBound(count, type.bound, 'elements', trim && '')}
      ${this.elements(element, count, target, trim ? type.bound : 0)}
      ${trim ? this.overBound(count, type.bound, 'elements', `${target} = ${target}.slice(0, ${integer(type.bound)});`) : ''}`;
  }

  private array(element: Slot, [dimension, ...inner]: number[], target: string): string {
    const count = integer(dimension);
    const each = inner.reduce(
      (size, length) => size && size * length,
      minSize(element.type, this.format.encoding),
    );
    const content =
      inner.length === 0
        ? this.elements(element, count, target)
        : this.each(count, target, (row) => this.array(element, inner, row));
    return `${this.room(count, each)}\n${content}`;
  }

  /** What lies past the bound of a trimmed collection is dropped, so it need not fit. */
  private trimmed(bound: number, index: string, read: () => string): string {
    if (bound === 0) return read();
    const unfit = this.program.local();
    return `let ${unfit} = false;
      ${this.containing(read, `${unfit} = ${index} < ${integer(bound)};`)}
      if (${unfit}) ${this.misfit(this.program.call(unfitElement))}`;
  }

  private each(count: string, target: string, read: (item: string, index: string) => string): string {
    if (++this.nesting > MAX_COLLECTION_NESTING) throw tooManyCollections();
    const item = this.program.local();
    this.aligned = 1;
    const loop = this.program.loop(
      count,
      (index) => `let ${item};\n${read(item, index)}\n${target}.push(${item});`,
    );
    this.nesting--;
    return this.unaligned(`${target} = [];\n${loop}`);
  }

  private elements(slot: Slot, count: string, target: string, trimTo = 0): string {
    const { program } = this;
    const element = resolve(slot.type);
    if (!isPrimitive(element) || !primitives[element.kind].array)
      return this.each(count, target, (item, index) =>
        this.trimmed(trimTo, index, () => this.slot(slot, item)),
      );
    const { size, array } = primitives[element.kind];
    const name = program.constant(array);
    const bytes = `${count} * ${size}`;
    const fill = `for (let i = 0; i < ${count}; i++) ${target}[i] = ${this.load(element.kind, `p + i * ${size}`)};`;
    let read = `${target} = new ${name}(${count});\n${fill}`;
    if (
      array?.BYTES_PER_ELEMENT === size &&
      (size === 1 || this.format.littleEndian === HOST_IS_LITTLE_ENDIAN)
    ) {
      read = `if (${bytes} <= ${IN_HEAP_BYTES}) {\n${read}
        } else if (${count} <= ${LOOPED_ELEMENTS}) {
          const offset = ${program.constant(arrayPool)}.claim(${bytes});
          ${target} = new ${name}(${program.constant(arrayPool)}.slab.buffer, offset, ${count});\n${fill}
        } else ${target} = ${program.call(readNumbers, name, 'd', 'p', count, 'borrow')};`;
    }
    // No padding precedes the elements of an empty sequence.
    const padding = this.align(size);
    return this.unaligned(
      `${padding && `if (${count} > 0) { ${padding} ${this.need(bytes)} }`}\n${read}\np += ${bytes};`,
    );
  }

  private map(type: MapType, trim: boolean): string {
    const { program, format } = this;
    const entries = (): string => {
      const head = this.unaligned(`let count;\n${this.get('uint32', 'count')}
        ${this.room('count', minSize(type.key, format.encoding) + minSize(type.element, format.encoding))}
        ${this.overBound('count', type.bound, 'entries', trim && '')}`);
      const part = (slot: Slot, target: string): string =>
        this.trimmed(trim ? type.bound : 0, 'index', () => this.slot(slot, target));
      const key = part({ type: type.key, tryConstruct: type.keyTryConstruct }, 'key');
      const element = part({ type: type.element, tryConstruct: type.elementTryConstruct }, 'element');
      return `${head}
        for (let index = 0; index < count; index++) {
          let key, element;
          ${program.guarded(key, "'[key ' + index + ']'")}
          ${program.guarded(element, `'[' + ${program.call(show, 'key')} + ']'`)}
          ${type.bound > 0 ? `if (index < ${integer(type.bound)})` : ''} map.set(key, element);
        }`;
    };
    return `const map = new Map();\n${this.delimited(type, entries)}\n${this.finish('map')}`;
  }
}
