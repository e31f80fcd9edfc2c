import { nearestName } from '../xtypes/index.js';

/** The end of an error message that offers the nearest candidate, or nothing if none is near. */
export function suggest(word: string, candidates: Iterable<string>, prefix = ''): string {
  const nearest = nearestName(
    word,
    [...candidates].filter((candidate) => candidate !== word),
  );
  return nearest === undefined ? '' : `; did you mean '${prefix}${nearest}'?`;
}
