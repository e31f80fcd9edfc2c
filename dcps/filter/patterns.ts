/** LIKE, MATCH and partition patterns, in time proportional to pattern length times text length at worst. */

const anyRun = -1;
const anyOne = -2;

/** A code point, a wildcard, or a test of a code point. */
type Element = number | ((codePoint: number) => boolean);

const width = (codePoint: number): number => (codePoint > 0xffff ? 2 : 1);
const isNegation = (character: string): boolean => character === '!' || character === '^';
const codePointOf = (character: string): number => character.codePointAt(0) ?? 0;

/** Only the latest run is ever retried, since it can take whatever an earlier one could. */
function matchElements(elements: Element[], text: string): boolean {
  let next = 0;
  let afterRun = -1;
  let runEnd = 0;
  for (let at = 0; at < text.length;) {
    const element = elements.at(next);
    const codePoint = text.codePointAt(at) ?? 0;
    if (element === anyRun) {
      afterRun = ++next;
      if (next === elements.length) return true;
      runEnd = at;
    } else if (
      typeof element === 'function' ? element(codePoint) : element === codePoint || element === anyOne
    ) {
      next++;
      at += width(codePoint);
    } else if (afterRun >= 0) {
      next = afterRun;
      at = runEnd += width(text.codePointAt(runEnd) ?? 0);
    } else {
      return false;
    }
  }
  while (elements[next] === anyRun) next++;
  return next === elements.length;
}

/** SQL: `%` is any run of characters and `_` is any one. */
export function likePattern(pattern: string): (text: string) => boolean {
  const elements = Array.from(pattern, (c) => (c === '%' ? anyRun : c === '_' ? anyOne : codePointOf(c)));
  return (text) => matchElements(elements, text);
}

function characterClass(members: string[]): Element {
  const negated = isNegation(members[0]);
  const ranges: [number, number][] = [];
  for (let i = negated ? 1 : 0; i < members.length; i++) {
    const low = members[i];
    if (members[i + 1] === '-' && i + 2 < members.length) i += 2;
    ranges.push([codePointOf(low), codePointOf(members[i])]);
  }
  return (codePoint) => ranges.some(([low, high]) => codePoint >= low && codePoint <= high) !== negated;
}

/** As POSIX fnmatch: `*`, `?`, `[a-z]`, `[!a-z]`, and `\` to escape. `separator` parts alternatives. */
export function shellPattern(pattern: string, separator?: string): (text: string) => boolean {
  const characters = [...pattern];
  const lastBracket = characters.lastIndexOf(']');
  let elements: Element[] = [];
  const alternatives = [elements];
  for (let i = 0; i < characters.length; i++) {
    const c = characters[i];
    // A bracket that comes first in a class is one of its members.
    const closeFrom = i + (isNegation(characters[i + 1]) ? 3 : 2);
    if (c === separator) {
      alternatives.push((elements = []));
    } else if (c === '[' && closeFrom <= lastBracket) {
      const close = characters.indexOf(']', closeFrom);
      elements.push(characterClass(characters.slice(i + 1, close)));
      i = close;
    } else if (c === '\\' && i + 1 < characters.length) {
      elements.push(codePointOf(characters[++i]));
    } else {
      elements.push(c === '*' ? anyRun : c === '?' ? anyOne : codePointOf(c));
    }
  }
  return (text) => alternatives.some((alternative) => matchElements(alternative, text));
}

/** MATCH: a comma-separated list of shell patterns. */
export function matchPattern(pattern: string): (text: string) => boolean {
  return shellPattern(pattern, ',');
}

/** Vendors read these characters as literals, shell wildcards or regular expressions. */
export function isPortablePattern(operator: 'LIKE' | 'MATCH', pattern: string): boolean {
  return !/[\\^$.|?*+()[\]{}]/.test(pattern) && (operator === 'LIKE' || !/[,%]/.test(pattern));
}
