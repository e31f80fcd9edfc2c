/** Parameter values in JavaScript, on the wire and in YAML. */
import { parse } from 'yaml';
import { messageOf } from '../../dcps/index.js';
import { RosError } from '../errors.js';
import type { Message, MessageInit } from '../interfaces/typing.js';

/** An integer is a `bigint`, a double a `number`, and a byte array a `Uint8Array`. */
export type ParameterValue =
  boolean | bigint | number | string | Uint8Array | boolean[] | bigint[] | number[] | string[];

/** In the order of their numbers on the wire, which start at 1. */
export const parameterTypes = [
  'bool',
  'integer',
  'double',
  'string',
  'byte_array',
  'bool_array',
  'integer_array',
  'double_array',
  'string_array',
] as const;

/** The types of parameter that ROS 2 has. */
export type ParameterType = (typeof parameterTypes)[number];

type WireValue = Message<'rcl_interfaces/msg/ParameterValue'>;

const scalars: Record<string, ParameterType | undefined> = {
  boolean: 'bool',
  bigint: 'integer',
  number: 'double',
  string: 'string',
};

/** Undefined for what is not a parameter value. An empty array counts as one of strings. */
export function typeOf(value: unknown): ParameterType | undefined {
  if (value instanceof Uint8Array) return 'byte_array';
  if (!Array.isArray(value)) return scalars[typeof value];
  const kinds = new Set(value.map((element) => scalars[typeof element]));
  if (kinds.size === 2 && kinds.has('integer') && kinds.has('double')) return 'double_array';
  const [kind] = value.length === 0 ? ['string'] : kinds;
  return kinds.size <= 1 && kind ? (`${kind}_array` as ParameterType) : undefined;
}

function convertScalar(value: unknown, type: string): unknown {
  if (type === 'double' && typeof value === 'bigint')
    return BigInt(Number(value)) === value ? Number(value) : undefined;
  if (type === 'integer' && Number.isSafeInteger(value)) return BigInt(value as number);
  if (type === 'byte')
    return (typeof value === 'bigint' || Number.isInteger(value)) && Number(value) >= 0 && Number(value) < 256
      ? Number(value)
      : undefined;
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) return undefined;
  if (typeof value === 'string' && value.includes('\0')) return undefined;
  return scalars[typeof value] === type ? value : undefined;
}

/** A copy of the value as that type, if nothing is lost: JavaScript cannot tell 2 from 2.0. */
export function convert(value: unknown, type: ParameterType): ParameterValue | undefined {
  if (!type.endsWith('_array')) return convertScalar(value, type) as ParameterValue | undefined;
  if (value instanceof Uint8Array) return type === 'byte_array' ? new Uint8Array(value) : undefined;
  if (!Array.isArray(value)) return undefined;
  const elements = value.map((element) => convertScalar(element, type.replace('_array', '')));
  if (elements.includes(undefined)) return undefined;
  return type === 'byte_array' ? new Uint8Array(elements as number[]) : (elements as ParameterValue);
}

export const typeNumber = (type: ParameterType | undefined): number =>
  type ? parameterTypes.indexOf(type) + 1 : 0;

export function toWire(value: ParameterValue | undefined, type = typeOf(value)): MessageInit<WireValue> {
  if (value === undefined) return {};
  const converted = type && convert(value, type);
  if (converted === undefined) throw new RosError(`${String(value)} is not a parameter value: ${ALLOWED}.`);
  return { type: typeNumber(type), [`${type}_value`]: converted };
}

export const ALLOWED = 'a boolean, a 64-bit integer, a number, a string, or an array of one of those';

export function fromWire(wire: WireValue): ParameterValue | undefined {
  const type = parameterTypes[wire.type - 1] as ParameterType | undefined;
  const value = type && wire[`${type}_value`];
  return value instanceof BigInt64Array ? [...value] : value instanceof Float64Array ? [...value] : value;
}

/** YAML with integers as `bigint`, so that `2` and `2.0` stay apart as they do in ROS 2. */
export function parseYaml(text: string, where: string): unknown {
  try {
    return parse(text, { intAsBigInt: true, logLevel: 'error' });
  } catch (error) {
    throw new RosError(`${where} is not valid YAML: ${messageOf(error)}`);
  }
}

/** A value as typed on a command line. Text that is no other value is a string. */
export function parseParameterValue(text: string): ParameterValue {
  if (/^(yes|on|no|off)$/i.test(text)) return /^(yes|on)$/i.test(text);
  try {
    const value = parseYaml(text, 'The value');
    return typeOf(value) ? (value as ParameterValue) : text;
  } catch {
    return text;
  }
}
