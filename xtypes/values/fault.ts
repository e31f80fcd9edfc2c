import type { SampleError } from '../errors.js';
import { nearestName } from '../nearest-name.js';

/**
 * A refusal on its way out of a value. Each level adds its step as it passes, so a path costs nothing
 * until it is needed. It never reaches a caller: `publicError` turns it into a `SampleError`.
 */
export class Fault {
  path = '';

  constructor(readonly reason: string) {}
}

export type SampleErrorClass = new (typeName: string, path: string, reason: string) => SampleError;

const LONGEST_PATH = 400;
const LONGEST_QUOTE = 40;
const MOST_NAMES_LISTED = 12;

/** Adds a step, `.member` or `[index]`, to a fault; other errors pass unchanged. */
export function within(error: unknown, step: string): unknown {
  if (error instanceof Fault) error.path = step + error.path;
  return error;
}

export function publicError(error: unknown, kind: SampleErrorClass, typeName: string): unknown {
  // Out of stack, or more than the runtime will allocate in one piece.
  if (error instanceof RangeError) return new kind(typeName, '', `it is too large (${error.message})`);
  if (!(error instanceof Fault)) return error;
  const path = error.path.replace(/^\./, '');
  const half = LONGEST_PATH / 2;
  const shown = path.length > LONGEST_PATH ? `${path.slice(0, half)} ... ${path.slice(-half)}` : path;
  return new kind(typeName, shown, error.reason);
}

/** A short account of a value, for a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.slice(0, LONGEST_QUOTE)) + (value.length > LONGEST_QUOTE ? '...' : '');
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Map || value instanceof Set) return value instanceof Map ? 'a Map' : 'a Set';
  if (value instanceof Promise) return 'a Promise';
  return Array.isArray(value) || ArrayBuffer.isView(value) ? 'an array' : 'an object';
}

export function mismatch(expected: string, value: unknown): Fault {
  return new Fault(
    value === undefined ? `it is missing; expected ${expected}` : `expected ${expected}, got ${show(value)}`,
  );
}

export function unknownName(name: unknown, what: string, known: readonly string[]): Fault {
  const nearest = typeof name === 'string' ? nearestName(name, known) : undefined;
  const listed =
    known.slice(0, MOST_NAMES_LISTED).join(', ') + (known.length > MOST_NAMES_LISTED ? ', ...' : '');
  const hint = nearest === undefined ? `it has ${listed || 'none'}` : `did you mean ${show(nearest)}?`;
  return new Fault(`${show(name)} is not ${what}; ${hint}`);
}

export function overBound(length: number, bound: number, unit: string): Fault {
  return new Fault(`${length} ${unit} exceed the bound of ${bound}`);
}

export function wrongLength(length: number, expected: number): Fault {
  return new Fault(`expected ${expected} elements, got ${length}`);
}

export function tooDeep(): Fault {
  return new Fault('it is nested deeper than maxDepth allows, or contains itself');
}

export function truncated(needed: number, remaining: number): Fault {
  return new Fault(`truncated: it needs ${needed} bytes and ${Math.max(remaining, 0)} remain`);
}
