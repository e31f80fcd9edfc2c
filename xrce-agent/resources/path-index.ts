import { isTrivial, pathsIntersect } from './matching.js';

type Bucket<T> = Map<string, Set<T>>;

/** The whole names before the first wildcard, and those after the last. */
function endsOf(pattern: string): [prefix: string, suffix: string] {
  const first = pattern.search(/[*?]/);
  const last = Math.max(pattern.lastIndexOf('*'), pattern.lastIndexOf('?'));
  const suffix = pattern.indexOf('/', last);
  return [pattern.slice(0, pattern.lastIndexOf('/', first) + 1), suffix < 0 ? '' : pattern.slice(suffix)];
}

function ensure<V>(map: Map<string, V>, key: string, create: new () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = new create()));
  return value;
}

/**
 * Things filed under paths and patterns. Finding those for a trivial path tries only the patterns that begin
 * and end with its names, so its cost does not grow with the number of other resources.
 */
export class PathIndex<T> {
  private readonly trivial: Bucket<T> = new Map();
  private readonly patterns = new Map<string, Map<string, Bucket<T>>>();

  add(path: string, item: T): void {
    let bucket = this.trivial;
    if (!isTrivial(path)) {
      const [prefix, suffix] = endsOf(path);
      bucket = ensure(ensure(this.patterns, prefix, Map<string, Bucket<T>>), suffix, Map<string, Set<T>>);
    }
    ensure(bucket, path, Set<T>).add(item);
  }

  delete(path: string, item: T): void {
    const remove = (bucket: Bucket<T> | undefined): void => {
      const items = bucket?.get(path);
      if (items?.delete(item) && items.size === 0) bucket?.delete(path);
    };
    if (isTrivial(path)) return remove(this.trivial);
    const [prefix, suffix] = endsOf(path);
    const bySuffix = this.patterns.get(prefix);
    remove(bySuffix?.get(suffix));
    if (bySuffix?.get(suffix)?.size === 0) bySuffix.delete(suffix);
    if (bySuffix?.size === 0) this.patterns.delete(prefix);
  }

  /** Adds to `found` everything whose path intersects this one. */
  find(path: string, found = new Set<T>()): Set<T> {
    const search = (bucket: Bucket<T> | undefined, prefix = '', suffix = ''): void => {
      for (const [other, items] of bucket ?? []) {
        if (!other.startsWith(prefix) || !other.endsWith(suffix) || !pathsIntersect(path, other)) continue;
        for (const item of items) found.add(item);
      }
    };
    if (!isTrivial(path)) {
      const [prefix, suffix] = endsOf(path);
      search(this.trivial, prefix, suffix);
      for (const [start, bySuffix] of this.patterns) {
        if (!start.startsWith(prefix) && !prefix.startsWith(start)) continue;
        for (const [end, bucket] of bySuffix)
          if (end.endsWith(suffix) || suffix.endsWith(end)) search(bucket);
      }
      return found;
    }
    for (const item of this.trivial.get(path) ?? []) found.add(item);
    if (this.patterns.size === 0) return found;
    const slashes = [...path.matchAll(/\//g)].map(({ index }) => index);
    for (const slash of [-1, ...slashes]) {
      const bySuffix = this.patterns.get(path.slice(0, slash + 1));
      if (!bySuffix) continue;
      for (const start of [...slashes, path.length]) search(bySuffix.get(path.slice(start)));
    }
    return found;
  }
}
