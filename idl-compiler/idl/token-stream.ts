import { refuse, type Location, type Reporter } from '../diagnostics.js';
import { LIMITS } from '../limits.js';
import type { Name, ScopedName } from '../syntax.js';
import { RESERVED } from './keywords.js';
import type { Token } from './lexer.js';

function after({ source, offset, length }: Location): Location {
  return { source, offset: offset + length, length: 1 };
}

/** A cursor over tokens, with what every part of the grammar needs. */
export class TokenStream {
  position = 0;
  readonly #end: Token;
  #depth = 0;

  constructor(
    readonly tokens: readonly Token[],
    start: Location,
    readonly reporter: Reporter,
  ) {
    this.#end = { ...after(tokens.at(-1) ?? start), kind: 'end', text: '' };
  }

  get done(): boolean {
    return this.position >= this.tokens.length;
  }

  peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.#end;
  }

  next(): Token {
    return this.done ? this.#end : this.tokens[this.position++];
  }

  at(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): Token | undefined {
    return this.at(text) ? this.next() : undefined;
  }

  expect(text: string): Token {
    return this.accept(text) ?? this.unexpected(`'${text}'`);
  }

  unexpected(wanted: string, hint = ''): never {
    const token = this.peek();
    return refuse(
      token,
      `expected ${wanted}, found ${this.done ? 'the end of the text' : `'${token.text.slice(0, 60)}'`}${hint}`,
    );
  }

  /** A missing `;` at the end of a line is reported, and parsing goes on as if it were there. */
  terminator(): void {
    if (this.accept(';')) return;
    if (!this.done && !this.peek().startsLine && !this.at('}') && !this.at('}', -1)) this.unexpected("';'");
    this.reporter.error(after(this.peek(-1)), `expected ';' after '${this.peek(-1).text}'`);
  }

  /** Any word; a leading underscore escapes a keyword (IDL 4.2 §7.2.3.2). */
  word(what: string): Name {
    if (this.peek().kind !== 'word') this.unexpected(what);
    const token = this.next();
    return { text: token.text.replace(/^_(?=\p{L})/u, ''), at: token };
  }

  identifier(what: string): Name {
    const { text } = this.peek();
    if (RESERVED.has(text))
      this.unexpected(what, `, which is a keyword; write '_${text}' to use it as a name`);
    return this.word(what);
  }

  /** With `tight`, a space ends the name, which tells `@key ::a::B b` from `@key::a::B`. */
  scopedName(what: string, tight = false): ScopedName {
    const first = this.peek();
    const absolute = this.accept('::') !== undefined;
    const parts = [this.word(what).text];
    while (!(tight && this.peek().spaced) && this.accept('::')) parts.push(this.word('a name').text);
    const length = Math.max(after(this.peek(-1)).offset - first.offset, first.length);
    return { parts, absolute, at: { source: first.source, offset: first.offset, length } };
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  nested<T>(parse: () => T): T {
    if (this.#depth >= LIMITS.nesting)
      this.reporter.fatal(this.peek(), `nested more than ${LIMITS.nesting} deep`);
    this.#depth++;
    try {
      return parse();
    } finally {
      this.#depth--;
    }
  }

  /** Moves past the next `;` outside braces, or up to the `}` that closes the enclosing ones. */
  skipStatement(): void {
    for (let depth = 0; !this.done && !(depth === 0 && this.at('}'));) {
      const { text } = this.next();
      if (text === '{') depth++;
      else if (text === '}') depth--;
      else if (text === ';' && depth === 0) return;
    }
  }

  /** Parses one statement; after an error, reports it and moves to the next. Returns whether it parsed. */
  statement(parse: () => void): boolean {
    const start = this.position;
    if (this.reporter.attempt(() => (parse(), true))) return true;
    this.position = start;
    this.skipStatement();
    return false;
  }

  /** Parses `{ statements }`. */
  block(statement: () => void): void {
    const open = this.expect('{');
    this.nested(() => {
      while (!this.accept('}')) {
        if (this.done)
          this.reporter.fatal(open, "this '{' is never closed: expected '}' before the end of the text");
        if (!this.accept(';')) this.statement(statement);
      }
    });
  }
}
