import type { Location, Source } from '../diagnostics.js';
import { LIMITS } from '../limits.js';

export type TokenKind = 'word' | 'number' | 'string' | 'character' | 'symbol' | 'invalid' | 'pragma' | 'end';

export interface Token extends Location {
  kind: TokenKind;
  text: string;
  startsLine?: boolean;
  /** White space comes before it. */
  spaced?: boolean;
  /** The comment just above or before it. */
  doc?: string;
  /** The comment after it on its line. */
  trailingDoc?: string;
  /** The `//@name` comments after it (XTypes 1.2 §7.3.1.2.3), from the `@` on. */
  postfix?: Location[];
  /** The rest of a pragma's line. */
  operands?: Token[];
}

// eslint-disable-next-line no-control-regex -- DOS editors end a file with Ctrl-Z.
const SPACE = /(?:[^\S\n]|[\u200b\u001a]|\\[ \t]*\n){1,4096}/uy;
const PATTERNS: [TokenKind, RegExp][] = [
  ['word', /(?!L["'])[\p{L}_][\p{L}\p{N}_]{0,1023}/uy],
  ['number', /0[xX]\w*|\.?\d(?:[eE][+-]|[\w.]){0,1023}/y],
  // `>>` is left as two, since it may close two templates.
  ['symbol', /::|<<|##|&&|\|\||[=!]=|[{}()[\]<>;:,=+\-*/%&|^~@#!?.]/y],
];
const POSTFIX = /^\/\/@[A-Za-z][\w:-]*/;
const WHOLE_POSTFIX = /^\/\/@[A-Za-z][\w:-]*\s*(\(.*\)|\s\w+)?\s*(\/\/.*)?$/;

function matchAt(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

function scanQuoted(text: string, open: number): [TokenKind, number] {
  let end = open + 1;
  while (end < text.length && text[end] !== text[open] && text[end] !== '\n')
    end += text[end] === '\\' ? 2 : 1;
  if (text[end] !== text[open]) return ['invalid', Math.min(end, text.length)];
  return [text[open] === '"' ? 'string' : 'character', end + 1];
}

function scan(text: string, offset: number): [TokenKind, number] {
  for (const [kind, pattern] of PATTERNS) {
    const end = matchAt(pattern, text, offset);
    if (end >= 0) return [kind, end];
  }
  const open = text[offset] === 'L' ? offset + 1 : offset;
  return text[open] === '"' || text[open] === "'" ? scanQuoted(text, open) : ['invalid', offset + 1];
}

function commentText(comment: string): string {
  if (comment.startsWith('//')) return comment.replace(/^\/\/+[!<]{0,2} ?/, '').trimEnd();
  const lines = comment
    .slice(2, -2)
    .replace(/^[*!]+<?/, '')
    .split('\n');
  return lines
    .map((line) => line.replace(/^\s*(\*+ ?)?/, '').trimEnd())
    .join('\n')
    .trim();
}

/** Records the annotations of a `//@` comment; on a line of its own it may be code that was commented out. */
function takePostfix(previous: Token, comment: string, offset: number, ownLine: boolean): boolean {
  if (!(ownLine ? WHOLE_POSTFIX : POSTFIX).test(comment)) return false;
  let start = offset;
  for (const part of comment.split(/(?=\/\/@)/)) {
    (previous.postfix ??= []).push({
      source: previous.source,
      offset: start + 2,
      length: part.trimEnd().length - 2,
    });
    start += part.length;
  }
  return true;
}

/**
 * Never fails: what is no token is `invalid`, which matters only outside a skipped `#if` group. It stops one
 * token past the limit, for the caller to refuse.
 */
export function tokenize(source: Source, start = 0, end = source.text.length): Token[] {
  const text = source.text.slice(0, end);
  const tokens: Token[] = [];
  let comments: string[] = [];
  let [startsLine, spaced, blank] = [true, false, true];
  for (let offset = start, next: number; offset < end && tokens.length <= LIMITS.tokens; offset = next) {
    const previous = tokens.at(-1);
    if (text[offset] === '\n') {
      if (blank) comments = [];
      startsLine = spaced = blank = true;
      next = offset + 1;
    } else if ((next = matchAt(SPACE, text, offset)) >= 0) {
      spaced = true;
    } else if (text[offset] === '/' && (text[offset + 1] === '/' || text[offset + 1] === '*')) {
      const isBlock = text[offset + 1] === '*';
      const close = text.indexOf(isBlock ? '*/' : '\n', offset + 2);
      if (close < 0 && isBlock)
        return [...tokens, { kind: 'invalid', text: '/*', source, offset, length: 2, startsLine }];
      next = close < 0 ? end : close + (isBlock ? 2 : 0);
      const comment = text.slice(offset, next);
      [spaced, blank] = [true, false];
      if (previous && takePostfix(previous, comment, offset, startsLine)) continue;
      if (previous && !startsLine) previous.trailingDoc ??= commentText(comment);
      else comments.push(commentText(comment));
    } else {
      const [kind, stop] = scan(text, offset);
      const token: Token = {
        kind,
        text: text.slice(offset, stop),
        source,
        offset,
        length: stop - offset,
        startsLine,
        spaced,
      };
      if (comments.length > 0) [token.doc, comments] = [comments.join('\n').trim(), []];
      tokens.push(token);
      startsLine = spaced = blank = false;
      next = stop;
    }
  }
  return tokens;
}

export function joinTokens(tokens: readonly Token[]): string {
  return tokens.map(({ text, spaced }, index) => (spaced && index > 0 ? ` ${text}` : text)).join('');
}
