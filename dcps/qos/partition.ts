/** PARTITION (DDS 1.4 §2.2.3.13): names, or patterns as POSIX fnmatch reads them. */
import { shellPattern } from '../filter/patterns.js';

const WILDCARD = /[*?[]/;

function namesMatch(a: string, b: string): boolean {
  if (!WILDCARD.test(a)) return WILDCARD.test(b) ? shellPattern(b)(a) : a === b;
  // Two patterns never match each other.
  return !WILDCARD.test(b) && shellPattern(a)(b);
}

/** An empty list is the default partition, whose name is empty. */
export function partitionsMatch(first: readonly string[], second: readonly string[]): boolean {
  const others = second.length > 0 ? second : [''];
  return (first.length > 0 ? first : ['']).some((a) => others.some((b) => namesMatch(a, b)));
}
