/** Access to members whose names may be anything, `__proto__` and `constructor` included. */

export type Members = Record<string, unknown>;

export function isObject(value: unknown): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** An array, plain or typed. */
export function isList(value: unknown): value is ArrayLike<unknown> & Iterable<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** Whether every object seems to have a member of this name. */
export function isInherited(name: string): boolean {
  return name in Object.prototype;
}

export function getMember(object: Members, name: string): unknown {
  return isInherited(name) && !Object.hasOwn(object, name) ? undefined : object[name];
}

export function setMember(object: Members, name: string, value: unknown): void {
  if (!isInherited(name)) object[name] = value;
  else Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
}

/** The entries of a `Map` or an array of pairs; undefined for anything else. */
export function entriesOf(value: unknown): Map<unknown, unknown> | undefined {
  if (value instanceof Map) return value;
  const isPair = (entry: unknown): entry is [unknown, unknown] => Array.isArray(entry) && entry.length === 2;
  if (!Array.isArray(value) || !value.every(isPair)) return undefined;
  const map = new Map(value);
  return map.size === value.length ? map : undefined;
}

export const A_MAP = 'a Map, or an array of [key, value] pairs with distinct keys';
