/** Whether two sets of names share one, in time proportional to the product of their lengths. */
import { parseSelection, type Resource } from './uri.js';

const WILDCARD = /[*?]/;

/** A trivial resource names one thing. */
export function isTrivial(path: string): boolean {
  return !WILDCARD.test(path);
}

/** Wildcards and characters; an escape is one character. */
function unitsOf(path: string): string[] {
  return path.match(/\*\*|%[C-F].(?:%[89AB].)+|%..|./gsu) ?? [];
}

const isRun = (unit: string | undefined): boolean => unit === '*' || unit === '**';

function shareCharacter(a: string, b: string): boolean {
  if (a === b || a === '**' || b === '**') return true;
  if (a === '/' || b === '/') return false;
  return a === '*' || a === '?' || b === '*' || b === '?';
}

/** Walks both patterns at once; `row[j]` says that some name takes `a` to unit i and `b` to unit j. */
export function pathsIntersect(first: string, second: string): boolean {
  if (first === second) return true;
  if (isTrivial(first) && isTrivial(second)) return false;
  const [a, b] = [unitsOf(first), unitsOf(second)];
  let row = new Uint8Array(b.length + 1);
  let next = new Uint8Array(b.length + 1);
  row[0] = 1;
  for (let i = 0; ; i++) {
    const runs = isRun(a[i]);
    let alive = false;
    for (let j = 0; j <= b.length; j++) {
      if (row[j] === 0) continue;
      alive = true;
      const otherRuns = isRun(b[j]);
      const shared = i < a.length && j < b.length && shareCharacter(a[i], b[j]);
      if (runs || (shared && otherRuns)) next[j] = 1;
      if (otherRuns || (shared && runs)) row[j + 1] = 1;
      if (shared && !runs && !otherRuns) next[j + 1] = 1;
    }
    if (!alive) return false;
    if (i === a.length) return row[b.length] === 1;
    [row, next] = [next, row.fill(0)];
  }
}

/** `#volatile` selects what has no marker. */
export function markersSelect(wanted: readonly string[], present: readonly string[]): boolean {
  if (wanted.length === 0) return true;
  return present.length === 0 ? wanted.includes('volatile') : present.some((name) => wanted.includes(name));
}

/** Whether a selection covers a resource, or a part of one that has wildcards. Predicates are left aside. */
export function matchesResource(selection: string, resource: string): boolean {
  const [wanted, present] = [parseSelection(selection), parseSelection(resource)];
  return markersSelect(wanted.markers, present.markers) && pathsIntersect(wanted.path, present.path);
}

/** Whether some resource is in both selections. Predicates are left aside. */
export function selectionsIntersect(first: string, second: string): boolean {
  const [a, b]: Resource[] = [parseSelection(first), parseSelection(second)];
  return (b.markers.length === 0 || markersSelect(a.markers, b.markers)) && pathsIntersect(a.path, b.path);
}
