import type { DynamicType } from '../model.js';
import { TypeObjectError } from './errors.js';
import { ObjectReader } from './object-reader.js';
import { keyOf, type TypeId } from './type-id.js';
import type { TypeObject } from './type-objects.js';
import { validate } from './validate.js';
import { deserialize } from './xcdr2.js';

const MAX_OBJECTS = 1024;
const MAX_BYTES = 2 ** 20;

/**
 * Builds a remote type from its TypeObjects as they arrive, in any order. Hashes are not verified, because
 * vendors do not all hash the bytes that they send: keep one peer's objects apart from another's.
 * After a `TypeObjectError` the assembler is of no more use.
 */
export class TypeAssembler {
  /** The size of the TypeObjects taken so far. */
  bytes = 0;
  private readonly types = new Map<string, DynamicType>();
  private readonly wanted = new Map<string, TypeId>();
  private readonly root: DynamicType;

  constructor(private readonly id: TypeId) {
    this.root = this.typeOf(id);
  }

  /** The TypeObjects that are known to be needed and have not come. */
  get missing(): TypeId[] {
    return [...this.wanted.values()];
  }

  /** Takes those of the objects that the type needs, and returns it once it is whole. */
  add(objects: ReadonlyMap<string, TypeObject>, littleEndian = true): DynamicType | undefined {
    // A Map's iterator also reaches the entries that reading an object adds.
    for (const [key, id] of this.wanted) {
      const object = objects.get(key);
      if (!object) continue;
      this.bytes += object.bytes.length;
      if (this.bytes > MAX_BYTES) throw new TypeObjectError(`its TypeObjects take over ${MAX_BYTES} bytes`);
      const type = deserialize(object.bytes, littleEndian, (input) =>
        new ObjectReader(input, id, (other) => this.typeOf(other)).object(),
      );
      Object.assign(this.typeOf(id), type);
      this.wanted.delete(key);
    }
    if (this.wanted.size > 0) return undefined;
    validate(this.root);
    return this.root;
  }

  private typeOf(id: TypeId): DynamicType {
    const key = keyOf(id);
    let type = this.types.get(key);
    if (type) return type;
    if (id.equivalence !== this.id.equivalence) {
      throw new TypeObjectError('it mixes minimal and complete TypeObjects');
    }
    if (this.types.size >= MAX_OBJECTS) throw new TypeObjectError(`it is made of over ${MAX_OBJECTS} types`);
    type = {} as DynamicType;
    this.types.set(key, type);
    this.wanted.set(key, id);
    return type;
  }
}

/** The form that `TypeAssembler.add` takes. */
export function byId(objects: readonly TypeObject[]): Map<string, TypeObject> {
  return new Map(objects.map((object) => [keyOf(object.id), object]));
}

/** The types that one of our own TypeObjects names. */
export function referencesOf({ id, bytes }: TypeObject): TypeId[] {
  const references: TypeId[] = [];
  const note = (other: TypeId): DynamicType => {
    references.push(other);
    return { kind: 'byte' };
  };
  deserialize(bytes, true, (input) => new ObjectReader(input, id, note).object());
  return references;
}
