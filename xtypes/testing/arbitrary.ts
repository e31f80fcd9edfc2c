import fc from 'fast-check';
import { allMembers, type DynamicType, type PrimitiveKind, resolve, type UnionType } from '../model.js';
import { arrayClassOf, defaultWeight } from '../values/defaults.js';
import { namedFields, unpackField } from '../values/enumerated.js';
import { primitives } from '../values/primitives.js';
import { discriminatorFor, labelValue, selectedMember } from '../values/unions.js';

type Values = fc.Arbitrary<unknown>;

/** Past this depth collections are empty, optionals absent and unions as small as they can be. */
const DEPTH = 4;

function primitive(kind: PrimitiveKind): Values {
  const { range, size, zero } = primitives[kind];
  if (range && size === 8) return fc.bigInt({ min: BigInt(range[0]), max: BigInt(range[1]) });
  if (range) return fc.integer({ min: Number(range[0]), max: Number(range[1]) });
  if (typeof zero === 'string')
    return fc.nat(size === 1 ? 0xff : 0xd7ff).map((code) => String.fromCharCode(code));
  if (kind === 'boolean') return fc.boolean();
  return kind === 'float32' ? fc.float() : fc.double();
}

function text(bound: number, lengthOf: (text: string) => number): Values {
  const characters = fc.oneof(fc.string({ maxLength: 40, size: 'max' }), fc.string({ unit: 'binary' }));
  return characters.map((whole) => {
    const kept = [...whole.replaceAll('\0', '')];
    while (bound > 0 && lengthOf(kept.join('')) > bound) kept.pop();
    return kept.join('');
  });
}

function list(element: DynamicType, minLength: number, maxLength: number, depth: number): Values {
  const array = arrayClassOf(element) as unknown as { from(items: unknown[]): unknown } | undefined;
  const items =
    maxLength === 0
      ? fc.constant(0).map(() => [])
      : fc.array(values(element, depth), { minLength, maxLength, size: 'max' });
  return items.map((drawn) => (array ? array.from(drawn) : drawn));
}

function object(entries: [string, Values][]): Values {
  return fc
    .tuple(...entries.map(([, value]) => value))
    .map((drawn) =>
      Object.fromEntries(
        entries.map(([name], index) => [name, drawn[index]]).filter(([, value]) => value !== undefined),
      ),
    );
}

function union(type: UnionType, depth: number): Values {
  const lightest = type.members.toSorted((a, b) => defaultWeight(a.type) - defaultWeight(b.type)).slice(0, 1);
  const labelled = (depth > 0 ? type.members : lightest).flatMap((member) => {
    if (member.labels.length > 0) return member.labels.map((label) => labelValue(type.discriminator, label));
    try {
      return [discriminatorFor(type, member)];
    } catch {
      return []; // A default case that the labels leave no value for.
    }
  });
  const choices = [
    ...labelled.map((value) => fc.constant(value)),
    ...(depth > 0 || labelled.length === 0 ? [values(type.discriminator, 0)] : []),
  ];
  return fc.oneof(...choices).chain(($d) => {
    const member = selectedMember(type, $d);
    return object([
      ['$d', fc.constant($d)],
      ...(member ? [[member.name, values(member.type, depth - 1)] as [string, Values]] : []),
    ]);
  });
}

function values(declared: DynamicType, depth: number): Values {
  const type = resolve(declared);
  const most = (bound: number, usual: number): number => (depth > 0 ? Math.min(bound || usual, usual) : 0);
  switch (type.kind) {
    case 'string':
      return text(type.bound, Buffer.byteLength);
    case 'wstring':
      return text(type.bound, (drawn) => drawn.length);
    case 'enum':
      return fc.constantFrom(...type.enumerators.map(({ name }) => name));
    case 'bitmask':
      return fc.subarray(type.flags.toSorted((a, b) => a.position - b.position).map(({ name }) => name));
    case 'bitset':
      return object(
        namedFields(type).map((field) => [
          field.name,
          primitive('uint64').map((bits) => unpackField(field, bits as bigint)),
        ]),
      );
    case 'sequence':
      return list(type.element, 0, most(type.bound, arrayClassOf(type.element) ? 80 : 3), depth - 1);
    case 'array': {
      const [length, ...dimensions] = type.dimensions;
      const element = dimensions.length > 0 ? { ...type, dimensions } : type.element;
      // Each dimension multiplies the work, so long arrays repeat a few elements.
      if (length <= 3 || arrayClassOf(element)) return list(element, length, length, depth);
      return fc
        .array(values(element, depth), { minLength: 2, maxLength: 2 })
        .map((few) => Array.from({ length }, (_, index) => few[index % 2]));
    }
    case 'map':
      if (depth <= 0) return fc.constant(0).map(() => new Map());
      return fc
        .array(fc.tuple(values(type.key, depth - 1), values(type.element, depth - 1)), {
          maxLength: most(type.bound, 3),
        })
        .map((entries) => new Map(entries));
    case 'struct':
      return object(
        allMembers(type)
          .filter((member) => depth > 0 || !member.optional)
          .map(({ name, type, optional }) => [
            name,
            optional ? fc.option(values(type, depth - 1), { nil: undefined, freq: 3 }) : values(type, depth),
          ]),
      );
    case 'union':
      return union(type, depth);
    default:
      return primitive(type.kind);
  }
}

/** Values of any type, in the form that decoding gives. */
export function arbitraryValue(type: DynamicType): Values {
  return values(type, DEPTH);
}
