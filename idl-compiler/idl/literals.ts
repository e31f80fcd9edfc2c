import { isUtf8 } from 'node:buffer';
import { refuse } from '../diagnostics.js';
import type { Value } from '../syntax.js';
import type { Token } from './lexer.js';

const ESCAPES: Record<string, string> = {
  n: '\n',
  t: '\t',
  v: '\v',
  b: '\b',
  r: '\r',
  f: '\f',
  a: '\x07',
  '\n': '',
};

export function numberValue(token: Token): Value {
  const digits = token.text.replace(/[uUlL]{1,3}$/, '');
  if (/^(0[xX][\da-fA-F]+|0[bB][01]+|[1-9]\d*|0)$/.test(digits))
    return { kind: 'integer', value: BigInt(digits) };
  if (/^0[0-7]+$/.test(digits)) return { kind: 'integer', value: BigInt(`0o${digits}`) };
  if (/^0\d+$/.test(digits))
    refuse(token, `'${token.text}' is octal because it starts with 0, so it cannot hold 8 or 9`);
  const float = /^((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[dDfFlL]?$/.exec(token.text);
  return float
    ? { kind: 'float', value: Number(float[1]) }
    : refuse(token, `'${token.text}' is not a number`);
}

function unescapeBytes(run: string, narrowString: boolean): string {
  const codes = run
    .split('\\')
    .slice(1)
    .map((code) => (code[0] === 'x' ? parseInt(code.slice(1), 16) : parseInt(code, 8)));
  const bytes = Buffer.from(codes);
  return bytes.toString(narrowString && isUtf8(bytes) ? 'utf8' : 'latin1');
}

/** The text of a string or character literal (IDL 4.2 §7.2.6.2). */
export function quotedText(token: Token): string {
  const body = token.text.slice(token.text[0] === 'L' ? 2 : 1, -1);
  return body.replace(
    /((?:\\x[\da-fA-F]{1,2}|\\[0-7]{1,3}){1,1024})|\\u([\da-fA-F]{1,4})|\\([^])/g,
    (_, bytes: string | undefined, unit: string | undefined, other: string) => {
      if (bytes) return unescapeBytes(bytes, token.text[0] === '"');
      if (unit) return String.fromCharCode(parseInt(unit, 16));
      // ROS 2 copies comments into @verbatim with their backslashes, so an unknown escape stays as it is.
      return ESCAPES[other] ?? ('\\?\'"'.includes(other) ? other : `\\${other}`);
    },
  );
}
