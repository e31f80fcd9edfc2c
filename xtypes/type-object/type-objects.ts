/** From a model to its TypeObjects and their identifiers (XTypes 1.2 §7.3.4.5 and §7.3.4.9). */
import type { DynamicType, NamedType } from '../model.js';
import { isNamed, type Dialect, type Equivalence } from './kinds.js';
import { ObjectWriter, type Spelling } from './object-writer.js';
import { reachableFrom, visitComponents } from './type-graph.js';
import { equivalenceHash, keyOf, type TypeId } from './type-id.js';
import { serialize } from './xcdr2.js';

export interface TypeObject {
  id: TypeId;
  /** XCDR2, from the DHEADER on. */
  bytes: Uint8Array;
}

const NO_HASH = '00'.repeat(14);

/** The TypeObjects of one equivalence and dialect, each made once. */
class Catalogue implements Spelling {
  private readonly objects = new WeakMap<NamedType, TypeObject>();

  constructor(
    readonly equivalence: Equivalence,
    readonly dialect: Dialect,
  ) {}

  objectOf(type: NamedType): TypeObject {
    visitComponents(
      type,
      (part) => this.objects.has(part),
      (component, recursive) => (recursive ? this.addRecursive(component) : this.add(component[0])),
    );
    return this.objects.get(type)!;
  }

  idOf(type: NamedType): TypeId {
    return (this.objects.get(type) ?? this.objectOf(type)).id;
  }

  private add(type: NamedType): void {
    const bytes = serialize((out) => new ObjectWriter(out, this).object(type));
    this.objects.set(type, { id: { equivalence: this.equivalence, hash: equivalenceHash(bytes) }, bytes });
  }

  private addRecursive(component: NamedType[]): void {
    const { equivalence, dialect } = this;
    const types = component.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
    const spelledWith = (hash: string): Spelling => ({
      equivalence,
      dialect,
      idOf: (type) => {
        const index = types.indexOf(type) + 1;
        return index ? { equivalence, hash, component: { length: types.length, index } } : this.idOf(type);
      },
    });
    // Cyclone DDS hashes the sequence without its DHEADER, and refuses a component that hashes otherwise.
    const draft = serialize((out) => {
      const writer = new ObjectWriter(out.u32(types.length), spelledWith(NO_HASH));
      for (const type of types) writer.object(type);
    });
    const spelling = spelledWith(equivalenceHash(draft));
    for (const type of types) {
      const bytes = serialize((out) => new ObjectWriter(out, spelling).object(type));
      this.objects.set(type, { id: spelling.idOf(type), bytes });
    }
  }
}

function cataloguesOf(dialect: Dialect): Record<Equivalence, Catalogue> {
  return { minimal: new Catalogue('minimal', dialect), complete: new Catalogue('complete', dialect) };
}

const catalogues = { standard: cataloguesOf('standard'), 'cyclone-0.10': cataloguesOf('cyclone-0.10') };

/** The TypeObject of a type, then those of all that it depends on: depth first, and each once. */
export function typeObjectsOf(
  type: NamedType,
  equivalence: Equivalence,
  dialect: Dialect = 'standard',
): TypeObject[] {
  const catalogue = catalogues[dialect][equivalence];
  const objects = reachableFrom(type)
    .filter(isNamed)
    .map((part) => catalogue.objectOf(part));
  return [...new Map(objects.map((object) => [keyOf(object.id), object])).values()];
}

/** The serialized TypeIdentifier of any type. */
export function identifierOf(type: DynamicType, equivalence: Equivalence, dialect: Dialect): Uint8Array {
  return serialize((out) => new ObjectWriter(out, catalogues[dialect][equivalence]).identifier(type));
}

/**
 * The equivalence hashes in hex. Types that are recursive together share them. An anonymous type has no
 * TypeObject, so its identifier is hashed instead.
 */
export function typeIdsOf(type: DynamicType, dialect: Dialect = 'standard'): Record<Equivalence, string> {
  const hash = (equivalence: Equivalence): string =>
    isNamed(type)
      ? catalogues[dialect][equivalence].idOf(type).hash
      : equivalenceHash(identifierOf(type, equivalence, dialect));
  return { minimal: hash('minimal'), complete: hash('complete') };
}
