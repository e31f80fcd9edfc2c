/** Lines of styled text and tables. Every piece is made printable here, since most come from peers. */
import { printVerbatim } from '../output.js';
import { printable } from '../terminal.js';

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Style = keyof typeof STYLES;
export type Span = string | { text: string; style: Style };
export type Line = Span[];

/** Longer cells stick out, so that one long name does not push a whole column off the screen. */
const MAX_COLUMN = 48;

export const styled = (style: Style, text: string): Span => ({ text, style });

/** A newline in a peer's name must not start a line of its own. */
function textOf(span: Span): string {
  const text = typeof span === 'string' ? span : span.text;
  return printable(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}

/** https://no-color.org */
function usesColor(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY && TERM !== 'dumb';
}

export function render(lines: Line[], color: boolean): string {
  const paint = (span: Span): string =>
    color && typeof span !== 'string' && span.text !== ''
      ? `\x1b[${STYLES[span.style]}m${textOf(span)}\x1b[0m`
      : textOf(span);
  return lines.map((line) => line.map(paint).join('').trimEnd()).join('\n');
}

export function printLines(lines: Line[], signal: AbortSignal): Promise<void> | undefined {
  return printVerbatim(render(lines, usesColor()), signal);
}

/** Aligns the cells of each column, and leaves out columns that are empty. */
export function table(rows: Span[][], indent = '  '): Line[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach(
      (cell, i) => (widths[i] = Math.max(widths[i] ?? 0, Math.min(MAX_COLUMN, textOf(cell).length))),
    );
  }
  const padded = (cell: Span, i: number): Span[] =>
    widths[i] === 0 ? [] : [cell, ' '.repeat(2 + Math.max(0, widths[i] - textOf(cell).length))];
  return rows.map((row) => [indent, ...row.flatMap(padded)]);
}

/** Breaks a text between words. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
