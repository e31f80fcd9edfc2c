/**
 * Fills in a partial message on its way to the serializer. Unlike `TypeSupport.create`, it neither copies
 * an image's pixels nor checks what the serializer checks anyway.
 */
import {
  allMembers,
  defaultValue,
  resolve,
  type DynamicType,
  type StructType,
  type TypeSupport,
} from '../../xtypes/index.js';

type Complete = (value: unknown) => unknown;

const unchanged: Complete = (value) => value;
const structs = new WeakMap<StructType, Complete>();
const completers = new WeakMap<object, Complete>();
/** Thrown, so that `create` can word the error. */
const MISFIT = Symbol('misfit');

function forStruct(type: StructType): Complete {
  const known = structs.get(type);
  if (known) return known;
  const defaults = defaultValue(type) as Record<string, unknown>;
  const members = new Map<string, Complete>();
  const complete: Complete = (value) => {
    if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype)
      throw MISFIT;
    const whole = { ...defaults };
    for (const name in value) {
      const member = members.get(name);
      const given = (value as Record<string, unknown>)[name];
      if (!member) throw MISFIT;
      if (given !== undefined) whole[name] = member(given);
    }
    return whole;
  };
  structs.set(type, complete);
  for (const member of allMembers(type)) members.set(member.name, forType(member.type));
  return complete;
}

function forType(declared: DynamicType): Complete {
  const type = resolve(declared);
  if (type.kind === 'struct') return forStruct(type);
  const element = type.kind === 'sequence' || type.kind === 'array' ? forType(type.element) : unchanged;
  return element === unchanged ? unchanged : (value) => (Array.isArray(value) ? value.map(element) : value);
}

/** The result shares parts with the message and with other results, so it is only fit to be serialized. */
export function completerOf(support: TypeSupport<unknown, never>): Complete {
  let completer = completers.get(support);
  if (!completer) {
    const complete = forType(support.type);
    completer = (message = {}) => {
      try {
        return complete(message);
      } catch (error) {
        if (error !== MISFIT) throw error;
        return support.create(message);
      }
    };
    completers.set(support, completer);
  }
  return completer;
}
