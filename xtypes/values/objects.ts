/** Access to members whose names may be anything, `__proto__` and `constructor` included. */

export type Members = Record<string, unknown>;

/** Not a collection of any kind, whose contents would be overlooked. */
export function isObject(value: unknown): value is Members {
  return Object.prototype.toString.call(value) === '[object Object]';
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
