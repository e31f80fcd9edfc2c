/** The is-assignable-from relation (XTypes 1.2 §7.2.4), with the reason when it does not hold. */
import {
  resolve,
  type ArrayType,
  type BitsetType,
  type DynamicType,
  type EnumType,
  type MapType,
  type ResolvedType,
  type SequenceType,
  type StringType,
} from '../model.js';
import { compareStructs, compareUnions } from './aggregate-rules.js';
import {
  differs,
  findNameClash,
  sameName,
  spell,
  subject,
  type AssignabilityRules,
  type Comparison,
  type Pair,
} from './comparison.js';
import { isPrimitiveKind, primitiveCode } from './kinds.js';
import { identifierOf } from './type-objects.js';

const defaultRules: AssignabilityRules = {
  allowTypeCoercion: true,
  ignoreSequenceBounds: true,
  ignoreStringBounds: true,
  ignoreMemberNames: false,
  preventTypeWidening: false,
  dialect: 'standard',
  layoutOnly: false,
  xcdr1: false,
};

/** Two recursive types can meet in as many pairs as the product of their sizes. */
const MAX_PAIRS = 200_000;

/** Undefined if a reader of one type can receive from a writer of the other; else why not, naming the member. */
export function explainUnassignable(
  readerType: DynamicType,
  writerType: DynamicType,
  consistency: Partial<AssignabilityRules> = {},
): string | undefined {
  const comparison = new TypeComparison({ ...defaultRules, ...consistency });
  comparison.require({ reader: readerType, writer: writerType, path: '', keyed: true, inline: false });
  return comparison.run();
}

/** Every pair must hold, so they form a queue. One that was met before is assumed to, which ends recursion. */
class TypeComparison implements Comparison {
  private readonly queue: Pair[] = [];
  private readonly met = new Map<DynamicType, Map<DynamicType, number>>();

  constructor(readonly rules: AssignabilityRules) {}

  require(pair: Pair): void {
    const { reader, writer, path, keyed, inline } = pair;
    const manner = 1 << (Number(keyed) + 2 * Number(inline) + 4 * Number(path === ''));
    const writers = this.met.get(reader) ?? new Map<DynamicType, number>();
    const manners = writers.get(writer) ?? 0;
    if (reader === writer || manners & manner) return;
    this.met.set(reader, writers.set(writer, manners | manner));
    this.queue.push(pair);
  }

  run(): string | undefined {
    for (const pair of this.queue) {
      if (this.queue.length > MAX_PAIRS) return `the types are too large to compare (${MAX_PAIRS} members)`;
      const problem = this.compare(pair, resolve(pair.reader), resolve(pair.writer));
      if (problem) return problem;
    }
    // This comes last, as a difference within a nested type says more than that its hash differs.
    const weak = this.rules.layoutOnly ? undefined : this.queue.findLast((pair) => !this.isStrong(pair));
    return (
      weak &&
      `${subject(weak.path)} holds a final type, which has no length on the wire, so its two declarations ` +
        `(${spell(weak.writer)} and ${spell(weak.reader)}) must be identical, down to bounds and typedefs`
    );
  }

  private isStrong({ reader, writer, inline }: Pair): boolean {
    if (!inline || isDelimited(writer)) return true;
    const [a, b] = [reader, writer].map((type) => identifierOf(resolve(type), 'minimal', this.rules.dialect));
    return Buffer.compare(a, b) === 0;
  }

  private compare(pair: Pair, reader: ResolvedType, writer: ResolvedType): string | undefined {
    const mismatch = (): string => differs(pair.path, spell(writer), spell(reader));
    if (reader.kind !== writer.kind) return this.sameBytes(reader, writer) ? undefined : mismatch();
    if ('extensibility' in reader && 'extensibility' in writer && reader.kind !== 'bitmask') {
      const counts = reader.kind !== 'enum' || !this.rules.layoutOnly;
      if (counts && reader.extensibility !== writer.extensibility) {
        const fix = `annotate ${reader.name} alike on both sides, as compilers differ in their default`;
        return `${differs(pair.path, writer.extensibility, reader.extensibility)}; ${fix}`;
      }
    }
    switch (reader.kind) {
      case 'struct':
        return compareStructs(this, pair, reader, writer as typeof reader);
      case 'union':
        return compareUnions(this, pair, reader, writer as typeof reader);
      case 'enum':
        return this.compareEnums(pair, reader, writer as typeof reader);
      case 'bitmask':
        return compareWidths(pair, reader.bitBound, (writer as typeof reader).bitBound);
      case 'bitset':
        return this.sameFields(reader, writer as typeof reader)
          ? undefined
          : `${subject(pair.path)} has other bitfields for the writer than for the reader`;
      case 'string':
      case 'wstring':
        if (!reader.rosLayout !== !(writer as StringType).rosLayout) {
          return `${subject(pair.path)} is a ROS 2 wstring on one side only, and its bytes differ from XTypes'`;
        }
        return this.compareBounds(pair, reader, writer as typeof reader);
      case 'array':
        if (reader.dimensions.join() !== (writer as ArrayType).dimensions.join()) return mismatch();
        return this.requireElements(pair, reader, writer as typeof reader);
      case 'sequence':
      case 'map':
        this.requireElements(pair, reader, writer as typeof reader);
        return this.compareBounds(pair, reader, writer as typeof reader);
      default:
        return undefined;
    }
  }

  /** Types of different kinds that stand for each other (Tables 15 and 18). */
  private sameBytes(a: ResolvedType, b: ResolvedType): boolean {
    const { dialect, layoutOnly, allowTypeCoercion } = this.rules;
    if (isPrimitiveKind(a.kind) && isPrimitiveKind(b.kind)) {
      // Peers that predate XTypes 1.3 have no 8-bit integers.
      const spelling = layoutOnly ? 'cyclone-0.10' : dialect;
      return primitiveCode(a.kind, spelling) === primitiveCode(b.kind, spelling);
    }
    const [bitmask, other] = a.kind === 'bitmask' ? [a, b] : [b, a];
    if (bitmask.kind !== 'bitmask' || !allowTypeCoercion) return false;
    return (other.kind === 'byte' ? 'uint8' : other.kind) === `uint${holderBits(bitmask.bitBound)}`;
  }

  private requireElements<T extends SequenceType | ArrayType | MapType>(
    pair: Pair,
    reader: T,
    writer: T,
  ): undefined {
    const part = { keyed: pair.keyed && pair.path !== '', inline: true };
    this.require({ ...part, reader: reader.element, writer: writer.element, path: `${pair.path}[]` });
    if (reader.kind === 'map' && writer.kind === 'map') {
      this.require({ ...part, reader: reader.key, writer: writer.key, path: `${pair.path}[key]` });
    }
    return undefined;
  }

  private compareBounds<T extends StringType | SequenceType | MapType>(
    { path, keyed }: Pair,
    reader: T,
    writer: T,
  ): string | undefined {
    if (reader.bound === writer.bound) return undefined;
    const refuse = (why: string): string => `${differs(path, spell(writer), spell(reader))}, and ${why}`;
    if (!this.rules.allowTypeCoercion) return refuse('the reader does not allow type coercion');
    if ((reader.bound || Infinity) > (writer.bound || Infinity)) return undefined;
    if (keyed && path !== '') return refuse('a key must not lose length');
    const option = 'element' in reader ? 'ignoreSequenceBounds' : 'ignoreStringBounds';
    return this.rules[option] ? undefined : refuse(`the reader's ${option} is off`);
  }

  private compareEnums(pair: Pair, reader: EnumType, writer: EnumType): string | undefined {
    const { path, keyed } = pair;
    const width = compareWidths(pair, holderBits(reader.bitBound), holderBits(writer.bitBound));
    if (width) return width;
    const clash = findNameClash(reader.enumerators, writer.enumerators, ({ value }) => value);
    if (clash && !this.rules.ignoreMemberNames) {
      const [inReader, inWriter] = clash.map(({ name, value }) => `${name} = ${value}`);
      return `${subject(path)} has ${inWriter} for the writer and ${inReader} for the reader`;
    }
    const final = reader.extensibility === 'final' || writer.extensibility === 'final';
    const coercion = this.rules.allowTypeCoercion ? undefined : 'the reader does not allow type coercion';
    const fixed = final ? 'the enum is final' : coercion;
    const sides = [
      ['writer', writer, reader, fixed ?? (keyed && path !== '' ? 'it is part of the key' : undefined)],
      ['reader', reader, writer, fixed],
    ] as const;
    for (const [side, own, other, reason] of sides) {
      const values = new Set(other.enumerators.map(({ value }) => value));
      const extra = reason && own.enumerators.find(({ value }) => !values.has(value));
      if (extra) return `${subject(path)} has ${extra.name} for the ${side} only, and ${reason}`;
    }
    return undefined;
  }

  private sameFields(reader: BitsetType, writer: BitsetType): boolean {
    const [a, b] = [reader, writer].map(({ fields }) => fields.filter(({ name }) => name !== ''));
    const [aBits, bBits] = [reader, writer].map(({ fields }) =>
      holderBits(Math.max(0, ...fields.map(({ position, bits }) => position + bits))),
    );
    return (
      aBits === bBits &&
      a.length === b.length &&
      a.every(({ name, position, bits }, i) => {
        const named = this.rules.ignoreMemberNames || sameName(name, b[i].name);
        return named && position === b[i].position && bits === b[i].bits;
      })
    );
  }
}

function holderBits(bitBound: number): number {
  return [8, 16, 32].find((bits) => bitBound <= bits) ?? 64;
}

function compareWidths({ path }: Pair, inReader: number, inWriter: number): string | undefined {
  return inReader === inWriter ? undefined : differs(path, `${inWriter} bits wide`, `${inReader}`);
}

/** Whether a reader can find the end of a value without knowing the type exactly (§7.2.4.2). */
function isDelimited(type: DynamicType): boolean {
  const resolved = resolve(type);
  if (resolved.kind === 'struct' || resolved.kind === 'union') return resolved.extensibility !== 'final';
  if (resolved.kind === 'map' && !isDelimited(resolved.key)) return false;
  return !('element' in resolved) || isDelimited(resolved.element);
}
