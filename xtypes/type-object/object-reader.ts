import type { CdrReader } from '../cdr-reader.js';
import type {
  Aggregated,
  Bitfield,
  Described,
  DynamicType,
  Extensibility,
  PrimitiveKind,
  TryConstruct,
} from '../model.js';
import { TypeObjectError } from './errors.js';
import { MemberFlag, PlainKind, TypeFlag, TypeKind, extensibilityFlags, primitiveKindOf } from './kinds.js';
import { readLiteral } from './literal.js';
import { equivalenceOf, hashedName, readNameHash, readTypeId, type TypeId } from './type-id.js';
import { readCounted, readOptional, readSequence } from './xcdr2.js';

type Annotations = Described & { hashId?: string };

const MAX_ANONYMOUS_NESTING = 16;
const NO_NAME = hashedName('');

/** Leaves out what is false or undefined, as the builder does. */
function compact<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, v]) => v !== undefined && v !== false)) as T;
}

function tryConstructOf(flags: number): TryConstruct | undefined {
  return ([undefined, undefined, 'use-default', 'trim'] as const)[flags & 3];
}

/** Some peers set no flag on an enum or bitmask, as the text says that the flags are unused there. */
function extensibilityOf(flags: number): Extensibility {
  if (flags & extensibilityFlags.mutable) return 'mutable';
  return flags & extensibilityFlags.final ? 'final' : 'appendable';
}

function aggregated(flags: number, name: string): Aggregated {
  const nested = (flags & TypeFlag.nested) !== 0;
  return {
    name,
    extensibility: extensibilityOf(flags),
    nested,
    autoidHash: (flags & TypeFlag.autoidHash) !== 0,
  };
}

function elementOptions(flags: number): { elementTryConstruct?: TryConstruct; elementExternal: boolean } {
  return { elementTryConstruct: tryConstructOf(flags), elementExternal: (flags & MemberFlag.external) !== 0 };
}

/** Turns one serialized TypeObject into a model. It checks the form; validate.ts checks the meaning. */
export class ObjectReader {
  private readonly complete: boolean;

  /** `typeOf` gives the object that stands for another type, which may still be empty. */
  constructor(
    private readonly input: CdrReader,
    private readonly id: TypeId,
    private readonly typeOf: (id: TypeId) => DynamicType,
  ) {
    this.complete = id.equivalence === 'complete';
  }

  object(): DynamicType {
    const { input } = this;
    return input.delimited(() => {
      if (equivalenceOf(input.u8()) !== this.id.equivalence) {
        throw new TypeObjectError(`a ${this.id.equivalence} identifier has a TypeObject of the other kind`);
      }
      return compact(this.body(input.u8()));
    });
  }

  private body(kind: number): DynamicType {
    const { input } = this;
    switch (kind) {
      case TypeKind.alias: {
        input.u16();
        const name = input.delimited(() => this.typeName());
        return { kind: 'alias', name, target: this.reference().type };
      }
      case TypeKind.struct:
        return this.struct();
      case TypeKind.union:
        return this.union();
      case TypeKind.enum:
        return this.enum();
      case TypeKind.bitmask:
        return input.delimited(() => this.bitmask());
      case TypeKind.bitset:
        return input.delimited(() => this.bitset());
      case TypeKind.sequence:
      case TypeKind.map:
        return this.sequenceOrMap(kind);
      case TypeKind.array:
        return this.complete ? input.delimited(() => this.array()) : this.array();
      default:
        throw new TypeObjectError(`0x${kind.toString(16)} is not a kind of type that holds data`);
    }
  }

  private identifier(depth = 0, kind = this.input.u8()): DynamicType {
    const { input } = this;
    if (depth > MAX_ANONYMOUS_NESTING) {
      throw new TypeObjectError(`anonymous collections are nested more than ${MAX_ANONYMOUS_NESTING} deep`);
    }
    const primitive = primitiveKindOf(kind);
    if (primitive) return { kind: primitive };
    const readBound = (): number => (kind & 1 ? input.u32() : input.u8());
    const readHeader = (): ReturnType<typeof elementOptions> => {
      input.u8();
      return elementOptions(input.u16());
    };
    const part = (): DynamicType => this.identifier(depth + 1);
    switch (kind & ~1) {
      case PlainKind.string:
        return { kind: 'string', bound: readBound() };
      case PlainKind.wstring:
        return { kind: 'wstring', bound: readBound() };
      case PlainKind.sequence:
        return compact({ kind: 'sequence', ...readHeader(), bound: readBound(), element: part() });
      case PlainKind.array:
        return compact({
          kind: 'array',
          ...readHeader(),
          dimensions: readCounted(input, readBound),
          element: part(),
        });
      case PlainKind.map:
        return compact({
          kind: 'map',
          ...readHeader(),
          bound: readBound(),
          element: part(),
          keyTryConstruct: tryConstructOf(input.u16()),
          key: part(),
        });
      default:
        return this.typeOf(readTypeId(input, kind));
    }
  }

  private struct(): DynamicType {
    const { input } = this;
    const flags = input.u16();
    const { base, name } = input.delimited(() => {
      const kind = input.u8();
      return { base: kind === TypeKind.none ? undefined : this.identifier(0, kind), name: this.typeName() };
    });
    const members = this.members(() => {
      const { has, ...member } = this.commonMember();
      return { ...member, key: has('key'), optional: has('optional'), mustUnderstand: has('mustUnderstand') };
    });
    return { kind: 'struct', ...aggregated(flags, name), base, members };
  }

  private union(): DynamicType {
    const { input } = this;
    const flags = input.u16();
    const name = input.delimited(() => this.typeName());
    const discriminator = this.reference();
    return {
      kind: 'union',
      ...aggregated(flags, name),
      discriminator: discriminator.type,
      discriminatorIsKey: (discriminator.flags & MemberFlag.key) !== 0,
      discriminatorTryConstruct: tryConstructOf(discriminator.flags),
      members: this.members(() => {
        const { has, ...member } = this.commonMember();
        return { ...member, isDefault: has('isDefault'), labels: readCounted(input, () => input.i32()) };
      }),
    };
  }

  private enum(): DynamicType {
    const { input } = this;
    const header = this.enumeratedHeader();
    const enumerators = this.members(() =>
      input.delimited(() => ({ value: input.i32(), isDefault: (input.u16() & MemberFlag.isDefault) !== 0 })),
    ).map(({ isDefault, ...enumerator }, index) =>
      // The first is the default without saying so.
      isDefault && index > 0 ? { ...enumerator, isDefault } : enumerator,
    );
    return { kind: 'enum', ...header, enumerators };
  }

  private bitmask(): DynamicType {
    const header = this.enumeratedHeader();
    return { kind: 'bitmask', ...header, flags: this.members(() => ({ position: this.position() })) };
  }

  private bitset(): DynamicType {
    const { input } = this;
    input.u16();
    const name = input.delimited(() => this.typeName());
    const given = this.members(() => ({
      position: this.position(),
      bits: input.u8(),
      holder: this.holder(),
    }));
    const fields: Bitfield[] = [];
    let end = 0;
    for (const field of given) {
      if (field.position > end) {
        fields.push({ name: '', position: end, bits: field.position - end, holder: 'uint64' });
      }
      fields.push(field.name === NO_NAME ? { ...field, name: '' } : field);
      end = field.position + field.bits;
    }
    return { kind: 'bitset', name, fields };
  }

  private sequenceOrMap(kind: number): DynamicType {
    const { input } = this;
    input.u16();
    const bound = input.delimited(() => input.u32());
    const key = kind === TypeKind.map ? this.reference() : undefined;
    const { type: element, flags } = this.reference();
    const common = { bound, element, ...elementOptions(flags) };
    if (!key) return { kind: 'sequence', ...common };
    return { kind: 'map', ...common, key: key.type, keyTryConstruct: tryConstructOf(key.flags) };
  }

  private array(): DynamicType {
    const { input } = this;
    input.u16();
    const dimensions = input.delimited(() => readCounted(input, () => input.u32()));
    const { type: element, flags } = this.reference();
    return { kind: 'array', dimensions, element, ...elementOptions(flags) };
  }

  /** The form that an alias body, a discriminator and a collection element share. */
  private reference(): { flags: number; type: DynamicType } {
    return this.input.delimited(() => ({ flags: this.input.u16(), type: this.identifier() }));
  }

  private commonMember(): {
    id: number;
    type: DynamicType;
    external: boolean;
    tryConstruct?: TryConstruct;
    has(flag: keyof typeof MemberFlag): boolean;
  } {
    const id = this.input.u32();
    const flags = this.input.u16();
    const has = (flag: keyof typeof MemberFlag): boolean => (flags & MemberFlag[flag]) !== 0;
    return {
      id,
      type: this.identifier(),
      external: has('external'),
      tryConstruct: tryConstructOf(flags),
      has,
    };
  }

  private enumeratedHeader(): { name: string; extensibility: Extensibility; bitBound: number } {
    const { input } = this;
    const extensibility = extensibilityOf(input.u16());
    return input.delimited(() => ({ extensibility, bitBound: input.u16(), name: this.typeName() }));
  }

  /** A bit's position, and its unused flags. */
  private position(): number {
    const position = this.input.u16();
    this.input.u16();
    return position;
  }

  private holder(): PrimitiveKind {
    const holder = primitiveKindOf(this.input.u8());
    if (!holder) throw new TypeObjectError('a bitfield is held in a type that is not primitive');
    return holder;
  }

  private members<M extends object>(common: () => M): (M & Annotations & { name: string })[] {
    const { input } = this;
    return readSequence(input, () =>
      input.delimited(() => {
        const member = common();
        const name = this.complete ? input.string() : readNameHash(input);
        const annotations = this.complete ? readOptional(input, () => this.annotations()) : undefined;
        return compact({ name, ...member, ...annotations });
      }),
    );
  }

  /** After a literal of an unusual kind the rest is skipped: none of it changes the bytes of a sample. */
  private annotations(): Annotations {
    const { input } = this;
    return input.delimited(() => {
      const found: Annotations = { unit: readOptional(input, () => input.string()) };
      for (const limit of ['min', 'max'] as const) {
        if (!readOptional(input, () => true)) continue;
        found[limit] = readLiteral(input);
        if (!found[limit]) return found;
      }
      return { ...found, hashId: readOptional(input, () => input.string()) };
    });
  }

  /** A minimal type is named after its hash. Others get a name that IDL allows. */
  private typeName(): string {
    const { input, id } = this;
    if (!this.complete) return `Type_${id.hash}_${String(id.component?.index ?? 0).padStart(4, '0')}`;
    readOptional(input, () => input.delimited(() => undefined));
    readOptional(input, () => input.delimited(() => undefined));
    const scopes = input.string().split('::').filter(Boolean);
    return scopes.map((scope) => scope.replace(/^\d|\W/g, '_')).join('::');
  }
}
