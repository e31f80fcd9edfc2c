/** TypeInformation (XTypes 1.2 §7.6.2.2.1): what an endpoint's announcement says of its type. */
import type { CdrReader } from '../cdr-reader.js';
import type { CdrWriter } from '../cdr-writer.js';
import { resolve, type DynamicType, type NamedType } from '../model.js';
import { TypeKind, isNamed, type Dialect, type Equivalence } from './kinds.js';
import { reachableFrom } from './type-graph.js';
import { readTypeId, writeTypeId, type TypeId } from './type-id.js';
import { typeObjectsOf, type TypeObject } from './type-objects.js';
import {
  deserialize,
  readMutable,
  readSequence,
  serialize,
  writeMutableMember,
  writeSequence,
} from './xcdr2.js';

export interface TypeIdWithDependencies {
  id: TypeId;
  /** Perhaps not all of them. */
  dependencies: TypeId[];
}

export type TypeInformation = Partial<Record<Equivalence, TypeIdWithDependencies>>;

const memberIds = { minimal: 0x1001, complete: 0x1002 } as const;
/** Keeps an announcement well within one parameter. A peer finds the others in the TypeObjects. */
const MAX_LISTED_DEPENDENCIES = 128;
const MAX_NAME_BYTES = 256;

/** Whether TypeObjects can tell all that a peer needs to read the type. */
export function isDescribable(type: DynamicType): type is NamedType {
  return (type.kind === 'struct' || type.kind === 'union') && reachableFrom(type).every(fitsTypeObject);
}

function fitsTypeObject(type: DynamicType): boolean {
  if (type.kind === 'wstring') return !type.rosLayout;
  if (!isNamed(type)) return true;
  const named = [type, ...('members' in type ? type.members : type.kind === 'enum' ? type.enumerators : [])];
  if (named.some(({ name }) => Buffer.byteLength(name) > MAX_NAME_BYTES)) return false;
  if (type.kind !== 'union') return true;
  const limit = resolve(type.discriminator).kind === 'int64' ? 2 ** 31 : 2 ** 32;
  return type.members.every(({ labels }) => labels.every((label) => label >= -(2 ** 31) && label < limit));
}

export function writeTypeIdWithSize(out: CdrWriter, { id, bytes }: TypeObject): void {
  out.delimited(() => {
    writeTypeId(out, id);
    out.u32(bytes.length);
  });
}

/** Little-endian XCDR2 without an encapsulation header, as PID_TYPE_INFORMATION carries it. */
export function typeInformationOf(type: NamedType, dialect: Dialect = 'standard'): Uint8Array {
  const writeMember = (out: CdrWriter, equivalence: Equivalence): void => {
    const [object, ...dependencies] = typeObjectsOf(type, equivalence, dialect);
    writeMutableMember(out, memberIds[equivalence], () =>
      out.delimited(() => {
        writeTypeIdWithSize(out, object);
        out.i32(dependencies.length);
        writeSequence(out, dependencies.slice(0, MAX_LISTED_DEPENDENCIES), (dependency) =>
          writeTypeIdWithSize(out, dependency),
        );
      }),
    );
  };
  return serialize((out) =>
    out.delimited(() => {
      writeMember(out, 'minimal');
      writeMember(out, 'complete');
    }),
  );
}

/** Throws a `TypeObjectError` if it is malformed. Sizes are ignored, as Cyclone DDS 11 sends 0. */
export function readTypeInformation(bytes: Uint8Array, littleEndian = true): TypeInformation {
  const information: TypeInformation = {};
  const readMember = (equivalence: Equivalence) => (input: CdrReader) =>
    input.delimited(() => {
      const id = readTypeIdWithSize(input);
      input.i32();
      const listed = readSequence(input, () => readTypeIdWithSize(input));
      const dependencies = listed.filter((other): other is TypeId => other?.equivalence === equivalence);
      if (id?.equivalence === equivalence) information[equivalence] = { id, dependencies };
    });
  deserialize(bytes, littleEndian, (input) =>
    readMutable(input, {
      [memberIds.minimal]: readMember('minimal'),
      [memberIds.complete]: readMember('complete'),
    }),
  );
  return information;
}

function readTypeIdWithSize(input: CdrReader): TypeId | undefined {
  return input.delimited(() => {
    const kind = input.u8();
    return kind === TypeKind.none ? undefined : readTypeId(input, kind);
  });
}
