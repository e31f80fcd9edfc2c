import { integerOperation } from '../analysis/evaluate.js';
import { refuse, type Location } from '../diagnostics.js';
import type { Expression } from '../syntax.js';
import { parseExpression } from './expressions.js';
import type { Token } from './lexer.js';
import type { Macros } from './macros.js';
import { TokenStream } from './token-stream.js';

const COMPARISONS: Record<string, (a: bigint, b: bigint) => boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

function evaluate(node: Expression): bigint {
  switch (node.kind) {
    case 'name':
      return 0n;
    case 'literal':
      if (node.value.kind === 'character') return BigInt(node.value.value.charCodeAt(0));
      if (node.value.kind === 'integer' || node.value.kind === 'boolean') return BigInt(node.value.value);
      return refuse(node.at, 'a condition works on integers only');
    case 'conditional':
      return evaluate(evaluate(node.condition) ? node.then : node.otherwise);
    case 'unary': {
      const value = evaluate(node.operand);
      return { '-': -value, '~': ~value, '!': BigInt(!value) }[node.operator] ?? value;
    }
    case 'binary': {
      const left = evaluate(node.left);
      if (node.operator === '&&') return BigInt(left !== 0n && evaluate(node.right) !== 0n);
      if (node.operator === '||') return BigInt(left !== 0n || evaluate(node.right) !== 0n);
      const right = evaluate(node.right);
      const compare = COMPARISONS[node.operator];
      return compare
        ? BigInt(compare(left, right))
        : integerOperation(node.operator, left, right, node.right.at);
    }
  }
}

function replaceDefined(stream: TokenStream, macros: Macros): Token[] {
  const tokens: Token[] = [];
  while (!stream.done) {
    const token = stream.next();
    if (token.text !== 'defined') {
      tokens.push(token);
      continue;
    }
    const parenthesized = stream.accept('(');
    stream.word('the name of a macro');
    tokens.push({ ...token, kind: 'number', text: macros.has(stream.peek(-1).text) ? '1' : '0' });
    if (parenthesized) stream.expect(')');
  }
  return tokens;
}

/** Whether the condition of an `#if` or `#elif` holds. */
export function conditionHolds(tokens: Token[], at: Location, macros: Macros): boolean {
  const plain = replaceDefined(new TokenStream(tokens, at, macros.reporter), macros);
  const stream = new TokenStream(macros.expand(plain), at, macros.reporter);
  const condition = parseExpression(stream, 'condition');
  if (!stream.done) stream.unexpected('an operator');
  return evaluate(condition) !== 0n;
}
