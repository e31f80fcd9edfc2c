/** What the attributes of an XML definition say, as the types and annotations that IDL would have. */
import type { PrimitiveKind } from '../../xtypes/index.js';
import { refuse } from '../diagnostics.js';
import { parseExpression } from '../idl/expressions.js';
import { PRIMITIVE_NAMES } from '../idl/keywords.js';
import { scopedName, type Annotation, type Expression, type Name, type TypeSpec } from '../syntax.js';
import type { Tag } from './tag.js';

/** The names of XTypes, then those of RTI Connext, XTypes 1.0 and older Fast DDS. */
const PRIMITIVES = new Map<string, PrimitiveKind>([
  ...(Object.keys(PRIMITIVE_NAMES) as PrimitiveKind[]).map((kind) => [kind, kind] as const),
  ...Object.entries(PRIMITIVE_NAMES).map(
    ([kind, name]) => [name.replace(/ ./g, (pair) => pair[1].toUpperCase()), kind as PrimitiveKind] as const,
  ),
  ['char32', 'char16'],
  ['bool', 'boolean'],
  ['uShort', 'uint16'],
  ['uLong', 'uint32'],
  ['uLongLong', 'uint64'],
]);

/** Attributes that are annotations in IDL, and whose values are expressions or words. */
const ANNOTATIONS = Object.entries({
  id: 'id',
  key: 'key',
  optional: 'optional',
  external: 'external',
  mustUnderstand: 'must_understand',
  must_understand: 'must_understand',
  nonSerialized: 'non_serialized',
  non_serialized: 'non_serialized',
  tryConstruct: 'try_construct',
  try_construct: 'try_construct',
  extensibility: 'extensibility',
  nested: 'nested',
  topLevel: 'top-level',
  autoid: 'autoid',
  bitBound: 'bit_bound',
  bit_bound: 'bit_bound',
  position: 'position',
  value: 'value',
  defaultLiteral: 'default_literal',
  default_literal: 'default_literal',
  min: 'min',
  max: 'max',
});

function stringOf({ text, at }: Name): Expression {
  return { kind: 'literal', value: { kind: 'string', value: text }, at };
}

/** An expression; strings and characters are also written without their quotes. */
export function valueOf(tag: Tag, given: Name): Expression {
  const type = tag.attribute('type')?.text ?? '';
  const { text, at } = given;
  if (/^w?string$/.test(type) && !/^L?"/.test(text)) return stringOf(given);
  if (/char/.test(type) && text.length === 1)
    return { kind: 'literal', value: { kind: 'character', value: text }, at };
  return tag.expression(given);
}

/** A bound; -1 is none. */
function boundOf(tag: Tag, attribute: string): Expression | undefined {
  const given = tag.attribute(attribute);
  return given && !/^\s*\(?(-1|0)\)?\s*$/.test(given.text) ? tag.expression(given) : undefined;
}

function basicType(tag: Tag, kindAttribute: string, nameAttribute: string, boundAttribute: string): TypeSpec {
  const { text, at } = tag.require(kindAttribute);
  const primitive = PRIMITIVES.get(text);
  const name = tag.reference(nameAttribute);
  if (name && (primitive || /^w?string$/.test(text)))
    refuse(name.at, `'${nameAttribute}' goes with ${kindAttribute}="nonBasic", not with "${text}"`);
  if (primitive) return { kind: 'primitive', primitive, at };
  if (text === 'string' || text === 'wstring') return { kind: text, bound: boundOf(tag, boundAttribute), at };
  if (text === 'nonBasic') tag.require(nameAttribute);
  return {
    kind: 'named',
    name: name ?? scopedName(text, at),
    at: name?.at ?? at,
    builtIn: [...PRIMITIVES.keys(), 'nonBasic'],
  };
}

/** XTypes 1.2 §7.3.2.4.4: a sequence binds tightest, then an array, then a map. */
export function typeOf(tag: Tag): TypeSpec {
  let type = basicType(tag, 'type', 'nonBasicTypeName', 'stringMaxLength');
  const { at } = type;
  if (tag.attribute('sequenceMaxLength')) {
    type = {
      kind: 'sequence',
      element: { type, annotations: [] },
      bound: boundOf(tag, 'sequenceMaxLength'),
      at,
    };
  }
  const sizes = tag.attribute('arrayDimensions');
  if (sizes) {
    const dimensions = tag.parse(sizes, (stream) => stream.list(() => parseExpression(stream)));
    type = { kind: 'array', element: { type, annotations: [] }, dimensions, at };
  }
  // Fast DDS spells the key as `key_type`.
  const keyAttribute = tag.attribute('key_type') ? 'key_type' : 'mapKeyType';
  if (!tag.attribute(keyAttribute) && !tag.attribute('mapMaxLength')) return type;
  const key = {
    type: basicType(tag, keyAttribute, 'mapKeyNonBasicTypeName', 'mapKeyStringMaxLength'),
    annotations: [],
  };
  return { kind: 'map', key, element: { type, annotations: [] }, bound: boundOf(tag, 'mapMaxLength'), at };
}

function childAnnotation(tag: Tag): Annotation {
  if (tag.name === 'annotate') {
    const name = tag.require('name');
    const parameters = tag.children.map((member) => {
      const given = member.require('value');
      const isExpression = /^\s*(L?["']|[-+~(]*\.?\d|[\w:]+\s*$)/.test(given.text);
      return {
        name: member.require('name'),
        value: isExpression ? { ...member.expression(given), asText: given.text } : stringOf(given),
      };
    });
    return { name: scopedName(name.text, name.at), parameters };
  }
  const text = { text: tag.attribute('text')?.text ?? tag.element.text.trim(), at: tag.at };
  const parameters = Object.entries({
    language: tag.attribute('language'),
    placement: tag.attribute('placement'),
    text,
  });
  return {
    name: scopedName('verbatim', tag.at),
    parameters: parameters.flatMap(([name, given]) =>
      given ? { name: { text: name, at: given.at }, value: stringOf(given) } : [],
    ),
  };
}

export function annotationsOf(tag: Tag): Annotation[] {
  const annotations: Annotation[] = [];
  const add = (attribute: string, name: string, read: (given: Name) => Expression): void => {
    const given = tag.attribute(attribute);
    if (given) annotations.push({ name: scopedName(name, given.at), parameters: [{ value: read(given) }] });
  };
  for (const [attribute, name] of ANNOTATIONS) {
    // A schema's defaults may be written out where they do not apply.
    if (tag.attribute(attribute)?.text !== 'false' || name === 'nested' || name === 'top-level')
      add(attribute, name, (given) => tag.expression(given));
  }
  add('hashid', 'hashid', stringOf);
  add('unit', 'unit', stringOf);
  add('default', 'default', (given) => valueOf(tag, given));
  return [
    ...annotations,
    ...tag.children.filter(({ name }) => name === 'annotate' || name === 'verbatim').map(childAnnotation),
  ];
}
