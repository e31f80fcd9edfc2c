/** Rebuilds a type from a description that a peer sent. */
import { t, type DynamicType, type PrimitiveKind } from '../../xtypes/index.js';
import { RosError } from '../errors.js';
import { ddsTypeName } from '../names.js';
import {
  collectionIds,
  primitiveIds,
  typeIds,
  type FieldType,
  type IndividualDescription,
  type TypeDescription,
} from './type-description.js';

const MAX_DEPTH = 32;
/** Fixed arrays multiply, so a short description could ask for any amount of memory. */
const MAX_VALUES = 1 << 22;

const primitives = new Map(Object.entries(primitiveIds).map(([kind, id]) => [id, kind as PrimitiveKind]));

/** A type, and how many values its default has. */
interface Built {
  type: DynamicType;
  values: number;
}

export function typeFromDescription({
  type_description,
  referenced_type_descriptions,
}: TypeDescription): DynamicType {
  const described = new Map(
    referenced_type_descriptions.map((description) => [description.type_name, description]),
  );
  const built = new Map<string, Built>();
  const refuse = (reason: string): never => {
    throw new RosError(`The description of ${type_description.type_name} cannot be used: ${reason}.`);
  };

  function element(id: number, field: FieldType, depth: number): Built {
    const { nested_type_name: nested } = field;
    const bound = Number(field.string_capacity);
    if (id === typeIds.nested)
      return built.get(nested) ?? struct(described.get(nested) ?? refuse(`it lacks ${nested}`), depth + 1);
    if (id === typeIds.string || id === typeIds.boundedString) return { type: t.string(bound), values: 1 };
    if (id === typeIds.wstring || id === typeIds.boundedWstring)
      return { type: t.wstring(bound, { rosLayout: true }), values: 1 };
    return {
      type: { kind: primitives.get(id) ?? refuse(`${field.type_id} is not a known type id`) },
      values: 1,
    };
  }

  function fieldType(field: FieldType, depth: number): Built {
    const collection = field.type_id - (field.type_id % collectionIds.array);
    const { type, values } = element(field.type_id - collection, field, depth);
    const capacity = Number(field.capacity);
    if (collection === 0) return { type, values };
    if (collection === collectionIds.array)
      return { type: t.array(type, capacity), values: values * capacity };
    return { type: t.sequence(type, capacity), values: 1 };
  }

  function struct({ type_name, fields }: IndividualDescription, depth: number): Built {
    if (depth > MAX_DEPTH) refuse(`it nests more than ${MAX_DEPTH} deep`);
    if (fields.length === 0) refuse(`${type_name} has no fields`);
    const members = fields.map(({ name, type }) => ({ name, ...fieldType(type, depth) }));
    const values = members.reduce((sum, member) => sum + member.values, 0);
    if (values > MAX_VALUES) refuse(`${type_name} holds more than ${MAX_VALUES} values`);
    const type = t.struct(
      ddsTypeName(type_name),
      members.map(({ name, type }) => ({ name, type })),
      { extensibility: 'final' },
    );
    built.set(type_name, { type, values });
    return { type, values };
  }

  return struct(type_description, 0).type;
}
