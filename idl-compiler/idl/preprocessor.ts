import { refuse, type Reporter, type Source } from '../diagnostics.js';
import { LIMITS } from '../limits.js';
import { textSource, type IncludePath } from '../source-files.js';
import { suggest } from '../suggest.js';
import { conditionHolds } from './conditions.js';
import { joinTokens, tokenize, type Token } from './lexer.js';
import { Macros } from './macros.js';

interface Conditional {
  at: Token;
  active: boolean;
  /** No later branch may be taken. */
  settled: boolean;
  hasElse?: boolean;
}

const OPENERS = ['if', 'ifdef', 'ifndef'];
const CONDITIONALS = [...OPENERS, 'elif', 'else', 'endif'];
const DIRECTIVES = [...CONDITIONALS, 'include', 'define', 'undef', 'pragma', 'error', 'warning'];
const KEY_PRAGMAS = ['keylist', 'DCPS_DATA_KEY', 'DCPS_DATA_TYPE'];

function describeInvalid({ text }: Token): string {
  if (text === '/*') return "this comment is never closed with '*/'";
  if (/^L?["']/.test(text)) return 'this literal has no closing quote';
  return `unexpected character '${text}' (U+${text.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')})`;
}

/** Turns sources into one list of tokens (IDL 4.2 §7.3). */
export class Preprocessor {
  readonly #output: Token[] = [];
  readonly #macros: Macros;
  readonly #read = new Set<string>();
  readonly #open: string[] = [];
  #braces = 0;
  /** An include failed, so every name from it would be a further error. */
  #isIncomplete = false;

  constructor(
    readonly reporter: Reporter,
    readonly includePath: IncludePath,
    defines: Readonly<Record<string, string>> = {},
  ) {
    this.#macros = new Macros(reporter);
    for (const [name, value] of Object.entries(defines)) {
      const source = textSource('<defines>', `${name} ${value}`);
      reporter.attempt(() => this.#macros.define(tokenize(source), { source, offset: 0, length: 1 }));
    }
  }

  /** The tokens of a source and what it includes. Macros and files already read carry over to the next. */
  run(source: Source): Token[] {
    this.#add(source);
    if (this.#isIncomplete) this.reporter.finish();
    return this.#output.splice(0);
  }

  /** Reads a file once, with or without include guards: the IDL that ROS 2 generates has none. */
  #add(source: Source): void {
    if (this.#read.has(source.owner)) return;
    this.#read.add(source.owner);
    this.#process(source, source.owner);
  }

  #process(source: Source, file: string): void {
    const tokens = tokenize(source);
    this.#macros.spend(tokens.length + (source.text.length >> 6) + 100, { source, offset: 0, length: 1 });
    const last = tokens.at(-1);
    if (last?.text === '/*') this.reporter.fatal(last, describeInvalid(last));
    this.#open.push(file);
    const conditionals: Conditional[] = [];
    const isDirective = (token: Token): boolean => token.text === '#' && token.startsLine === true;
    for (let start = 0, end = 1; start < tokens.length; start = end++) {
      const directive = isDirective(tokens[start]);
      while (end < tokens.length && !(directive ? tokens[end].startsLine : isDirective(tokens[end]))) end++;
      const [, name, ...operands] = directive ? tokens.slice(start, end) : [];
      const active = conditionals.at(-1)?.active ?? true;
      if (!directive && active) this.#emit(tokens.slice(start, end));
      if (!name) continue;
      this.reporter.attempt(() => {
        if (CONDITIONALS.includes(name.text)) this.#conditional(name, operands, conditionals);
        else if (active) this.#directive(name, operands);
      });
    }
    for (const { at } of conditionals) this.reporter.error(at, `#${at.text} has no #endif`);
    this.#open.pop();
  }

  #emit(tokens: Token[]): void {
    for (const token of this.#macros.expand(tokens)) {
      if (token.text === '{') this.#braces++;
      if (token.text === '}') this.#braces--;
      if (token.kind === 'invalid') this.reporter.error(token, describeInvalid(token));
      else this.#output.push(token);
    }
  }

  #conditional(name: Token, operands: Token[], stack: Conditional[]): void {
    if (OPENERS.includes(name.text))
      stack.push({ at: name, active: false, settled: stack.at(-1)?.active === false });
    const group = stack.at(-1) ?? refuse(name, `#${name.text} without #if`);
    if (name.text === 'endif') return void stack.pop();
    if (group.hasElse) refuse(name, `#${name.text} after #else`);
    group.hasElse = name.text === 'else';
    group.active = !group.settled && (group.hasElse || this.#holds(name, operands));
    group.settled ||= group.active;
  }

  #holds(name: Token, operands: Token[]): boolean {
    if (name.text === 'if' || name.text === 'elif') return conditionHolds(operands, name, this.#macros);
    return this.#macros.has(this.#macroName(name, operands)) === (name.text === 'ifdef');
  }

  #macroName(directive: Token, [name]: Token[]): string {
    return name?.kind === 'word'
      ? name.text
      : refuse(directive, `#${directive.text} needs the name of a macro`);
  }

  #directive(name: Token, operands: Token[]): void {
    switch (name.text) {
      case 'include':
        return this.#include(name, operands);
      case 'define':
        return this.#macros.define(operands, name);
      case 'undef':
        return this.#macros.undefine(this.#macroName(name, operands));
      case 'pragma':
        return this.#pragma(operands);
      case 'error':
        return refuse(name, `#error ${joinTokens(operands)}`);
      case 'warning':
        return this.reporter.warn(name, joinTokens(operands));
      case 'line':
      case 'ident':
        return;
      default:
        // A number is a line marker left by another preprocessor.
        if (name.kind !== 'number')
          refuse(name, `unknown directive '#${name.text}'${suggest(name.text, DIRECTIVES, '#')}`);
    }
  }

  #pragma([name, ...operands]: Token[]): void {
    if (!name) return;
    if (KEY_PRAGMAS.includes(name.text)) return void this.#output.push({ ...name, kind: 'pragma', operands });
    // Other compilers' pragmas are many, but a misspelt key pragma would lose a key.
    const hint = suggest(name.text, KEY_PRAGMAS);
    if (hint) this.reporter.warn(name, `unknown pragma '${name.text}' is ignored${hint}`);
  }

  #include(directive: Token, operands: Token[]): void {
    const at = operands[0] ?? directive;
    const written = /^"([^"]+)"|^<([^>]+)>/.exec(
      joinTokens(at.kind === 'word' ? this.#macros.expand(operands) : operands),
    );
    if (!written) refuse(at, '#include needs "file" or <file>');
    if (this.#open.length > LIMITS.includeDepth)
      this.reporter.fatal(at, `includes nest more than ${LIMITS.includeDepth} deep`);
    const source = this.reporter.attempt(() => this.includePath.read(written[1] ?? written[2], at));
    if (!source) return void (this.#isIncomplete = true);
    if (this.#braces <= 0) this.#add(source);
    // Inside a module the file declares other names each time, and they belong to the including file.
    else if (!this.#open.includes(source.owner))
      this.#process({ ...source, owner: directive.source.owner }, source.owner);
  }
}
