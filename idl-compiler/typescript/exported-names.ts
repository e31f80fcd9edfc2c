/** The names under which one output file exports its declarations. */
import type { Declaration } from '../compilation.js';
import { claimName, indent, isPlainName, propertyName, safeName } from './syntax.js';

interface Node {
  declaration?: Declaration;
  children: Map<string, Node>;
}

/**
 * Everything is declared at the top level, as `robot_Pose`, so that no scope of IDL can hide a name and the
 * code needs no TypeScript that emits. `robot.Pose` and, where it is unambiguous, `Pose` lead to the same thing.
 */
export class ExportedNames {
  readonly inUse = new Set<string>();
  readonly #names = new Map<Declaration, string>();
  readonly #root: Node = { children: new Map() };
  readonly #modules = new Map<string, string>();

  constructor(declarations: readonly Declaration[]) {
    for (const declaration of declarations) if (declaration.kind !== 'annotation') this.#insert(declaration);
    for (const [name, node] of this.#root.children) {
      if (node.declaration) this.#names.set(node.declaration, claimName(name, this.inUse));
      else this.#modules.set(name, claimName(name, this.inUse));
    }
    for (const { path } of declarations) for (const part of path.slice(1)) this.inUse.add(safeName(part));
    for (const declaration of declarations) {
      if (!this.#names.has(declaration))
        this.#names.set(declaration, claimName(declaration.path.join('_'), this.inUse));
    }
  }

  #insert(declaration: Declaration): void {
    let node = this.#root;
    for (const part of declaration.path) {
      const child = node.children.get(part) ?? { children: new Map<string, Node>() };
      node.children.set(part, child);
      node = child;
    }
    node.declaration = declaration;
  }

  of(declaration: Declaration): string {
    return this.#names.get(declaration) ?? '';
  }

  #values({ children }: Node, asType: boolean): string[] {
    const end = asType ? ';' : ',';
    return indent(
      [...children].flatMap(([name, child]) => {
        const key = `${asType ? 'readonly ' : ''}${propertyName(name)}:`;
        if (child.declaration) return `${key} ${asType ? 'typeof ' : ''}${this.of(child.declaration)}${end}`;
        return [`${key} {`, ...this.#values(child, asType), `}${end}`];
      }),
    );
  }

  #types({ children }: Node): string[] {
    const taken = new Set<string>();
    return indent(
      [...children].flatMap(([written, child]) => {
        let name = safeName(written);
        while ((name !== written && children.has(name)) || taken.has(name)) name += '_';
        taken.add(name);
        if (child.declaration)
          return child.declaration.kind === 'type' ? `type ${name} = ${this.of(child.declaration)};` : [];
        const inner = this.#types(child);
        return inner.length > 0 ? [`namespace ${name} {`, ...inner, '}'] : [];
      }),
    );
  }

  /** An object for each top-level module, and a namespace of types under the same name. */
  modules(flavour: 'ts' | 'js' | 'd.ts'): string[][] {
    return [...this.#modules].flatMap(([written, name]) => {
      const node = this.#root.children.get(written) ?? this.#root;
      const value =
        flavour === 'd.ts'
          ? [`export declare const ${name}: {`, ...this.#values(node, true), '};']
          : [
              `export const ${name} = {`,
              ...this.#values(node, false),
              flavour === 'ts' ? '} as const;' : '};',
            ];
      const types = flavour === 'js' ? [] : this.#types(node);
      return types.length > 0 ? [value, [`export declare namespace ${name} {`, ...types, '}']] : [value];
    });
  }

  /** Exports each declaration under its bare name too, where nothing else in the file has that name. */
  aliases(imported: string[]): string[] {
    const declared = new Set([...imported, ...this.#names.values(), ...this.#modules.values()]);
    const candidates = new Map<string, string[]>();
    for (const [{ path, kind }, name] of this.#names) {
      const bare = path[path.length - 1];
      if (kind !== 'annotation' && (path.length === 1 || !this.#root.children.has(bare)))
        candidates.set(bare, [...(candidates.get(bare) ?? []), name]);
    }
    for (const [written, name] of this.#modules) candidates.set(written, [name]);
    const lines = [...candidates]
      .filter(
        ([bare, names]) =>
          names.length === 1 && !declared.has(bare) && isPlainName(bare) && bare !== '__esModule',
      )
      .map(([bare, [name]]) => `${name} as ${bare},`);
    return lines.length > 0 ? ['export {', ...indent(lines), '};'] : [];
  }
}
