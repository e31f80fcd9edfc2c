import type { Refuse } from './filter-error.js';

export interface Token {
  kind: 'name' | 'number' | 'string' | 'parameter' | 'symbol' | 'end';
  /** A string's text has no quotes, and a parameter's no `%`. */
  text: string;
  position: number;
}

const numberSource = String.raw`[+-]?(?:0[xX][\da-fA-F]+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[lL]?`;
const wholeNumber = new RegExp(`^${numberSource}$`);
const patterns: [Token['kind'], RegExp][] = [
  ['number', new RegExp(numberSource, 'y')],
  ['name', /(?:::)?[\p{L}_][\p{L}\d_]*(?:::[\p{L}_][\p{L}\d_]*)*|\$d/uy],
  ['parameter', /%\d+/y],
  ['symbol', /<=|>=|<>|!=|==|[=<>(),.[\]]/y],
];

/** DDS 1.4 Annex B lets a string open with a left quote too. */
const closingQuotes = new Map([
  ["'", "'"],
  ['`', "'"],
  ['"', '"'],
  ['‘', '’'],
]);

/** The string that opens at `start`, and where it ends. A doubled quote stands for one, as in SQL. */
function readString(source: string, start: number, quote: string): [string, number] | undefined {
  let text = '';
  for (let from = start + 1; ;) {
    const end = source.indexOf(quote, from);
    if (end < 0) return undefined;
    text += source.slice(from, end);
    if (source[end + 1] !== quote) return [text, end + 1];
    text += quote;
    from = end + 2;
  }
}

/** The text inside the quotes, if `text` has them. Vendors disagree on whether a parameter needs them. */
export function unquote(text: string): string | undefined {
  const quote = closingQuotes.get(text[0]);
  if (quote === undefined || text.length < 2 || !text.endsWith(quote)) return undefined;
  return text.slice(1, -1).replaceAll(quote + quote, quote);
}

/** Integers past 2^53 stay exact, as `bigint`. */
export function parseNumber(text: string): number | bigint | undefined {
  if (text.length > 400 || !wholeNumber.test(text)) return undefined;
  const digits = text.replace(/^[+-]|[lL]$/g, '');
  const negative = text.startsWith('-');
  const value = Number(digits);
  if (Number.isSafeInteger(value) || !/^(\d+$|0[xX])/.test(digits)) return negative ? -value : value;
  return negative ? -BigInt(digits) : BigInt(digits);
}

export function tokenize(source: string, refuse: Refuse): Token[] {
  const tokens: Token[] = [];
  let position = 0;
  const readOther = (): number => {
    for (const [kind, pattern] of patterns) {
      pattern.lastIndex = position;
      const text = pattern.exec(source)?.[0];
      if (text === undefined) continue;
      tokens.push({ kind, text: kind === 'parameter' ? text.slice(1) : text, position });
      return position + text.length;
    }
    return refuse(`unexpected character ${JSON.stringify(source[position])}`, position);
  };
  while (position < source.length) {
    const quote = closingQuotes.get(source[position]);
    if (/\s/.test(source[position])) {
      position++;
    } else if (quote === undefined) {
      position = readOther();
    } else {
      const [text, end] = readString(source, position, quote) ?? refuse('the string is not closed', position);
      tokens.push({ kind: 'string', text, position });
      position = end;
    }
  }
  tokens.push({ kind: 'end', text: '', position });
  return tokens;
}
