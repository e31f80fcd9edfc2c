import { refuse } from '../diagnostics.js';
import { LIMITS } from '../limits.js';
import type { Expression, Value } from '../syntax.js';
import { numberValue, quotedText } from './literals.js';
import type { TokenStream } from './token-stream.js';

/** In a `bound`, `>>` may close two templates; a `condition` of `#if` has C's further operators. */
export type ExpressionContext = 'constant' | 'bound' | 'condition';

const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(
  LEVELS.flatMap((level, index) => level.split(' ').map((operator) => [operator, index])),
);
const CONDITION_ONLY = new Set(['||', '&&', '==', '!=', '<', '>', '<=', '>=']);

class ExpressionParser {
  #operators = 0;

  constructor(
    readonly stream: TokenStream,
    private context: ExpressionContext,
  ) {}

  expression(): Expression {
    const { stream } = this;
    return stream.nested(() => {
      const condition = this.#binary(0);
      if (this.context !== 'condition' || !stream.accept('?')) return condition;
      const then = this.expression();
      stream.expect(':');
      return { kind: 'conditional', condition, then, otherwise: this.expression(), at: condition.at };
    });
  }

  /** The operator ahead and its count of tokens. */
  #operator(): [string, number] {
    const [first, second, third] = [0, 1, 2].map((ahead) => this.stream.peek(ahead));
    const pair = first.text + second.text;
    if (second.spaced || !['>>', '>=', '<='].includes(pair)) return [first.text, 1];
    const shifts = third.kind === 'number' || third.text === '(';
    return this.context === 'bound' && !shifts ? [first.text, 1] : [pair, 2];
  }

  #binary(lowest: number): Expression {
    let left = this.#unary();
    for (;;) {
      const [operator, tokens] = this.#operator();
      const level = PRECEDENCE.get(operator) ?? -1;
      if (level < lowest || (this.context !== 'condition' && CONDITION_ONLY.has(operator))) return left;
      if (++this.#operators > LIMITS.operators)
        refuse(left.at, `an expression has at most ${LIMITS.operators} operators`);
      this.stream.position += tokens;
      left = { kind: 'binary', operator, left, right: this.#binary(level + 1), at: left.at };
    }
  }

  #unary(): Expression {
    const { stream } = this;
    const at = stream.peek();
    if (['-', '+', '~'].includes(at.text) || (at.text === '!' && this.context === 'condition')) {
      stream.next();
      return { kind: 'unary', operator: at.text, operand: stream.nested(() => this.#unary()), at };
    }
    if (at.text === '(') return this.#parenthesized();
    const value = this.#literal();
    if (value) return { kind: 'literal', value, at };
    const name = stream.scopedName('a value');
    return { kind: 'name', name, at: name.at };
  }

  #parenthesized(): Expression {
    const outer = this.context;
    if (outer === 'bound') this.context = 'constant';
    this.stream.next();
    const inner = this.expression();
    this.stream.expect(')');
    this.context = outer;
    return inner;
  }

  #literal(): Value | undefined {
    const { stream } = this;
    const token = stream.peek();
    if (token.kind === 'number') return numberValue(stream.next());
    if (token.text === 'TRUE' || token.text === 'FALSE')
      return { kind: 'boolean', value: stream.next().text === 'TRUE' };
    if (token.kind === 'character') {
      const value = quotedText(stream.next());
      return value.length === 1
        ? { kind: 'character', value }
        : refuse(token, 'a character literal holds one character');
    }
    if (token.kind !== 'string') return undefined;
    let value = '';
    while (stream.peek().kind === 'string') {
      value += quotedText(stream.next());
      if (value.length > LIMITS.stringLength)
        refuse(token, `a string has at most ${LIMITS.stringLength} characters`);
    }
    return { kind: 'string', value };
  }
}

export function parseExpression(stream: TokenStream, context: ExpressionContext = 'constant'): Expression {
  return new ExpressionParser(stream, context).expression();
}
