import { LIMITS } from './limits.js';

/** A text being compiled, with `\n` line ends. */
export interface Source {
  /** As the user would write it. */
  path: string;
  text: string;
  /** The real path of the file whose output holds these declarations. */
  owner: string;
}

export interface Location {
  source: Source;
  offset: number;
  length: number;
}

/** One finding of the compiler. Lines and columns count from 1. */
export interface Diagnostic {
  severity: 'error' | 'warning';
  message: string;
  file: string;
  line: number;
  column: number;
  /** The whole report: position, message, source line and caret, and the same for a related place. */
  text: string;
}

/** The types did not compile. The message holds every error. */
export class IdlError extends Error {
  override name = 'IdlError';
  /** Errors and warnings, in the order of the text. */
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: readonly Diagnostic[]) {
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    super(errors.map(({ text }) => text).join('\n'));
    this.diagnostics = diagnostics;
  }
}

/** A second place that explains an error. */
export interface Note {
  at: Location;
  message: string;
}

/** Abandons one construct. Without a place, its cause has been reported already. */
export class Refusal {
  constructor(
    readonly at?: Location,
    readonly message = '',
    readonly note?: Note,
  ) {}
}

export function refuse(at: Location, message: string, note?: Note): never {
  throw new Refusal(at, message, note);
}

const EXCERPT_WIDTH = 160;

/** What would break a line, drive a terminal or reorder the text around it. */
export const UNPRINTABLE = /(?!\t)[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** Keeps a file's control characters from reaching a terminal, without moving any column. */
function defuse(text: string): string {
  return text.replace(UNPRINTABLE, '\ufffd');
}

function describe(at: Location, severity: string, message: string): Omit<Diagnostic, 'severity'> {
  const { text, path } = at.source;
  let line = 1;
  let start = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < at.offset; end = text.indexOf('\n', start)) {
    line++;
    start = end + 1;
  }
  const column = at.offset - start + 1;
  const from = column > EXCERPT_WIDTH ? at.offset - EXCERPT_WIDTH / 2 : start;
  const excerpt = defuse(text.slice(from, from + EXCERPT_WIDTH).split('\n')[0]);
  const indent = excerpt.slice(0, at.offset - from).replace(/[^\t]/g, ' ');
  const caret = '^'.padEnd(Math.min(at.length, excerpt.length - indent.length), '~');
  const heading = defuse(`${path}:${line}:${column}: ${severity}: ${message}`);
  const report = text === '' ? heading : `${heading}\n${excerpt}\n${indent}${caret}`;
  return { message: defuse(message), file: path, line, column, text: report };
}

/** Collects the diagnostics of one compilation. */
export class Reporter {
  readonly #diagnostics: Diagnostic[] = [];
  readonly #counts = { error: 0, warning: 0 };

  error(at: Location, message: string, note?: Note): void {
    this.#add('error', at, message, note);
    if (this.#counts.error === LIMITS.diagnostics) this.fatal(at, 'too many errors; stopping here');
  }

  warn(at: Location, message: string, note?: Note): void {
    if (this.#counts.warning < LIMITS.diagnostics) this.#add('warning', at, message, note);
  }

  /** For an error after which anything further would mislead. */
  fatal(at: Location, message: string): never {
    this.#add('error', at, message);
    throw new IdlError(this.#sorted());
  }

  /** Runs one step, and turns its refusal into an error so that the next step can still run. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.at) this.error(error.at, error.message, error.note);
      return undefined;
    }
  }

  /** Throws if there were errors, and else returns the warnings. */
  finish(): Diagnostic[] {
    if (this.#counts.error > 0) throw new IdlError(this.#sorted());
    return this.#sorted();
  }

  #add(severity: Diagnostic['severity'], at: Location, message: string, note?: Note): void {
    const diagnostic = { severity, ...describe(at, severity, message) };
    if (note) diagnostic.text += `\n${describe(note.at, 'note', note.message).text}`;
    this.#counts[severity]++;
    if (!this.#diagnostics.some(({ text }) => text === diagnostic.text)) this.#diagnostics.push(diagnostic);
  }

  #sorted(): Diagnostic[] {
    const files = this.#diagnostics.map(({ file }) => file);
    return this.#diagnostics.toSorted(
      (a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line,
    );
  }
}
