/** Turns a parsed expression into closures over one type, so that no peer's text ever becomes code. */
import { resolve, type DynamicType } from '../../xtypes/index.js';
import { describeType, membersOf, resolveField, type Field } from './fields.js';
import { refuser, type Refuse } from './filter-error.js';
import {
  maxExpressionLength,
  parseExpression,
  type Comparison,
  type Condition,
  type Operand,
  type Path,
} from './parser.js';
import { isPortablePattern, likePattern, matchPattern } from './patterns.js';
import { againstConstant, holds, mirrored, type Test } from './relations.js';
import { compareScalars, familyOf, findEnumerator, scalarReader, toScalar } from './scalars.js';
import { parseNumber, tokenize, unquote } from './tokens.js';

/** Bounds the work per sample of a LIKE or MATCH that a peer chose. */
const maxPatternLength = 1024;

export interface Filter {
  /** Takes a value as it was read, or as it is about to be written. */
  readonly matches: (value: unknown) => boolean;
  /** Reads key members only, so it can also judge a dispose. */
  readonly keysOnly: boolean;
  /** False if another vendor may read one of its patterns differently. */
  readonly portable: boolean;
}

export interface Query extends Filter {
  /** Present if the query has an ORDER BY. */
  readonly compare?: (a: unknown, b: unknown) => number;
}

interface Constant {
  text: string;
  isNull: boolean;
  /** For messages. */
  label: string;
  position: number;
}

class Compiler {
  keysOnly = true;
  portable = true;
  private patternLength = 0;

  constructor(
    private readonly type: DynamicType,
    private readonly parameters: readonly string[],
    private readonly refuse: Refuse,
  ) {}

  condition(condition: Condition): Test {
    if (condition.kind === 'comparison') return this.comparison(condition);
    if (condition.kind === 'not') {
      const term = this.condition(condition.term);
      return (sample) => !term(sample);
    }
    const terms = condition.terms.map((term) => this.condition(term));
    const decisive = condition.kind === 'or';
    return (sample) => {
      for (let i = 0; i < terms.length; i++) if (terms[i](sample) === decisive) return decisive;
      return !decisive;
    };
  }

  ordering(path: Path, descending: boolean): (a: unknown, b: unknown) => number {
    const field = resolveField(this.type, path, this.refuse);
    this.family(field, path.position);
    const read = scalarReader(field);
    return (a, b) => (descending ? compareScalars(read(b), read(a)) : compareScalars(read(a), read(b)));
  }

  private family({ name, type }: Field, position: number): 'text' | 'number' {
    return familyOf(type) ?? this.refuse(`${name} (${describeType(type)}) has no value to compare`, position);
  }

  /** A lone word that names no member is a constant: TRUE, FALSE, NULL or an enumerator. */
  private field(operand: Operand): Field | undefined {
    if (operand.kind !== 'path') return undefined;
    const [{ text }, ...rest] = operand.steps;
    if (rest.length === 0 && !membersOf(resolve(this.type)).some(({ name }) => name === text))
      return undefined;
    const field = resolveField(this.type, operand, this.refuse);
    this.keysOnly &&= field.isKey;
    return field;
  }

  private constant(operand: Operand, against?: Field): Constant {
    const { position } = operand;
    if (operand.kind === 'path') {
      const { text } = operand.steps[0];
      const isEnumerator = against?.type.kind === 'enum' && findEnumerator(against.type, text) !== undefined;
      const isWord = /^(true|false|null)$/i.test(text);
      // Anything else is a mistyped member, which this refuses with the names that exist.
      if (!isWord && !isEnumerator && against?.type.kind !== 'enum')
        resolveField(this.type, operand, this.refuse);
      return { text, isNull: !isEnumerator && /^null$/i.test(text), label: text, position };
    }
    if (operand.kind !== 'parameter') {
      return { text: operand.text, isNull: false, label: JSON.stringify(operand.text), position };
    }
    const given: unknown = this.parameters[Number(operand.text)];
    if (given === undefined) {
      this.refuse(`%${operand.text} has no value: ${this.parameters.length} parameters were given`, position);
    }
    const raw = String(given);
    if (raw.length > maxExpressionLength) {
      this.refuse(`%${operand.text} is longer than ${maxExpressionLength} characters`, position);
    }
    const label = `%${operand.text} (${JSON.stringify(raw.slice(0, 40))})`;
    return { text: unquote(raw.trim()) ?? raw, isNull: raw === 'null' || raw === 'NULL', label, position };
  }

  private comparison(comparison: Comparison): Test {
    const { operator, left, right, position } = comparison;
    const [leftField, rightField] = [this.field(left), this.field(right)];
    if (operator === 'LIKE' || operator === 'MATCH')
      return this.pattern(operator, comparison, leftField, rightField);
    if (leftField && rightField) {
      const family = this.family(leftField, left.position);
      if (family !== this.family(rightField, right.position)) {
        const [a, b] = [leftField, rightField].map(({ name, type }) => `${name} (${describeType(type)})`);
        this.refuse(`${a} cannot be compared with ${b}`, position);
      }
      const [readLeft, readRight] = [scalarReader(leftField), scalarReader(rightField)];
      const test = holds(operator, family === 'text');
      return (sample) => {
        const a = readLeft(sample);
        const b = readRight(sample);
        return a != null && b != null && test(a, b);
      };
    }
    const field = leftField ?? rightField;
    if (!field) {
      // As in `1 = 1` or `%0 = 'all'`.
      const texts = [left, right].map((operand) => this.constant(operand).text);
      const [a, b] = texts.map(parseNumber);
      const verdict =
        a === undefined || b === undefined
          ? holds(operator, true)(texts[0], texts[1])
          : holds(operator, false)(a, b);
      return () => verdict;
    }
    const constant = this.constant(leftField ? right : left, field);
    if (constant.isNull) {
      // XTypes 1.2 §7.6.6.2: nothing is greater or less than null.
      const { read } = field;
      if (operator === '=') return (sample) => read(sample) == null;
      return operator === '<>' ? (sample) => read(sample) != null : () => false;
    }
    this.family(field, (leftField ? left : right).position);
    const value = toScalar(field.type, constant.text);
    if (value === undefined) {
      this.refuse(
        `${constant.label} is no value of ${field.name} (${describeType(field.type)})`,
        constant.position,
      );
    }
    return againstConstant(scalarReader(field), leftField ? operator : mirrored[operator], value);
  }

  private pattern(
    operator: 'LIKE' | 'MATCH',
    { left, right }: Comparison,
    subject?: Field,
    source?: Field,
  ): Test {
    const textOf = (operand: Operand, field?: Field): ((sample: unknown) => unknown) => {
      if (!field) {
        const { text } = this.constant(operand);
        return () => text;
      }
      if (familyOf(field.type) === 'text' || field.type.kind === 'enum') return field.read;
      return this.refuse(
        `${operator} needs text, not ${field.name} (${describeType(field.type)})`,
        operand.position,
      );
    };
    const compile = operator === 'LIKE' ? likePattern : matchPattern;
    const read = textOf(left, subject);
    const readPattern = textOf(right, source);
    let test = (text: string, sample: unknown): boolean => {
      const pattern = readPattern(sample);
      return typeof pattern === 'string' && pattern.length <= maxPatternLength && compile(pattern)(text);
    };
    if (source) {
      this.portable = false;
    } else {
      const pattern = this.constant(right).text;
      this.patternLength += pattern.length;
      if (this.patternLength > maxPatternLength) {
        this.refuse(`the patterns are longer than ${maxPatternLength} characters in all`, right.position);
      }
      this.portable &&= isPortablePattern(operator, pattern);
      test = compile(pattern);
    }
    return (sample) => {
      const text = read(sample);
      return typeof text === 'string' && test(text, sample);
    };
  }
}

function compile(
  type: DynamicType,
  expression: string,
  parameters: readonly string[],
  isQuery: boolean,
): Query {
  const { condition, order } = parseExpression(expression, isQuery);
  const compiler = new Compiler(type, parameters, refuser(expression));
  const matches = condition ? compiler.condition(condition) : (): boolean => true;
  const filter = { matches, keysOnly: compiler.keysOnly, portable: compiler.portable };
  if (order.length === 0) return filter;
  const orderings = order.map(({ path, descending }) => compiler.ordering(path, descending));
  const compare = (a: unknown, b: unknown): number => {
    for (const ordering of orderings) {
      const sign = ordering(a, b);
      if (sign !== 0) return sign;
    }
    return 0;
  };
  return { ...filter, compare };
}

/** Compiles a content filter. An empty expression passes everything. */
export function compileFilter(
  type: DynamicType,
  expression: string,
  parameters: readonly string[] = [],
): Filter {
  return compile(type, expression, parameters, false);
}

/** Compiles a filter that may end in ORDER BY. */
export function compileQuery(
  type: DynamicType,
  expression: string,
  parameters: readonly string[] = [],
): Query {
  return compile(type, expression, parameters, true);
}

/** The filter without unnecessary white space. Refuses one that would be wrong for any type. */
export function canonicalFilter(expression: string): string {
  parseExpression(expression, false);
  const tokens = tokenize(expression, refuser(expression));
  let text = '';
  for (let i = 0; i < tokens.length - 1; i++) {
    if (i > 0 && tokens[i - 1].kind !== 'symbol' && tokens[i].kind !== 'symbol') text += ' ';
    text += expression.slice(tokens[i].position, tokens[i + 1].position).trimEnd();
  }
  return text;
}
