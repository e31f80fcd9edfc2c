/** Messages as the ros2 tools take and print them: YAML, of which JSON is a part. */
import { Scalar, stringify } from 'yaml';
import { parseYaml, type Node } from '../../ros2/index.js';
import {
  allMembers,
  resolve,
  type DynamicType,
  type StructMember,
  type TypeSupport,
} from '../../xtypes/index.js';
import { typed } from './session.js';

export interface Display {
  json?: boolean;
  /** Longer arrays and strings are cut, in YAML. */
  truncateLength?: number;
  arr?: boolean;
  str?: boolean;
}

const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Without the placeholder of an empty message. */
export function fieldsOf(declared: DynamicType): StructMember[] {
  const type = resolve(declared);
  return type.kind === 'struct'
    ? allMembers(type).filter(({ name }) => name !== 'structure_needs_at_least_one_member')
    : [];
}

/** YAML guesses a scalar's type from its looks; the field knows better. What does not fit is left for `fromJson` to refuse. */
function coerce(declared: DynamicType, value: unknown, node: Node): unknown {
  const type = resolve(declared);
  if (type.kind === 'struct') {
    if (value === 'now' && type.name.endsWith('::Time_')) return node.now();
    if (value === 'auto' && type.name.endsWith('::Header_')) return { stamp: node.now() };
    if (!isMapping(value)) return value ?? {};
    const fields = new Map(fieldsOf(type).map((field) => [field.name, field.type]));
    return Object.fromEntries(
      Object.entries(value).map(([name, each]) => [
        name,
        fields.has(name) ? coerce(fields.get(name)!, each, node) : each,
      ]),
    );
  }
  if (type.kind === 'sequence' || type.kind === 'array')
    return Array.isArray(value) ? value.map((each) => coerce(type.element, each, node)) : value;
  if (type.kind.endsWith('string')) return typeof value === 'object' ? value : String(value);
  if (type.kind === 'boolean' && (value === 0n || value === 1n)) return value === 1n;
  return typeof value === 'bigint' && !type.kind.endsWith('int64') ? Number(value) : value;
}

/** Checks the text now, and returns what makes the message, with `now` and `auto` as of each call. */
export function messageFrom<T>(text: string | undefined, type: TypeSupport<T>, node: Node): () => T {
  const parsed = typed(() => parseYaml(text ?? '{}', 'The value'));
  const make = (): T => type.fromJson(coerce(type.type, parsed, node));
  typed(make);
  return make;
}

/** Printed with a fraction even when it is whole. */
export function yamlFloat(value: number): Scalar {
  return Object.assign(new Scalar(value), { minFractionDigits: 1 });
}

function shown(declared: DynamicType, value: unknown, display: Display): unknown {
  const type = resolve(declared);
  const limit = display.json ? Infinity : (display.truncateLength ?? Infinity);
  if (type.kind === 'struct') {
    return Object.fromEntries(
      fieldsOf(type).map(({ name, type: member }) => [
        name,
        shown(member, (value as Record<string, unknown>)[name], display),
      ]),
    );
  }
  if (type.kind === 'sequence' || type.kind === 'array') {
    const list = value as unknown[];
    if (display.arr === false) return `<${type.kind} length: <${list.length}>>`;
    const elements = Array.from(list.slice(0, limit), (each) => shown(type.element, each, display));
    return list.length > limit ? [...elements, '...'] : elements;
  }
  if (typeof value === 'string') {
    if (display.str === false) return `<string length: <${value.length}>>`;
    return value.length > limit ? `${value.slice(0, limit)}...` : value;
  }
  if (display.json)
    return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))
      ? String(value)
      : value;
  return type.kind.startsWith('float') ? yamlFloat(value as number) : value;
}

export function toYaml(value: unknown): string {
  return stringify(value, {
    indentSeq: false,
    singleQuote: true,
    lineWidth: 0,
    aliasDuplicateObjects: false,
  }).trimEnd();
}

/** YAML, or one line of JSON in the form that `starling sub` prints. */
export function formatMessage(type: DynamicType, value: unknown, display: Display): string {
  const tree = shown(type, value, display);
  return display.json ? JSON.stringify(tree) : toYaml(tree);
}
