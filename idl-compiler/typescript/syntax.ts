/** Names, literals and comments in JavaScript's syntax. Whatever came from a file stays data. */

import { UNPRINTABLE } from '../diagnostics.js';

const RESERVED = new Set(
  `abstract any arguments as asserts async await bigint boolean break case catch class const continue debugger declare
  default delete do else enum eval export extends false finally for function if implements import in infer instanceof
  interface intrinsic is keyof let never new null number object of package private protected public readonly return
  static string super switch symbol this throw true try type typeof undefined unique unknown var void while with
  yield`.split(/\s+/),
);

/** What generated code itself refers to. */
const TAKEN =
  /^(t|typeSupport|TypeSupport|AnnotationType|Input|Without|Map|Record|Object|Promise|NaN|Infinity|globalThis|require|exports|__esModule|(Big)?(Int|Uint|Float)\d+Array)$/;

/** A name that a type may have inside a namespace. */
export function safeName(name: string): string {
  const plain = name.replace(/[^\p{ID_Continue}]/gu, '_').replace(/^(?![\p{ID_Start}_])/u, '_');
  return RESERVED.has(plain) ? `${plain}_` : plain;
}

/** A name for the top level of a file, added to those in use. */
export function claimName(wanted: string, inUse: Set<string>): string {
  let name = safeName(wanted);
  while (TAKEN.test(name) || inUse.has(name)) name += '_';
  inUse.add(name);
  return name;
}

export function isPlainName(name: string): boolean {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name);
}

export function stringLiteral(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\"|'|\\./g, (part) => ({ '\\"': '"', "'": "\\'" })[part] ?? part);
  return `'${escaped.replace(/[\p{C}\u2028\u2029]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)}'`;
}

export function propertyName(name: string): string {
  if (name === '__proto__') return "['__proto__']";
  return isPlainName(name) ? name : stringLiteral(name);
}

/** An expression that is already code. */
export class Code {
  constructor(readonly text: string) {}
}

/** Data as an expression; properties that are undefined are left out. */
export function literal(value: unknown): string {
  if (value instanceof Code) return value.text;
  if (typeof value === 'string') return stringLiteral(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (ArrayBuffer.isView(value))
    return `new ${value.constructor.name}(${literal(Array.from<unknown>(value as Uint8Array))})`;
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  const properties = Object.entries(value).filter(([, item]) => item !== undefined);
  return properties.length === 0
    ? '{}'
    : `{ ${properties.map(([key, item]) => `${propertyName(key)}: ${literal(item)}`).join(', ')} }`;
}

export function docComment(text: string | undefined): string[] {
  if (!text) return [];
  const safe = text.replaceAll('*/', '*\\/');
  // These tags would change what the TypeScript compiler does.
  const lines = safe
    .replace(/@(?=ts-|internal|jsx)/g, '@ ')
    .split('\n')
    .map((line) => line.replace(UNPRINTABLE, ' '));
  return lines.length === 1
    ? [`/** ${lines[0]} */`]
    : ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'];
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
