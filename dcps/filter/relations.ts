import type { Relation } from './parser.js';
import { compareText, type ReadScalar, type Scalar } from './scalars.js';

export type Test = (sample: unknown) => boolean;

/** The same relation with its sides exchanged. */
export const mirrored: Record<Relation, Relation> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

/** Ordering operators compare a `bigint` with a number exactly, where `===` does not. */
const numeric: Record<Relation, (a: Scalar, b: Scalar) => boolean> = {
  '=': (a, b) => a <= b && a >= b,
  '<>': (a, b) => !(a <= b && a >= b),
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

export function holds(relation: Relation, isText: boolean): (a: Scalar, b: Scalar) => boolean {
  const test = numeric[relation];
  if (!isText) return test;
  if (relation === '=') return (a, b) => a === b;
  if (relation === '<>') return (a, b) => a !== b;
  return (a, b) => test(compareText(String(a), String(b)), 0);
}

/** A member against a constant is nearly every filter, so the usual relations take one call. */
export function againstConstant(read: ReadScalar, relation: Relation, constant: Scalar): Test {
  if (typeof constant === 'string') {
    if (relation === '=') return (sample) => read(sample) === constant;
  } else {
    if (relation === '<') return (sample) => (read(sample) ?? NaN) < (constant as Scalar);
    if (relation === '<=') return (sample) => (read(sample) ?? NaN) <= (constant as Scalar);
    if (relation === '>') return (sample) => (read(sample) ?? NaN) > (constant as Scalar);
    if (relation === '>=') return (sample) => (read(sample) ?? NaN) >= (constant as Scalar);
  }
  const test = holds(relation, typeof constant === 'string');
  return (sample) => {
    const value = read(sample);
    return value != null && test(value, constant);
  };
}
