import type { Declaration } from '../compilation.js';
import { postOrder, referencesOf, type Nameable } from '../type-graph.js';
import { BuilderCalls } from './builder-calls.js';
import type { ExportedNames } from './exported-names.js';
import type { References } from './references.js';
import { Code, docComment, indent, literal } from './syntax.js';
import { ValueTypes } from './value-types.js';

export type Flavour = 'ts' | 'js' | 'd.ts';

/** Writes the declarations of one output file. */
export class ModuleWriter {
  readonly #types: ValueTypes;
  readonly #calls: BuilderCalls;
  /** The types of this file that cannot be inspected yet when the line being written runs. */
  readonly #unready = new Set<Nameable>();

  constructor(
    readonly flavour: Flavour,
    readonly names: ExportedNames,
    readonly references: References,
  ) {
    this.#types = new ValueTypes(references);
    this.#calls = new BuilderCalls(references);
  }

  /** Paragraphs of code. */
  write(declarations: readonly Declaration[]): string[][] {
    const byType = new Map<Nameable, Declaration>();
    for (const declaration of declarations) {
      if (declaration.kind === 'type' || declaration.kind === 'annotation')
        byType.set(declaration.type, declaration);
    }
    for (const type of byType.keys()) this.#unready.add(type);
    // Only members can be built late, so a typedef of a forward-declared struct moves behind it.
    const ordered = postOrder(declarations, (declaration) => {
      if (declaration.kind !== 'type') return [];
      const { type } = declaration;
      return referencesOf('members' in type ? { ...type, members: [] } : type).flatMap(
        (used) => byType.get(used) ?? [],
      );
    });
    const body = [
      ...ordered.flatMap((item) => this.#declaration(item)),
      ...this.names.modules(this.flavour),
      this.names.aliases(this.references.importedNames()),
    ];
    return [this.references.imports(), ...body];
  }

  #declaration(declaration: Declaration): string[][] {
    const name = this.names.of(declaration);
    const { references } = this;
    switch (declaration.kind) {
      case 'constant': {
        const value = literal(declaration.value);
        const type = /^-?(Infinity|NaN|0)$/.test(value) && value !== '0' ? 'number' : value;
        return [
          [
            ...docComment(declaration.doc),
            this.flavour === 'd.ts'
              ? `export declare const ${name}: ${type};`
              : `export const ${name} = ${value};`,
          ],
        ];
      }
      case 'group': {
        const prefix = this.flavour === 'd.ts' ? 'typeof ' : '';
        const parts = literal(
          Object.fromEntries(
            Object.entries(declaration.parts).map(([key, type]) => [
              key,
              new Code(prefix + references.value(type)),
            ]),
          ),
        );
        return [
          [
            this.flavour === 'd.ts'
              ? `export declare const ${name}: ${parts};`
              : `export const ${name} = ${parts};`,
          ],
        ];
      }
      case 'annotation': {
        const type = (): string => references.library('AnnotationType');
        return [
          [
            ...docComment(declaration.type.doc),
            ...this.#constant(name, type, () => this.#define(declaration.type)),
          ],
        ];
      }
      case 'type': {
        const type = (): string =>
          `${references.library('TypeSupport')}<${name}, ${references.library('Input')}<${name}>>`;
        const value = (): string =>
          [
            `${references.library('typeSupport')}(`,
            ...indent(`${this.#define(declaration.type)},`.split('\n')),
            ')',
          ].join('\n');
        const support = this.#constant(name, type, value);
        return this.flavour === 'js'
          ? [[...docComment(declaration.type.doc), ...support]]
          : [this.#types.declare(declaration.type, name), support];
      }
    }
  }

  /** The parts are functions because asking for a name imports it. */
  #constant(name: string, type: () => string, value: () => string): string[] {
    if (this.flavour === 'd.ts') return [`export declare const ${name}: ${type()};`];
    return [`export const ${name}${this.flavour === 'ts' ? `: ${type()}` : ''} = ${value()};`];
  }

  #define(type: Nameable): string {
    const isLazy = referencesOf(type).some((used) => this.#unready.has(used));
    if (!isLazy) this.#unready.delete(type);
    return this.#calls.define(type, isLazy);
  }
}
