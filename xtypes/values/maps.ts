import { type MapType, resolve } from '../model.js';
import { isObject } from './objects.js';
import { isPrimitive, parseInteger, primitives } from './primitives.js';

export const A_MAP = 'a Map, or an array of [key, value] pairs with distinct keys';

/** Whether the keys can be property names, so that an object can stand for the map. */
export function hasTextKeys(type: MapType): boolean {
  const key = resolve(type.key);
  if (isPrimitive(key)) return primitives[key.kind].range !== undefined;
  return key.kind === 'string' || key.kind === 'wstring' || key.kind === 'enum';
}

function isPair(entry: unknown): entry is [unknown, unknown] {
  return Array.isArray(entry) && entry.length === 2;
}

function pairsOf(type: MapType, value: unknown): [unknown, unknown][] | undefined {
  if (Array.isArray(value))
    return Array.from(value).every(isPair) ? (value as [unknown, unknown][]) : undefined;
  if (!isObject(value) || !hasTextKeys(type)) return undefined;
  const key = resolve(type.key);
  return Object.entries(value).map(([text, element]) => [
    isPrimitive(key) ? parseInteger(key.kind, text) : text,
    element,
  ]);
}

/** A `Map`, an array of pairs or an object as a `Map`; undefined for anything else, or if a key repeats. */
export function entriesOf(type: MapType, value: unknown): Map<unknown, unknown> | undefined {
  if (value instanceof Map) return value;
  const pairs = pairsOf(type, value);
  const map = new Map(pairs);
  return map.size === pairs?.length ? map : undefined;
}
