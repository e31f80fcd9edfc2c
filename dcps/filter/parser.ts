/** The grammar of DDS 1.4 Annex B, with the member paths, booleans and null of XTypes 1.2 §7.6.6. */
import { refuser, type Refuse } from './filter-error.js';
import { tokenize, type Token } from './tokens.js';

export const maxExpressionLength = 16_384;
const maxDepth = 64;

/** A `name` token selects a member; any other is a subscript. */
export interface Path {
  kind: 'path';
  steps: Token[];
  position: number;
}

export type Operand = Path | Token;
export type Relation = '=' | '<>' | '<' | '<=' | '>' | '>=';

export interface Comparison {
  kind: 'comparison';
  operator: Relation | 'LIKE' | 'MATCH';
  left: Operand;
  right: Operand;
  position: number;
}

export type Condition =
  Comparison | { kind: 'and' | 'or'; terms: Condition[] } | { kind: 'not'; term: Condition };

export interface Expression {
  condition?: Condition;
  order: { path: Path; descending: boolean }[];
}

const relations = new Map<string, Relation>([
  ...(['=', '<>', '<', '<=', '>', '>='] as const).map((relation) => [relation, relation] as const),
  ['==', '='],
  ['!=', '<>'],
]);

class Parser {
  private readonly refuse: Refuse;
  private readonly tokens: Token[];
  private index = 0;

  constructor(source: string) {
    this.refuse = refuser(source);
    if (source.length > maxExpressionLength) {
      this.refuse(`the expression is longer than ${maxExpressionLength} characters`, maxExpressionLength);
    }
    this.tokens = tokenize(source, this.refuse);
  }

  expression(isQuery: boolean): Expression {
    const atOrder = (): boolean => this.at('ORDER') && this.at('BY', 1);
    const condition = this.token.kind === 'end' || atOrder() ? undefined : this.disjunction(0);
    const order: Expression['order'] = [];
    if (atOrder()) {
      if (!isQuery) this.refuse('ORDER BY belongs in a query, not in a filter', this.token.position);
      this.index += 2;
      do {
        const path = this.path();
        order.push({ path, descending: !this.accept('ASC') && this.accept('DESC') });
      } while (this.accept(','));
    }
    if (this.token.kind !== 'end') this.expected(order.length > 0 ? 'the end' : 'AND, OR or the end');
    return { condition, order };
  }

  private get token(): Token {
    return this.tokens[this.index];
  }

  private at(word: string, ahead = 0): boolean {
    const { kind, text } = this.tokens[this.index + ahead];
    return (kind === 'name' || kind === 'symbol') && text.toUpperCase() === word;
  }

  private accept(word: string): boolean {
    const found = this.at(word);
    if (found) this.index++;
    return found;
  }

  private expect(word: string): void {
    if (!this.accept(word)) this.expected(`"${word}"`);
  }

  private expected(what: string): never {
    const { kind, text, position } = this.token;
    const found = kind === 'end' ? 'the end' : JSON.stringify(text.slice(0, 40));
    return this.refuse(`expected ${what} but found ${found}`, position);
  }

  private series(kind: 'and' | 'or', separator: string, term: () => Condition): Condition {
    const terms = [term()];
    while (this.accept(separator)) terms.push(term());
    return terms.length === 1 ? terms[0] : { kind, terms };
  }

  private disjunction(depth: number): Condition {
    return this.series('or', 'OR', () => this.series('and', 'AND', () => this.factor(depth)));
  }

  private factor(depth: number): Condition {
    if (depth > maxDepth) this.refuse(`conditions nest deeper than ${maxDepth}`, this.token.position);
    if (this.accept('NOT')) return { kind: 'not', term: this.factor(depth + 1) };
    if (!this.accept('(')) return this.predicate();
    const inner = this.disjunction(depth + 1);
    this.expect(')');
    return inner;
  }

  private predicate(): Condition {
    const left = this.operand();
    const { position, kind, text } = this.token;
    const compare = (operator: Comparison['operator']): Condition => {
      return { kind: 'comparison', operator, left, right: this.operand(), position };
    };
    const relation = kind === 'symbol' ? relations.get(text) : undefined;
    if (relation) {
      this.index++;
      return compare(relation);
    }
    if (this.accept('IS')) {
      const operator = this.accept('NOT') ? '<>' : '=';
      return this.at('NULL') ? compare(operator) : this.expected('NULL');
    }
    const negated = this.accept('NOT');
    if (this.accept('BETWEEN')) {
      const low = compare(negated ? '<' : '>=');
      this.expect('AND');
      return { kind: negated ? 'or' : 'and', terms: [low, compare(negated ? '>' : '<=')] };
    }
    if (this.accept('IN')) {
      this.expect('(');
      const list = this.series(negated ? 'and' : 'or', ',', () => compare(negated ? '<>' : '='));
      this.expect(')');
      return list;
    }
    for (const operator of ['LIKE', 'MATCH'] as const) {
      if (this.accept(operator))
        return negated ? { kind: 'not', term: compare(operator) } : compare(operator);
    }
    return this.expected('a comparison (=, <>, <, <=, >, >=, BETWEEN, IN, LIKE, MATCH or IS)');
  }

  private operand(): Operand {
    const token = this.token;
    if (token.kind === 'symbol' || token.kind === 'end') this.expected('a member, a value or a parameter');
    if (token.kind !== 'name') return this.tokens[this.index++];
    const path = this.path();
    if (this.at('(')) {
      this.refuse(`the function ${token.text} is not supported: DDS SQL has no functions`, token.position);
    }
    return path;
  }

  private path(): Path {
    const take = (what: string, ...kinds: Token['kind'][]): Token =>
      kinds.includes(this.token.kind) ? this.tokens[this.index++] : this.expected(what);
    const steps = [take('a member', 'name')];
    for (;;) {
      if (steps.length > maxDepth) this.refuse(`the path has over ${maxDepth} steps`, this.token.position);
      if (this.accept('.')) {
        steps.push(take('a member', 'name'));
      } else if (this.accept('[')) {
        steps.push(take('an index or a quoted key', 'number', 'string'));
        this.expect(']');
      } else {
        return { kind: 'path', steps, position: steps[0].position };
      }
    }
  }
}

export function parseExpression(source: string, isQuery: boolean): Expression {
  return new Parser(source).expression(isQuery);
}
