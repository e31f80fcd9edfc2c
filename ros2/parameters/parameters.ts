import { messageOf } from '../../dcps/index.js';
import { checkOptions, RosError, suggestion } from '../errors.js';
import {
  ALLOWED,
  convert,
  parameterTypes,
  typeOf,
  type ParameterType,
  type ParameterValue,
} from './value.js';

/** What a parameter is for and which values it takes. */
export interface ParameterOptions {
  /** By default that of the default value. */
  type?: ParameterType;
  description?: string;
  readOnly?: boolean;
  /** Lets a new value have another type. */
  dynamicTyping?: boolean;
  /** For an integer or a double. Both ends are allowed. */
  range?: { from: number; to: number; step?: number };
}

/** A parameter's name with its present or proposed value. */
export interface Parameter {
  name: string;
  value: ParameterValue;
}

export interface DeclaredParameter extends Parameter, ParameterOptions {
  type: ParameterType;
}

/** Returns the reason to refuse the changes, or nothing to allow them. */
export type ParameterValidator = (changes: Parameter[]) => string | undefined | void;

export interface ParameterHooks {
  publish(kind: 'new' | 'changed' | 'deleted', parameters: DeclaredParameter[]): void;
  report(message: string): void;
}

type Widened<Value> = Value extends boolean
  ? boolean
  : Value extends bigint
    ? bigint
    : Value extends number
      ? number
      : Value extends string
        ? string
        : Value;

function checkRange({ name, value, range }: DeclaredParameter): void {
  if (!range || (typeof value !== 'number' && typeof value !== 'bigint')) return;
  const { from, to, step = 0 } = range;
  const steps = step > 0 && Number(value) !== to ? (Number(value) - from) / step : 0;
  if (value >= from && value <= to && Math.abs(steps - Math.round(steps)) < 1e-9) return;
  throw new RosError(
    `The parameter ${name} must be from ${from} to ${to}${step > 0 ? ` in steps of ${step}` : ''}, not ${value}.`,
  );
}

function withValue(parameter: Omit<DeclaredParameter, 'value'>, given: unknown): DeclaredParameter {
  const actual = typeOf(given);
  if (!actual) throw new RosError(`The parameter ${parameter.name} needs ${ALLOWED}.`);
  const type = parameter.dynamicTyping ? actual : parameter.type;
  const value = convert(given, type);
  if (value === undefined)
    throw new RosError(
      `The parameter ${parameter.name} is of type ${type}, and the ${actual} ${String(given)} does not fit that.`,
    );
  const next = { ...parameter, type, value };
  checkRange(next);
  return next;
}

/** A node's own parameters. */
export class Parameters {
  readonly #declared = new Map<string, DeclaredParameter>();
  readonly #validators = new Set<ParameterValidator>();
  readonly #listeners = new Set<(changes: Parameter[]) => void>();
  readonly #overrides: ReadonlyMap<string, unknown>;
  readonly #hooks: ParameterHooks;

  /** @internal */
  constructor(overrides: ReadonlyMap<string, unknown>, hooks: ParameterHooks) {
    this.#overrides = overrides;
    this.#hooks = hooks;
  }

  /** Returns the first value: the one given to the node at its start, or else the default. */
  declare(name: string, value: number | bigint, options: ParameterOptions & { type: 'integer' }): bigint;
  declare(
    name: string,
    value: number[] | bigint[],
    options: ParameterOptions & { type: 'integer_array' },
  ): bigint[];
  declare<Value extends ParameterValue>(
    name: string,
    value: Value,
    options?: ParameterOptions,
  ): Widened<Value>;
  declare(name: string, value: ParameterValue, options: ParameterOptions = {}): ParameterValue {
    checkOptions('A parameter', options, ['type', 'description', 'readOnly', 'dynamicTyping', 'range']);
    if (name === '') throw new RosError('A parameter needs a name.');
    if (this.#declared.has(name)) throw new RosError(`The parameter ${name} is declared already.`);
    const type = options.type ?? typeOf(value) ?? 'string';
    if (!parameterTypes.includes(type))
      throw new RosError(`${type} is not a parameter type.${suggestion(type, parameterTypes)}`);
    const parameter = withValue({ ...options, name, type }, this.#overrides.get(name) ?? value);
    this.#declared.set(name, parameter);
    this.#hooks.publish('new', [parameter]);
    return parameter.value;
  }

  undeclare(name: string): void {
    const parameter = this.describe(name);
    if (parameter.readOnly) throw new RosError(`The parameter ${name} is read-only.`);
    this.#declared.delete(name);
    this.#hooks.publish('deleted', [parameter]);
  }

  has(name: string): boolean {
    return this.#declared.has(name);
  }

  /** Sorted. */
  names(): string[] {
    return [...this.#declared.keys()].sort();
  }

  get<Value extends ParameterValue = ParameterValue>(name: string): Value {
    return this.describe(name).value as Value;
  }

  describe(name: string): Readonly<Parameter & ParameterOptions & { type: ParameterType }> {
    const parameter = this.#declared.get(name);
    if (parameter) return parameter;
    throw new RosError(`The parameter ${name} is not declared.${suggestion(name, this.#declared.keys())}`);
  }

  /** Throws the reason if the change is refused. */
  set(name: string, value: ParameterValue): void {
    this.setAtomically([{ name, value }]);
  }

  /** Makes all the changes, or throws the reason for making none. */
  setAtomically(changes: readonly { name: string; value: ParameterValue | undefined }[]): void {
    const next = changes.map(({ name, value }) => {
      const parameter = this.describe(name);
      if (parameter.readOnly) throw new RosError(`The parameter ${name} is read-only.`);
      return withValue(parameter, value);
    });
    const proposed = next.map(({ name, value }) => ({ name, value }));
    for (const validate of this.#validators) {
      const reason = validate(proposed);
      if (typeof reason === 'string') throw new RosError(reason);
    }
    for (const parameter of next) this.#declared.set(parameter.name, parameter);
    this.#hooks.publish('changed', next);
    for (const listener of this.#listeners) {
      try {
        listener(proposed);
      } catch (error) {
        this.#hooks.report(`A parameter listener failed: ${messageOf(error)}`);
      }
    }
  }

  /** Has the validator judge each change before it is made, until the returned function is called. */
  validate(validator: ParameterValidator): () => void {
    this.#validators.add(validator);
    return () => void this.#validators.delete(validator);
  }

  /** Calls the listener after each change, until the returned function is called. */
  onChange(listener: (changes: Parameter[]) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}
