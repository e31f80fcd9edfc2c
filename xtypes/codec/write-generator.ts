/**
 * Generates the code that checks and serializes a value (XTypes 1.2 §7.4.3.5). In that code `b` is the
 * buffer, `d` its DataView, `p` the position, `o` the origin of alignment and `v` the value.
 */
import type {
  DynamicType,
  MapType,
  PrimitiveKind,
  ResolvedType,
  SequenceType,
  StringType,
  StructMember,
  StructType,
  UnionType,
} from '../model.js';
import { allMembers, resolve } from '../model.js';
import { packingOf } from '../values/enumerated.js';
import { mismatch, overBound, show, tooDeep, wrongLength } from '../values/fault.js';
import { A_MAP, entriesOf } from '../values/maps.js';
import { isList } from '../values/objects.js';
import {
  checkPrimitive,
  FLOAT32_OVERFLOW,
  isPrimitive,
  isSigned,
  notPrimitive,
  primitives,
} from '../values/primitives.js';
import { receivedLength } from '../values/text.js';
import { casesOf, refuseUnselected } from '../values/unions.js';
import { writeFloat128 } from './float128.js';
import {
  alignmentOf,
  discriminatorOf,
  flatten,
  type Format,
  hasDheader,
  lengthCode,
  minSize,
  MUST_UNDERSTAND_XCDR2,
  PID_LIST_END,
  PID_MUST_UNDERSTAND,
} from './layout.js';
import { parameterHeaderSize, writeParameterHeader } from './member-headers.js';
import { HOST_IS_LITTLE_ENDIAN, LOOPED_ELEMENTS, writeNumbers } from './number-arrays.js';
import { enter, integer, type Program, quote } from './program.js';
import { writeUtf16, writeUtf8 } from './strings.js';

const LOOPED_BYTES = 12;

export interface WriteFormat extends Format {
  /** For key hashes, which must also work for a key that arrived as invalid UTF-8. */
  receivedStrings?: boolean;
}

export class WriteGenerator {
  /** What `p` is known to be aligned to after the code generated last, so order matters. */
  private aligned = 8;

  constructor(
    private readonly program: Program,
    private readonly format: WriteFormat,
  ) {}

  /** Statements that write the variable `value`, which they may reassign. */
  value(declared: DynamicType, value: string): string {
    const type = resolve(declared);
    switch (type.kind) {
      case 'string':
      case 'wstring':
        return this.string(type, value);
      case 'enum':
      case 'bitmask':
      case 'bitset': {
        const packing = packingOf(type);
        return this.put(packing.holder, this.program.call(packing.pack, value));
      }
      case 'sequence':
        return this.delimited(type, () => this.sequence(type, value));
      case 'array':
        return this.delimited(type, () => this.array(flatten(type).element, flatten(type).dimensions, value));
      case 'map':
      case 'struct':
      case 'union': {
        const name = this.program.define(type, 'write', 'v, b, d, p, o, depth', () => this.body(type));
        return this.unaligned(`p = ${name}(${value}, b, d, p, o, depth - 1);`);
      }
      default:
        return this.primitive(type.kind, value);
    }
  }

  private unaligned(code: string): string {
    this.aligned = 1;
    return code;
  }

  private align(size: number): string {
    const alignment = alignmentOf(size, this.format.encoding);
    const needed = alignment > this.aligned;
    this.aligned = alignment;
    return needed ? `while ((p - o) & ${alignment - 1}) b[p++] = 0;\n` : '';
  }

  private put(kind: PrimitiveKind, value: string | number): string {
    const { size, accessor } = primitives[kind];
    const { littleEndian } = this.format;
    const store =
      kind === 'float128'
        ? this.program.call(writeFloat128, 'd', 'p', value, String(littleEndian))
        : `d.set${accessor}(p, ${value}, ${littleEndian})`;
    return `${this.align(size)}${store}; p += ${size};`;
  }

  /** Writes a length word, then the content, then fills the word in. */
  private measured(content: (start: string) => string): string {
    const start = this.program.local();
    return `${this.align(4)}const ${start} = p += 4;
      ${content(start)}
      d.setUint32(${start} - 4, p - ${start}, ${this.format.littleEndian});`;
  }

  private delimited(type: ResolvedType, content: () => string): string {
    return hasDheader(type, this.format.encoding, this.format.standardMaps)
      ? this.measured(content)
      : content();
  }

  private primitive(kind: PrimitiveKind, value: string): string {
    const { size, zero, range } = primitives[kind];
    if (typeof zero === 'bigint') {
      const wrapped = `BigInt.${isSigned(kind) ? 'asIntN' : 'asUintN'}(64, ${value})`;
      return `if (typeof ${value} !== 'bigint' || ${wrapped} !== ${value}) {
          ${value} = ${this.program.call(checkPrimitive, quote(kind), value)};
        }
        ${this.put(kind, value)}`;
    }
    let wrong = `typeof ${value} !== '${typeof zero}'`;
    let stored = value;
    if (range) {
      const unused = 32 - 8 * size;
      wrong += ` || ${value} << ${unused} ${isSigned(kind) ? '>>' : '>>>'} ${unused} !== ${value}`;
    } else if (kind === 'float32') {
      wrong += ` || (Math.abs(${value}) >= ${FLOAT32_OVERFLOW} && Number.isFinite(${value}))`;
    } else if (typeof zero === 'string') {
      stored = `${value}.charCodeAt(0)`;
      wrong += ` || ${value}.length !== 1 || ${stored} >= ${256 ** size}`;
    } else if (kind === 'boolean') {
      stored = `${value} ? 1 : 0`;
    }
    return `if (${wrong}) throw ${this.program.call(notPrimitive, quote(kind), value)};\n${this.put(kind, stored)}`;
  }

  private expect(condition: string, expected: string, value: string): string {
    return `if (!(${condition})) throw ${this.program.call(mismatch, quote(expected), value)};`;
  }

  private withinBound(length: string, bound: number, unit: string, also = 'true'): string {
    if (bound === 0) return '';
    const fault = this.program.call(overBound, length, integer(bound), quote(unit));
    return `if (${length} > ${integer(bound)} && ${also}) throw ${fault};`;
  }

  private string(type: StringType, value: string): string {
    const { program, format } = this;
    const check = this.expect(`typeof ${value} === 'string'`, 'a string', value);
    if (type.kind === 'wstring') {
      const unit = type.rosLayout ? 4 : 2;
      return this.unaligned(`${check}
        ${this.withinBound(`${value}.length`, type.bound, 'UTF-16 units')}
        ${this.put('uint32', `${type.rosLayout ? 1 : 2} * ${value}.length`)}
        ${program.call(writeUtf16, value, 'd', 'p', unit, String(format.littleEndian))};
        p += ${unit} * ${value}.length;`);
    }
    const length = program.local();
    const also = format.receivedStrings
      ? `${program.call(receivedLength, value)} > ${integer(type.bound)}`
      : undefined;
    const characters = (): string => `const ${length} = ${program.call(writeUtf8, value, 'b', 'p')};
      ${this.withinBound(length, type.bound, 'bytes', also)}
      p += ${length}; b[p++] = 0;`;
    return this.unaligned(`${check}\n${this.measured(characters)}`);
  }

  private listLength(value: string, length: string): string {
    return `${this.expect(this.program.call(isList, value), 'an array', value)}\nconst ${length} = ${value}.length;`;
  }

  private sequence(type: SequenceType, value: string): string {
    const length = this.program.local();
    return `${this.listLength(value, length)}
      ${this.withinBound(length, type.bound, 'elements')}
      ${this.put('uint32', length)}
      ${this.elements(type.element, value, length)}`;
  }

  private array(element: DynamicType, [dimension, ...inner]: number[], value: string): string {
    const length = this.program.local();
    const expected = integer(dimension);
    const content =
      inner.length === 0
        ? this.elements(element, value, expected)
        : this.each(value, expected, 1, (row) => this.array(element, inner, row));
    return `${this.listLength(value, length)}
      if (${length} !== ${expected}) throw ${this.program.call(wrongLength, length, expected)};
      ${content}`;
  }

  private each(list: string, length: string, aligned: number, write: (item: string) => string): string {
    const item = this.program.local();
    this.aligned = aligned;
    return this.unaligned(
      this.program.loop(length, (index) => `let ${item} = ${list}[${index}];\n${write(item)}`),
    );
  }

  private elements(declared: DynamicType, list: string, length: string): string {
    const { program } = this;
    const element = resolve(declared);
    const write = (item: string): string => this.value(element, item);
    if (!isPrimitive(element)) return this.each(list, length, 1, write);
    const { size, array } = primitives[element.kind];
    // No padding precedes the elements of an empty sequence.
    const padding = `if (${length} > 0) { ${this.align(size)} }`;
    const loop = this.each(list, length, this.aligned, write);
    const isNative = size === 1 || this.format.littleEndian === HOST_IS_LITTLE_ENDIAN;
    if (!isNative || array?.BYTES_PER_ELEMENT !== size) return `${padding}\n${loop}`;
    const copy = size === 1 ? `b.set(${list}, p)` : program.call(writeNumbers, list, 'b', 'p');
    return `${padding}
      if (${length} > ${size === 1 ? LOOPED_BYTES : LOOPED_ELEMENTS} && ${list} instanceof ${program.constant(array)}) {
        ${copy}; p += ${size} * ${length};
      } else {\n${loop}\n}`;
  }

  private body(type: MapType | StructType | UnionType): string {
    this.aligned = 1;
    const content = this.delimited(type, () => (type.kind === 'map' ? this.map(type) : this.aggregate(type)));
    return `if (depth === 0) throw ${this.program.call(tooDeep)};\n${content}\nreturn p;`;
  }

  private map(type: MapType): string {
    const { program } = this;
    const head = this.unaligned(`const entries = ${program.call(entriesOf, program.constant(type), 'v')};
      ${this.expect('entries', A_MAP, 'v')}
      ${this.withinBound('entries.size', type.bound, 'entries')}
      ${this.put('uint32', 'entries.size')}`);
    const entry = `${this.value(type.key, 'key')}\n${this.value(type.element, 'element')}`;
    return `${head}
      for (let [key, element] of entries) {
        ${program.guarded(entry, `'[' + ${program.call(show, 'key')} + ']'`)}
      }`;
  }

  private aggregate(type: StructType | UnionType): string {
    const members = type.kind === 'struct' ? this.struct(type) : this.union(type);
    const isParameterList = type.extensibility === 'mutable' && this.format.encoding === 'xcdr1';
    const end = isParameterList
      ? this.align(4) + this.put('uint16', PID_MUST_UNDERSTAND | PID_LIST_END) + this.put('uint16', 0)
      : '';
    return `${this.expect("typeof v === 'object' && v !== null && !Array.isArray(v)", `an object (${type.name})`, 'v')}
      let step = '';
      ${this.program.guarded(members, 'step')}
      ${end}`;
  }

  private struct(type: StructType): string {
    return allMembers(type)
      .map((member) => this.member(type, member, this.program.local()))
      .join('\n');
  }

  private union(type: UnionType): string {
    const { program } = this;
    const discriminator = this.member(type, discriminatorOf(type), 'discriminator');
    const refuse = program.call(refuseUnselected, program.constant(type), 'v', 'discriminator');
    const { aligned } = this;
    const cases = type.members.map((member, index) => {
      this.aligned = aligned;
      const value = program.local();
      return `case ${index}: {
        if (${program.member('v', member.name)} === undefined) ${refuse};
        ${this.member(type, member, value)}
        break;
      }`;
    });
    return this.unaligned(`${discriminator}
      step = '';
      switch (${program.call(casesOf(type).select, 'discriminator')}) {
        ${cases.join('\n')}
        default: ${refuse};
      }`);
  }

  private member(owner: StructType | UnionType, member: StructMember, value: string): string {
    const load = `${enter(member.name)}\nlet ${value} = ${this.program.member('v', member.name)};\n`;
    const write = (): string => this.value(member.type, value);
    const ifPresent = (code: string): string =>
      member.optional ? this.unaligned(`if (${value} != null) {\n${code}\n}`) : code;
    const { encoding } = this.format;
    if (owner.extensibility === 'mutable') {
      if (encoding === 'xcdr2') return load + ifPresent(this.emheaded(member, write));
      return load + ifPresent(this.parameter(member, write));
    }
    if (!member.optional) return load + write();
    if (encoding === 'xcdr2')
      return load + this.put('uint8', `${value} != null ? 1 : 0`) + ifPresent(write());
    // A length of 0 means absent, so a value that takes no bytes needs some.
    const filler = (): string => (minSize(member.type, encoding) === 0 ? this.put('uint32', 0) : '');
    return load + this.parameter(member, () => ifPresent(write() + filler()));
  }

  private emheaded(member: StructMember, write: () => string): string {
    const code = lengthCode(resolve(member.type), this.format);
    const flags = (member.mustUnderstand ? MUST_UNDERSTAND_XCDR2 : 0) + code * 2 ** 28;
    return this.put('uint32', integer(flags + member.id)) + (code === 4 ? this.measured(write) : write());
  }

  /** The header is filled in once the length is known. Alignment starts anew at the value. */
  private parameter(member: StructMember, write: () => string): string {
    const start = this.program.local();
    const room = `${this.align(4)}const ${start} = p += ${parameterHeaderSize(member.id)};`;
    const flags = [member.mustUnderstand === true, this.format.littleEndian].map(String);
    this.aligned = 8;
    return this.unaligned(`${room}
      {\nconst o = ${start};\n${write()}\n}
      p = ${this.program.call(writeParameterHeader, 'b', 'd', start, 'p', integer(member.id), ...flags)};`);
  }
}
