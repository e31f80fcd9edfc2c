import { typeSupport, type NamedType, type TypeSupport } from '../xtypes/index.js';
import type { Compilation, ConstantValue } from './compilation.js';
import type { Diagnostic } from './diagnostics.js';
import { suggest } from './suggest.js';

const NAMES_SHOWN = 12;

function normalize(name: string): string {
  return name.replaceAll('/', '::').replace(/^::/, '');
}

/** The types and constants of some definitions, those of included files too. */
export class TypeLibrary {
  /** The qualified name of every type, in the order of definition. */
  readonly names: readonly string[];
  /** By qualified name. */
  readonly constants: ReadonlyMap<string, ConstantValue>;
  readonly warnings: readonly Diagnostic[];
  readonly #types = new Map<string, NamedType>();
  readonly #supports = new Map<NamedType, TypeSupport>();

  /** @internal */
  constructor({ declarations, warnings }: Compilation) {
    const names = new Set<string>();
    const constants = new Map<string, ConstantValue>();
    for (const declaration of declarations) {
      const name = declaration.path.join('::');
      if (declaration.kind === 'constant') constants.set(name, declaration.value);
      if (declaration.kind !== 'type') continue;
      names.add(name);
      // A ROS 2 type has another name in DDS.
      this.#types.set(name, declaration.type).set(declaration.type.name, declaration.type);
    }
    [this.names, this.constants, this.warnings] = [[...names], constants, warnings];
  }

  has(name: string): boolean {
    return this.#types.has(normalize(name));
  }

  /** The model of a type, to inspect or to build on. */
  type(name: string): NamedType {
    const wanted = normalize(name);
    const type = this.#types.get(wanted);
    if (type) return type;
    const last = wanted.split('::').at(-1);
    const scoped = this.names.find((known) => known.endsWith(`::${last}`));
    const more = this.names.length > NAMES_SHOWN ? ` and ${this.names.length - NAMES_SHOWN} more` : '';
    const listed =
      this.names.length > 0
        ? `; there are ${this.names.slice(-NAMES_SHOWN).join(', ')}${more}`
        : '; no type is defined';
    const leftOut = this.warnings.find(({ message }) => message.includes(`${last}' is left out`));
    const hint = leftOut
      ? `; ${leftOut.message}`
      : scoped
        ? `; did you mean '${scoped}'?`
        : suggest(wanted, this.names) || listed;
    throw new Error(`no type is named '${name}'${hint}`);
  }

  /** The type support for `robot::Pose` or `geometry_msgs/msg/Pose`; the same object each time. */
  get<T = unknown, Input = T>(name: string): TypeSupport<T, Input> {
    const type = this.type(name);
    const support = this.#supports.get(type) ?? typeSupport(type);
    this.#supports.set(type, support);
    return support as TypeSupport<T, Input>;
  }
}
