/** PARTITION (DDS 1.4 §2.2.3.13): names, or patterns as POSIX fnmatch reads them. */

const WILDCARD = /[*?[]/;

/** Matches one character at `at`, and returns where the pattern goes on, or -1. */
function step(pattern: string[], at: number, character: string): number {
  const token = pattern[at];
  if (token === '?') return at + 1;
  if (token === '\\' && at + 1 < pattern.length) return pattern[at + 1] === character ? at + 2 : -1;
  if (token === '[') {
    const negated = pattern[at + 1] === '!' || pattern[at + 1] === '^';
    const first = at + (negated ? 2 : 1);
    const end = pattern.indexOf(']', first + 1);
    if (end >= 0) {
      let found = false;
      for (let i = first; i < end; i++) {
        const low = pattern[i];
        if (pattern[i + 1] === '-' && i + 2 < end) i += 2;
        found ||= low <= character && character <= pattern[i];
      }
      return found !== negated ? end + 1 : -1;
    }
  }
  return token === character ? at + 1 : -1;
}

/** Goes back to the last star only, so that a peer's pattern cannot take exponential time. */
function fits(patternText: string, nameText: string): boolean {
  const pattern = [...patternText];
  const name = [...nameText];
  let at = 0;
  let afterStar = -1;
  let swallowed = 0;
  for (let i = 0; i < name.length;) {
    if (pattern[at] === '*') {
      afterStar = ++at;
      swallowed = i;
      continue;
    }
    at = step(pattern, at, name[i++]);
    if (at >= 0) continue;
    if (afterStar < 0) return false;
    at = afterStar;
    i = ++swallowed;
  }
  return pattern.slice(at).every((token) => token === '*');
}

function namesMatch(a: string, b: string): boolean {
  if (!WILDCARD.test(a)) return WILDCARD.test(b) ? fits(b, a) : a === b;
  // Two patterns never match each other.
  return !WILDCARD.test(b) && fits(a, b);
}

/** An empty list is the default partition, whose name is empty. */
export function partitionsMatch(first: readonly string[], second: readonly string[]): boolean {
  const others = second.length > 0 ? second : [''];
  return (first.length > 0 ? first : ['']).some((a) => others.some((b) => namesMatch(a, b)));
}
