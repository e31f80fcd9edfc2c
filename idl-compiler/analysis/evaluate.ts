/** Constant expressions (IDL 4.2 §7.4.1.4.3). */
import { resolve, type DynamicType, type Literal } from '../../xtypes/index.js';
import { refuse, type Location } from '../diagnostics.js';
import { spell, type Expression, type ScopedName, type Value } from '../syntax.js';
import { checkRange, convert, describeValue, integerRange, integerShape } from '../values.js';
import type { Scope } from './scope.js';

const ANY_INTEGER: [bigint, bigint] = [-(1n << 63n), (1n << 64n) - 1n];

const INTEGER_OPERATIONS: Record<string, (a: bigint, b: bigint) => bigint> = {
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '&': (a, b) => a & b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
};

const FLOAT_OPERATIONS: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};

export function integerOperation(operator: string, left: bigint, right: bigint, at: Location): bigint {
  if ((operator === '/' || operator === '%') && right === 0n) refuse(at, 'division by zero');
  if (operator === '<<' || operator === '>>') checkRange(right, [0n, 63n], 'a shift', at);
  return checkRange(INTEGER_OPERATIONS[operator](left, right), ANY_INTEGER, '64 bits', at);
}

function finite(value: number, at: Location): Value {
  return Number.isFinite(value)
    ? { kind: 'float', value }
    : refuse(at, "this number is out of range for 'double'");
}

function named(name: ScopedName, scope: Scope, target?: DynamicType): Value {
  const [first] = name.parts;
  const type = target && resolve(target);
  // An enumerator of the expected enum needs no scope, even where its enum is declared elsewhere.
  if (
    name.parts.length === 1 &&
    type?.kind === 'enum' &&
    type.enumerators.some((item) => item.name === first)
  ) {
    if (scope.find(name)?.kind !== 'constant') return { kind: 'enumerator', value: first, type };
  }
  if (!scope.find(name)) {
    if (/^(true|false)$/i.test(spell(name))) return { kind: 'boolean', value: /^t/i.test(first) };
    const flag = type?.kind === 'bitmask' && type.flags.find((item) => item.name === spell(name));
    if (flag) return { kind: 'integer', value: 1n << BigInt(flag.position) };
  }
  const entry = scope.require(name, type?.kind === 'enum' ? 'enumerator' : 'constant');
  return 'value' in entry
    ? entry.value
    : refuse(name.at, `'${spell(name)}' is a ${entry.kind}, not a constant`);
}

/** An enumerator counts as its value wherever a number is needed. */
export function numeric(value: Value): Value {
  if (value.kind !== 'enumerator') return value;
  return {
    kind: 'integer',
    value: BigInt(value.type.enumerators.find(({ name }) => name === value.value)?.value ?? 0),
  };
}

function unary(operator: string, operand: Value, at: Location, target?: DynamicType): Value {
  if (operand.kind === 'float' && operator !== '~')
    return { kind: 'float', value: operator === '-' ? -operand.value : operand.value };
  if (operand.kind !== 'integer') refuse(at, `'${operator}' cannot be applied to ${describeValue(operand)}`);
  if (operator !== '~') return { kind: 'integer', value: operator === '-' ? -operand.value : operand.value };
  const type = target && resolve(target);
  const shape =
    type?.kind === 'bitmask' ? { bits: type.bitBound, signed: false } : type && integerShape(type.kind);
  return {
    kind: 'integer',
    value: shape?.signed === false ? BigInt.asUintN(shape.bits, ~operand.value) : ~operand.value,
  };
}

/** `target` is the type that the value is meant for, which decides the width of `~`. */
function evaluate(node: Expression, scope: Scope, target?: DynamicType): Value {
  if (node.kind === 'literal')
    return node.value.kind === 'float' ? finite(node.value.value, node.at) : node.value;
  if (node.kind === 'name') return named(node.name, scope, target);
  if (node.kind === 'conditional') refuse(node.at, "'?' is for the preprocessor only");
  if (node.kind === 'unary')
    return unary(node.operator, numeric(evaluate(node.operand, scope, target)), node.at, target);
  const left = numeric(evaluate(node.left, scope, target));
  const right = numeric(evaluate(node.right, scope, target));
  if (left.kind === 'integer' && right.kind === 'integer') {
    return {
      kind: 'integer',
      value: integerOperation(node.operator, left.value, right.value, node.right.at),
    };
  }
  const operation = FLOAT_OPERATIONS[node.operator];
  const misfit = [left, right].find(({ kind }) => kind !== 'integer' && (kind !== 'float' || !operation));
  if (misfit) refuse(node.at, `'${node.operator}' cannot be applied to ${describeValue(misfit)}`);
  if (node.operator === '/' && Number(right.value) === 0) refuse(node.right.at, 'division by zero');
  return finite(operation(Number(left.value), Number(right.value)), node.at);
}

export function evaluateInteger(
  node: Expression,
  scope: Scope,
  what: string,
  least: number,
  most: number,
): number {
  const value = numeric(evaluate(node, scope));
  if (value.kind !== 'integer')
    refuse(node.at, `expected an integer for ${what}, found ${describeValue(value)}`);
  return Number(checkRange(value.value, [BigInt(least), BigInt(most)], what, node.at));
}

/** Evaluates for a type, with the conversions that other compilers allow. */
export function evaluateFor(node: Expression, scope: Scope, type: DynamicType): Value {
  const { kind } = resolve(type);
  const isQuoted = node.kind === 'literal' && node.value.kind === 'string';
  const isConstant = node.kind === 'name' && scope.find(node.name)?.kind === 'constant';
  if (kind.endsWith('string') && node.asText !== undefined && !isQuoted && !isConstant)
    return { kind: 'string', value: node.asText };
  const value = evaluate(node, scope, type);
  if (kind === 'boolean' && value.kind === 'integer' && (value.value === 0n || value.value === 1n)) {
    return { kind: 'boolean', value: value.value === 1n };
  }
  if (kind.startsWith('char') && value.kind === 'integer') {
    const code = checkRange(value.value, [0n, kind === 'char8' ? 0xffn : 0xffffn], 'a character', node.at);
    return { kind: 'character', value: String.fromCharCode(Number(code)) };
  }
  return value;
}

function holds(kind: DynamicType['kind'], { value }: Value): boolean {
  const shape = integerShape(kind);
  if (!shape || typeof value !== 'bigint') return false;
  const [least, most] = integerRange(shape);
  return value >= least && value <= most;
}

function ownType(value: Value): DynamicType {
  switch (value.kind) {
    case 'integer':
      return { kind: (['int32', 'uint32', 'int64'] as const).find((kind) => holds(kind, value)) ?? 'uint64' };
    case 'float':
      return { kind: 'float64' };
    case 'boolean':
      return { kind: 'boolean' };
    case 'character':
      return { kind: value.value > '\xff' ? 'char16' : 'char8' };
    case 'string':
      return { kind: 'string', bound: 0 };
    case 'enumerator':
      return value.type;
  }
}

/** The type of the integer constant that an expression starts with, if it does, widened to 32 bits. */
function leadingType(node: Expression, scope: Scope): DynamicType | undefined {
  if (node.kind === 'unary' || node.kind === 'binary')
    return leadingType(node.kind === 'unary' ? node.operand : node.left, scope);
  const entry = node.kind === 'name' ? scope.find(node.name) : undefined;
  const shape = entry?.kind === 'constant' ? integerShape(resolve(entry.type).kind) : undefined;
  return shape && { kind: `${shape.signed ? '' : 'u'}int${shape.bits === 64 ? 64 : 32}` };
}

/** A value with the type of its own literal or constant, which is what Cyclone DDS records for a parameter of type `any`. */
export function evaluateLiteral(node: Expression, scope: Scope): Literal {
  const value = evaluate(node, scope);
  const leading = leadingType(node, scope);
  const type = leading && holds(leading.kind, value) ? leading : ownType(value);
  return { type, value: convert(value, type, node.at) };
}
