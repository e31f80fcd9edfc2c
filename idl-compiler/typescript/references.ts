import { posix } from 'node:path';
import type { Nameable } from '../type-graph.js';
import { claimName, stringLiteral } from './syntax.js';

/** Where a type is exported. `module` is an output path without its extension. */
export interface Binding {
  module: string;
  name: string;
}

export function specifier(from: string, to: string): string {
  const path = posix.relative(`/${posix.dirname(from)}`, `/${to}`);
  return stringLiteral(`${path.startsWith('../') ? '' : './'}${path}.js`);
}

/** Gives one output file the names of what it uses, and then the imports for them. */
export class References {
  readonly #library = new Set<string>();
  readonly #imported = new Map<Binding, { local: string; isValue: boolean }>();
  readonly #inUse: Set<string>;

  constructor(
    readonly module: string,
    readonly bindings: ReadonlyMap<Nameable, Binding>,
    ownNames: Iterable<string>,
  ) {
    this.#inUse = new Set(ownNames);
  }

  library(name: 't' | 'typeSupport' | 'TypeSupport' | 'AnnotationType' | 'Input' | 'Without'): string {
    this.#library.add(/^[A-Z]/.test(name) ? `type ${name}` : name);
    return name;
  }

  type(type: Nameable): string {
    return this.#name(type, false);
  }

  value(type: Nameable): string {
    return this.#name(type, true);
  }

  #name(type: Nameable, isValue: boolean): string {
    const binding = this.bindings.get(type);
    if (!binding) throw new Error(`'${type.name}' is used but was not compiled`);
    if (binding.module === this.module) return binding.name;
    const entry = this.#imported.get(binding) ?? { local: claimName(binding.name, this.#inUse), isValue };
    entry.isValue ||= isValue;
    this.#imported.set(binding, entry);
    return entry.local;
  }

  importedNames(): string[] {
    return [...this.#imported.keys()].map(({ name }) => name);
  }

  imports(): string[] {
    const byModule = new Map<string, string[]>();
    for (const [{ module, name }, { local, isValue }] of this.#imported) {
      const item = `${isValue ? '' : 'type '}${name}${local === name ? '' : ` as ${local}`}`;
      byModule.set(module, [...(byModule.get(module) ?? []), item]);
    }
    const library = [...this.#library].sort(
      (a, b) => Number(a.includes(' ')) - Number(b.includes(' ')) || (a < b ? -1 : 1),
    );
    return [
      ...(library.length > 0 ? [`import { ${library.join(', ')} } from 'starling-dds/xtypes';`] : []),
      ...[...byModule].map(
        ([module, items]) => `import { ${items.join(', ')} } from ${specifier(this.module, module)};`,
      ),
    ];
  }
}
