import type { CdrWriter } from '../cdr-writer.js';
import {
  resolve,
  type Aggregated,
  type ArrayType,
  type BitmaskType,
  type BitsetType,
  type Described,
  type DynamicType,
  type EnumType,
  type MapType,
  type NamedType,
  type SequenceType,
  type StructType,
  type TryConstruct,
  type UnionType,
} from '../model.js';
import {
  EquivalenceKind,
  MemberFlag,
  PlainKind,
  TypeFlag,
  TypeKind,
  extensibilityFlags,
  isNamed,
  primitiveCode,
  tryConstructFlags,
  wireLabel,
  type Dialect,
  type Equivalence,
} from './kinds.js';
import { literalWriter } from './literal.js';
import { namedParts } from './type-graph.js';
import { writeNameHash, writeTypeId, type TypeId } from './type-id.js';
import { writeOptional, writeSequence } from './xcdr2.js';

export interface Spelling {
  equivalence: Equivalence;
  dialect: Dialect;
  idOf(type: NamedType): TypeId;
}

type Annotated = Described & { hashId?: string };

function memberFlags(
  tryConstruct: TryConstruct | undefined,
  set: Partial<Record<keyof typeof MemberFlag, boolean>> = {},
): number {
  let flags = tryConstructFlags[tryConstruct ?? 'discard'];
  for (const [name, bit] of Object.entries(MemberFlag)) if (set[name as keyof typeof set]) flags |= bit;
  return flags;
}

function typeFlags(type: Aggregated): number {
  return (
    extensibilityFlags[type.extensibility] |
    (type.nested ? TypeFlag.nested : 0) |
    (type.autoidHash ? TypeFlag.autoidHash : 0)
  );
}

/**
 * Serializes TypeObjects and TypeIdentifiers (XTypes 1.2 Annex B). Where the text leaves a choice it follows
 * Cyclone DDS, so that the hashes agree; that includes leaving out `@verbatim` and the user's annotations.
 */
export class ObjectWriter {
  private readonly complete: boolean;

  constructor(
    private readonly out: CdrWriter,
    private readonly spelling: Spelling,
  ) {
    this.complete = spelling.equivalence === 'complete';
  }

  object(type: NamedType): void {
    const { out } = this;
    out.delimited(() => {
      out.u8(EquivalenceKind[this.spelling.equivalence]).u8(TypeKind[type.kind]);
      switch (type.kind) {
        case 'alias':
          out.u16(0).delimited(() => this.typeDetail(type));
          out.delimited(() => {
            out.u16(0);
            this.identifier(type.target);
            if (this.complete) this.annotations({});
          });
          return;
        case 'struct':
          return this.struct(type);
        case 'union':
          return this.union(type);
        case 'enum':
          return this.enum(type);
        case 'bitmask':
          return void out.delimited(() => this.bitmask(type));
        case 'bitset':
          return void out.delimited(() => this.bitset(type));
      }
    });
  }

  identifier(type: DynamicType): void {
    if (isNamed(type)) return writeTypeId(this.out, this.spelling.idOf(type));
    switch (type.kind) {
      case 'string':
      case 'wstring':
        return this.plainKind(PlainKind[type.kind], [type.bound])(type.bound);
      case 'sequence':
      case 'array':
      case 'map':
        return this.collection(type);
      default:
        this.out.u8(primitiveCode(type.kind, this.spelling.dialect));
    }
  }

  /** Writes the small or the large discriminator, and returns what writes a bound to suit it. */
  private plainKind(small: number, bounds: number[]): (bound: number) => void {
    const large = bounds.some((bound) => bound > 255);
    this.out.u8(large ? small + 1 : small);
    return (bound) => void (large ? this.out.u32(bound) : this.out.u8(bound));
  }

  private collection(type: SequenceType | ArrayType | MapType): void {
    const { out } = this;
    const bounds = type.kind === 'array' ? type.dimensions : [type.bound];
    const writeBound = this.plainKind(PlainKind[type.kind], bounds);
    out.u8(EquivalenceKind[namedParts(type).length > 0 ? this.spelling.equivalence : 'both']);
    out.u16(memberFlags(type.elementTryConstruct, { external: type.elementExternal }));
    if (type.kind === 'array') out.u32(bounds.length);
    for (const bound of bounds) writeBound(bound);
    this.identifier(type.element);
    if (type.kind === 'map') {
      out.u16(memberFlags(type.keyTryConstruct));
      this.identifier(type.key);
    }
  }

  private struct(type: StructType): void {
    const { out } = this;
    out.u16(typeFlags(type)).delimited(() => {
      if (type.base) this.identifier(resolve(type.base));
      else out.u8(TypeKind.none);
      this.typeDetail(type);
    });
    this.members(type.members, (member) => {
      const { key, optional, external } = member;
      const mustUnderstand = member.mustUnderstand || (key && this.spelling.dialect === 'cyclone-0.10');
      out.u32(member.id).u16(memberFlags(member.tryConstruct, { key, optional, external, mustUnderstand }));
      this.identifier(member.type);
    });
  }

  private union(type: UnionType): void {
    const { out } = this;
    out.u16(typeFlags(type)).delimited(() => this.typeDetail(type));
    out.delimited(() => {
      const key = type.discriminatorIsKey;
      out.u16(memberFlags(type.discriminatorTryConstruct, { mustUnderstand: true, key }));
      this.identifier(type.discriminator);
      if (this.complete) this.annotations({});
    });
    this.members(type.members, (member) => {
      const { external, isDefault, labels } = member;
      out.u32(member.id).u16(memberFlags(member.tryConstruct, { external, isDefault }));
      this.identifier(member.type);
      out.u32(labels.length);
      for (const label of labels) out.i32(wireLabel(label));
    });
  }

  private enum(type: EnumType): void {
    const { out } = this;
    const preferred = type.enumerators.find((enumerator) => enumerator.isDefault) ?? type.enumerators[0];
    const chosen = this.spelling.dialect === 'standard' ? preferred : undefined;
    this.enumeratedHeader(type);
    this.members(
      type.enumerators.toSorted((a, b) => a.value - b.value),
      (enumerator) =>
        out.delimited(() =>
          out.i32(enumerator.value | 0).u16(enumerator === chosen ? MemberFlag.isDefault : 0),
        ),
    );
  }

  private bitmask(type: BitmaskType): void {
    this.enumeratedHeader(type);
    this.members(
      type.flags.toSorted((a, b) => a.position - b.position),
      (flag) => this.out.u16(flag.position).u16(0),
    );
  }

  private bitset(type: BitsetType): void {
    const { out } = this;
    out.u16(0).delimited(() => this.typeDetail(type));
    // Positions imply all padding but that at the end.
    const fields = type.fields.filter((field) => field.name !== '' || field === type.fields.at(-1));
    this.members(fields, (field) =>
      out.u16(field.position).u16(0).u8(field.bits).u8(primitiveCode(field.holder, this.spelling.dialect)),
    );
  }

  private enumeratedHeader(type: EnumType | BitmaskType): void {
    this.out.u16(extensibilityFlags[type.extensibility]).delimited(() => {
      this.out.u16(type.bitBound);
      this.typeDetail(type);
    });
  }

  private members<M extends Annotated & { name: string }>(members: M[], common: (member: M) => void): void {
    const { out } = this;
    writeSequence(out, members, (member) =>
      out.delimited(() => {
        common(member);
        if (!this.complete) return writeNameHash(out, member.name);
        out.string(member.name);
        this.annotations(member);
      }),
    );
  }

  private typeDetail(type: NamedType): void {
    if (!this.complete) return;
    this.annotations({});
    this.out.string(type.name);
  }

  /** The optional members `ann_builtin` and `ann_custom`. */
  private annotations({ unit, min, max, hashId }: Annotated): void {
    const { out } = this;
    const limits = [min, max].map((limit) => literalWriter(limit, this.spelling.dialect));
    const present = [unit, hashId, ...limits].some((value) => value !== undefined);
    out.bool(present);
    if (present) {
      out.delimited(() => {
        writeOptional(out, unit, (text) => out.string(text));
        for (const limit of limits) writeOptional(out, limit, (write) => write(out));
        writeOptional(out, hashId, (text) => out.string(text));
      });
    }
    out.bool(false);
  }
}
