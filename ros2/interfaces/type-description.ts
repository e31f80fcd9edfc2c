/** Type descriptions and their RIHS01 hashes (REP 2011). */
import { createHash } from 'node:crypto';
import { allMembers, resolve, type DynamicType, type PrimitiveKind } from '../../xtypes/index.js';
import { RosError } from '../errors.js';
import { rosTypeName } from '../names.js';

export interface FieldType {
  type_id: number;
  capacity: number | bigint;
  string_capacity: number | bigint;
  nested_type_name: string;
}

export interface IndividualDescription {
  type_name: string;
  fields: { name: string; type: FieldType }[];
}

export interface TypeDescription {
  type_description: IndividualDescription;
  referenced_type_descriptions: IndividualDescription[];
}

export const primitiveIds: Record<PrimitiveKind, number> = {
  int8: 2,
  uint8: 3,
  int16: 4,
  uint16: 5,
  int32: 6,
  uint32: 7,
  int64: 8,
  uint64: 9,
  float32: 10,
  float64: 11,
  float128: 12,
  char8: 13,
  char16: 14,
  boolean: 15,
  byte: 16,
};
export const typeIds = { nested: 1, string: 17, wstring: 18, boundedString: 21, boundedWstring: 22 };
/** Added to the id of the element. */
export const collectionIds = { array: 48, boundedSequence: 96, sequence: 144 };

/** `pkg/msg/Name`, for a type compiled from a .msg file or from the IDL that ROS 2 makes of one. */
export function interfaceName(type: DynamicType): string {
  const struct = resolve(type);
  const given = 'name' in struct ? struct.name : struct.kind;
  const name = rosTypeName(given).replaceAll('::', '/');
  if (struct.kind === 'struct' && /^\w+\/\w+\/\w+$/.test(name)) return name;
  throw new RosError(`${given} is not a ROS 2 type, which is a struct named as in package::msg::Name.`);
}

export function describe(root: DynamicType): TypeDescription {
  const found = new Map<string, IndividualDescription>();

  function element(type: DynamicType, where: string): FieldType {
    const resolved = resolve(type);
    const field = { type_id: 0, capacity: 0, string_capacity: 0, nested_type_name: '' };
    if (resolved.kind === 'struct')
      return { ...field, type_id: typeIds.nested, nested_type_name: visit(resolved).type_name };
    if (resolved.kind === 'string' || resolved.kind === 'wstring') {
      const bounded = resolved.kind === 'string' ? typeIds.boundedString : typeIds.boundedWstring;
      return {
        ...field,
        type_id: resolved.bound > 0 ? bounded : typeIds[resolved.kind],
        string_capacity: resolved.bound,
      };
    }
    if (resolved.kind in primitiveIds)
      return { ...field, type_id: primitiveIds[resolved.kind as PrimitiveKind] };
    throw new RosError(`${where} is of a kind (${resolved.kind}) that ROS 2 does not have there.`);
  }

  function fieldType(type: DynamicType, where: string): FieldType {
    const resolved = resolve(type);
    if (resolved.kind !== 'sequence' && !(resolved.kind === 'array' && resolved.dimensions.length === 1))
      return element(resolved, where);
    const capacity = resolved.kind === 'array' ? resolved.dimensions[0] : resolved.bound;
    const collection = resolved.kind === 'sequence' && capacity > 0 ? 'boundedSequence' : resolved.kind;
    const field = element(resolved.element, where);
    return { ...field, type_id: field.type_id + collectionIds[collection], capacity };
  }

  function visit(type: DynamicType): IndividualDescription {
    const name = interfaceName(type);
    const struct = resolve(type);
    let description = found.get(name);
    if (!description) {
      found.set(name, (description = { type_name: name, fields: [] }));
      for (const member of struct.kind === 'struct' ? allMembers(struct) : []) {
        description.fields.push({
          name: member.name,
          type: fieldType(member.type, `${name}.${member.name}`),
        });
      }
    }
    return description;
  }

  const top = visit(root);
  const referenced = [...found.values()].filter((description) => description !== top);
  return {
    type_description: top,
    referenced_type_descriptions: referenced.sort((a, b) => (a.type_name < b.type_name ? -1 : 1)),
  };
}

const hashes = new WeakMap<DynamicType, string>();

export function hashOf(type: DynamicType): string {
  let hash = hashes.get(type);
  if (hash === undefined) {
    // The hashed text is JSON as Python writes it. No name holds a comma or a colon.
    const text = JSON.stringify(describe(type)).replace(/[,:]/g, '$& ');
    hash = `RIHS01_${createHash('sha256').update(text).digest('hex')}`;
    hashes.set(type, hash);
  }
  return hash;
}
