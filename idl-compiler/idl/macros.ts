import { refuse, type Location, type Reporter } from '../diagnostics.js';
import { LIMITS } from '../limits.js';
import { textSource } from '../source-files.js';
import { joinTokens, tokenize, type Token } from './lexer.js';

interface Macro {
  /** Absent for a macro without parentheses. */
  parameters?: string[];
  body: Token[];
}

/** A token and the macros that it came from, which may not expand in it again (C11 §6.10.3.4). */
interface Pending extends Token {
  hidden?: readonly string[];
}

const REST = '__VA_ARGS__';

/** The macros of one compilation, and their expansion. */
export class Macros {
  readonly #macros = new Map<string, Macro>();
  #total = 0;
  #inUse = 0;

  constructor(readonly reporter: Reporter) {}

  has(name: string): boolean {
    return this.#macros.has(name);
  }

  undefine(name: string): void {
    this.#macros.delete(name);
  }

  define([name, ...body]: Token[], at: Location): void {
    if (name?.kind !== 'word') refuse(name ?? at, 'expected the name of a macro');
    let parameters: string[] | undefined;
    if (body[0]?.text === '(' && !body[0].spaced) {
      const close = body.findIndex(({ text }) => text === ')');
      const list = body
        .splice(0, close + 1)
        .slice(1, -1)
        .map(({ text }) => text)
        .join('');
      parameters = list === '' ? [] : list.replace(/\.\.\.$/, REST).split(',');
      if (close < 0 || parameters.some((parameter) => !/^\w+$/.test(parameter))) {
        refuse(name, `expected names between commas, and ')', as the parameters of '${name.text}'`);
      }
    }
    const old = this.#macros.get(name.text);
    if (old && joinTokens(old.body) !== joinTokens(body))
      this.reporter.warn(name, `macro '${name.text}' is redefined`);
    this.#macros.set(name.text, { parameters, body });
  }

  /** Counts tokens against the limit for the whole compilation. */
  spend(count: number, at: Location): void {
    this.#total += count;
    if (this.#total > LIMITS.tokens)
      this.reporter.fatal(at, `the text expands to more than ${LIMITS.tokens} tokens`);
  }

  expand(tokens: Token[], depth = 0): Token[] {
    if (this.#macros.size === 0) return tokens;
    const output: Token[] = [];
    const input: Pending[] = tokens.toReversed();
    for (let token = input.pop(); token; token = input.pop()) {
      const macro =
        token.kind === 'word' && !token.hidden?.includes(token.text) && this.#macros.get(token.text);
      if (!macro || (macro.parameters && input.at(-1)?.text !== '(')) {
        output.push(token);
        continue;
      }
      if (depth === 0 && !token.hidden) this.#inUse = 0;
      const hidden = [...(token.hidden ?? []), token.text];
      if (depth + hidden.length > LIMITS.nesting)
        this.reporter.fatal(token, `macros nest more than ${LIMITS.nesting} deep`);
      const values = macro.parameters
        ? this.#arguments(token, macro.parameters, input)
        : new Map<string, Token[]>();
      const result = this.#substitute(token, macro, values, depth);
      // The result stands where the macro was used, so errors and comments point there.
      for (let index = result.length - 1; index >= 0; index--) {
        const { kind, text, spaced, hidden: own } = result[index];
        const inherited =
          index === 0 ? token : { source: token.source, offset: token.offset, length: token.length, spaced };
        input.push({ ...inherited, kind, text, hidden: own?.includes(text) ? [...hidden, text] : hidden });
      }
    }
    return output;
  }

  #charge(count: number, use: Token): void {
    this.spend(count, use);
    this.#inUse += count;
    if (this.#inUse > LIMITS.macroTokens)
      this.reporter.fatal(use, `this macro expands to more than ${LIMITS.macroTokens} tokens`);
  }

  #arguments(use: Token, parameters: string[], input: Token[]): Map<string, Token[]> {
    const values: Token[][] = [[]];
    input.pop();
    for (let depth = 0; ;) {
      const token =
        input.pop() ?? this.reporter.fatal(use, `expected ')' after the arguments of '${use.text}'`);
      this.#charge(1, use);
      if (token.text === ')' && depth-- === 0) break;
      if (token.text === '(') depth++;
      if (token.text === ',' && depth === 0 && parameters[values.length - 1] !== REST) values.push([]);
      else values[values.length - 1].push(token);
    }
    if (parameters[values.length] === REST) values.push([]);
    if (parameters.length === 0 && values[0].length === 0) values.shift();
    if (values.length !== parameters.length) {
      this.reporter.fatal(
        use,
        `macro '${use.text}' takes ${parameters.length} arguments, not ${values.length}`,
      );
    }
    return new Map(parameters.map((name, index) => [name, values[index]]));
  }

  #substitute(use: Token, { body }: Macro, values: Map<string, Token[]>, depth: number): Pending[] {
    const result: Token[] = [];
    let leftIsEmpty = true;
    for (let index = 0; index < body.length; index++) {
      const token = body[index];
      if (token.text === '##') continue;
      const pasted = body[index - 1]?.text === '##';
      const quoted = token.text === '#' ? values.get(body[index + 1]?.text) : undefined;
      let part = values.get(token.text) ?? [token];
      if (quoted) {
        part = [{ ...body[++index], kind: 'string', text: JSON.stringify(joinTokens(quoted)) }];
      } else if (values.has(token.text) && !pasted && body[index + 1]?.text !== '##') {
        part = this.expand(part, depth + 1);
      }
      // Long tokens cost more, or pasting and quoting could double a text at every level for free.
      this.#charge(
        part.reduce((sum, { text }) => sum + 1 + (text.length >> 6), 1),
        use,
      );
      if (pasted && !leftIsEmpty && part.length > 0) {
        part = [...tokenize(textSource('', (result.pop()?.text ?? '') + part[0].text)), ...part.slice(1)];
      }
      leftIsEmpty = part.length === 0 && (!pasted || leftIsEmpty);
      part.forEach((item, position) =>
        result.push(position === 0 ? { ...item, spaced: token.spaced } : item),
      );
    }
    return result;
  }
}
