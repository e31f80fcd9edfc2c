/**
 * Assembles generated JavaScript. Nothing from a type enters the source except through `quote`, `integer`
 * and `constant`, so the names in a file or a remote type are never syntax.
 */
import { isInherited, getMember } from '../values/objects.js';
import { Fault, within } from '../values/fault.js';

export function quote(text: string): string {
  return JSON.stringify(String(text));
}

export function integer(value: number): string {
  if (!Number.isInteger(value) || value < 0)
    throw new Fault('its type has a length or id that is not a whole number');
  return String(value);
}

export class Program {
  private readonly constants = new Map<unknown, string>();
  private readonly names = new Map<object, Map<string, string>>();
  private readonly pending: (() => string)[] = [];
  private locals = 0;

  /** The name under which generated code sees this value. */
  constant(value: unknown): string {
    let name = this.constants.get(value);
    if (name === undefined) this.constants.set(value, (name = `k${this.constants.size}`));
    return name;
  }

  call(helper: (...parameters: never[]) => unknown, ...parameters: (string | number)[]): string {
    return `${this.constant(helper)}(${parameters.join(', ')})`;
  }

  local(): string {
    return `x${this.locals++}`;
  }

  /** The name of the function for this variant of a type. Its body is generated later, so types may recur. */
  define(type: object, variant: string, parameters: string, body: () => string): string {
    const variants = this.names.get(type) ?? new Map<string, string>();
    this.names.set(type, variants);
    const known = variants.get(variant);
    if (known !== undefined) return known;
    const name = `f${this.pending.length}`;
    variants.set(variant, name);
    this.pending.push(() => `function ${name}(${parameters}) {\n${body()}\n}`);
    return name;
  }

  member(object: string, name: string): string {
    return isInherited(name) ? this.call(getMember, object, quote(name)) : `${object}[${quote(name)}]`;
  }

  /** Adds the step that `step` evaluates to, to the path of a fault from `code`. */
  guarded(code: string, step: string): string {
    return `try {\n${code}\n} catch (error) { throw ${this.call(within, 'error', step)}; }`;
  }

  /** A counted loop whose faults name the element. */
  loop(count: string, body: (index: string) => string): string {
    const index = this.local();
    const loop = `for (; ${index} < ${count}; ${index}++) {\n${body(index)}\n}`;
    return `let ${index} = 0;\n${this.guarded(loop, `'[' + ${index} + ']'`)}`;
  }

  /** Evaluates `main`, which ends in a return statement, beside the functions that it needs. */
  link<T>(main: string): T {
    const functions: string[] = [];
    for (const generate of this.pending) functions.push(generate());
    const bindings = [...this.constants.values()].map(
      (name, index) => `const ${name} = constants[${index}];`,
    );
    const source = ["'use strict';", ...bindings, ...functions, main].join('\n');
    return (new Function('constants', source) as (constants: unknown[]) => T)([...this.constants.keys()]);
  }
}

/** Code that makes `step`, the variable for a fault's path, name this member. */
export function enter(name: string): string {
  return `step = ${quote(`.${name}`)};`;
}
