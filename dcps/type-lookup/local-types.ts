import {
  byId,
  keyOf,
  typeInformationOf,
  typeObjectsOf,
  referencesOf,
  type Dialect,
  type DynamicType,
  type NamedType,
  type TypeId,
  type TypeObject,
} from '../../xtypes/index.js';

/** A type as it is described in one dialect. */
export interface Description {
  information: Uint8Array;
  minimal: TypeId;
  complete: TypeId;
  /** Of both kinds. */
  objects: Map<string, TypeObject>;
  recursive: boolean;
}

export class Offer {
  readonly descriptions = new Map<Dialect, Description>();

  constructor(readonly type: NamedType) {}

  in(dialect: Dialect): Description {
    let description = this.descriptions.get(dialect);
    if (description) return description;
    const minimal = typeObjectsOf(this.type, 'minimal', dialect);
    const complete = typeObjectsOf(this.type, 'complete', dialect);
    description = {
      information: typeInformationOf(this.type, dialect),
      minimal: minimal[0].id,
      complete: complete[0].id,
      objects: byId([...minimal, ...complete]),
      recursive: minimal.some(({ id }) => id.component),
    };
    // Where the dialects agree, one announcement serves both.
    const standard = dialect === 'standard' ? undefined : this.in('standard');
    if (standard && Buffer.compare(standard.information, description.information) === 0)
      description = standard;
    this.descriptions.set(dialect, description);
    return description;
  }
}

/** The types that this participant serves. One is let go when nothing else refers to it. */
export class LocalTypes {
  private readonly byType = new WeakMap<DynamicType, Offer>();
  private readonly byInformation = new WeakMap<Uint8Array, Offer>();
  private references: WeakRef<Offer>[] = [];

  offerOf(type: DynamicType): Offer | undefined {
    return this.byType.get(type);
  }

  add(type: NamedType): Offer {
    const offer = new Offer(type);
    this.byType.set(type, offer);
    this.byInformation.set(offer.in('standard').information, offer);
    this.references = [...this.references.filter((reference) => reference.deref()), new WeakRef(offer)];
    return offer;
  }

  /** The offer whose standard TypeInformation is this very array. */
  announcedAs(information: Uint8Array): Offer | undefined {
    return this.byInformation.get(information);
  }

  /** The offered type with this complete identifier. */
  typeOf(id: TypeId): NamedType | undefined {
    const key = keyOf(id);
    return this.offers().find((offer) => keyOf(offer.in('standard').complete) === key)?.type;
  }

  /** Those that we have, each once. Recursive types go together with their whole component (§7.6.2.3.4.2). */
  objectsOf(ids: TypeId[]): TypeObject[] {
    const known = this.descriptions();
    const found = new Map<string, TypeObject>();
    const find = (id: TypeId): boolean => {
      const key = keyOf(id);
      if (found.has(key)) return false;
      const object = known.find(({ objects }) => objects.has(key))?.objects.get(key);
      if (object) found.set(key, object);
      return object !== undefined;
    };
    for (const id of ids) {
      if (!id.component) find(id);
      else for (let index = 1; find({ ...id, component: { ...id.component, index } });) index++;
    }
    return [...found.values()];
  }

  /** All that those types depend on, directly or not. */
  dependenciesOf(ids: TypeId[]): TypeObject[] {
    const found = byId(this.objectsOf(ids));
    const asked = found.size;
    // A Map's iterator also reaches the entries that are added on the way.
    for (const object of found.values()) {
      for (const part of this.objectsOf(referencesOf(object))) found.set(keyOf(part.id), part);
    }
    return [...found.values()].slice(asked);
  }

  private offers(): Offer[] {
    return this.references.flatMap((reference) => reference.deref() ?? []);
  }

  private descriptions(): Description[] {
    return this.offers().flatMap((offer) => [...offer.descriptions.values()]);
  }
}
