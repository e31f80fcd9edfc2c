import { resolve, type DynamicType, type TypeSupport } from '../../xtypes/index.js';
import { componentsOf, namedParts, postOrder, referencesOf, type Nameable } from '../type-graph.js';
import { DefinitionPrinter } from './definitions.js';
import { identifier, pathOf, spellDeclaration, spellType, type TypeSpeller } from './spelling.js';

function keyOf(type: Nameable): string {
  return (type.kind === 'annotation' ? '@' : '') + type.name;
}

function isAggregate(type: Nameable): boolean {
  return type.kind === 'struct' || type.kind === 'union';
}

/** The structs and unions that a type holds in place, and that must therefore be defined before it. */
function heldInPlace(type: Nameable): Nameable[] {
  if (!('members' in type)) return [];
  const indirect = type.members.filter(
    (member) => member.external || ('optional' in member && member.optional),
  );
  const direct = componentsOf({
    ...type,
    members: type.members.filter((member) => !indirect.includes(member)),
  } as Nameable);
  return direct.flatMap((component) => {
    let inner = resolve(component);
    while (inner.kind === 'array') inner = resolve(inner.element);
    return 'members' in inner ? [inner] : [];
  });
}

/** Dependencies first; in a cycle, only the references that a forward declaration allows point ahead. */
function definitionOrder(roots: Nameable[]): Nameable[] {
  const preferred = postOrder(roots, referencesOf);
  const required = (type: Nameable): Nameable[] => [
    ...referencesOf(type).filter((used) => !isAggregate(used)),
    ...heldInPlace(type),
  ];
  return [...new Map(postOrder(preferred, required).map((type) => [keyOf(type), type])).values()];
}

/** Writes definitions, opening and closing modules between them. */
class IdlWriter implements TypeSpeller {
  readonly #lines: string[] = [];
  readonly #declared = new Set<string>();
  /** Every qualified name in the output, modules included, to see when a short name would be shadowed. */
  readonly #names = new Set<string>();
  readonly #open: string[] = [];
  #scope: string[] = [];
  #hoisted = 0;

  constructor(readonly types: Nameable[]) {
    for (const type of types) {
      const path = pathOf(type.name);
      path.forEach((_, index) => this.#names.add(path.slice(0, index + 1).join('::')));
      if (type.kind === 'enum')
        for (const { name } of type.enumerators) this.#names.add(path.with(-1, identifier(name)).join('::'));
    }
  }

  readonly refer = (path: string[]): string => {
    const scope = this.#scope;
    if (path.slice(0, -1).join('::') === scope.join('::')) return path[path.length - 1];
    const isShadowed = scope.some((_, index) =>
      this.#names.has([...scope.slice(0, index + 1), path[0]].join('::')),
    );
    return (isShadowed ? '::' : '') + path.join('::');
  };

  hoist(array: DynamicType): string {
    const name = `array__${++this.#hoisted}`;
    this.#write(this.#scope, [`typedef ${spellDeclaration(name, array, this)};`]);
    return name;
  }

  text(root: DynamicType): string {
    const printer = new DefinitionPrinter(this);
    for (const type of this.types) {
      for (const used of referencesOf(type)) {
        if (this.#declared.has(keyOf(used))) continue;
        this.#declared.add(keyOf(used));
        const path = pathOf(used.name);
        this.#write(path.slice(0, -1), [`${used.kind} ${path.at(-1)};`]);
      }
      this.#declared.add(keyOf(type));
      this.#scope = pathOf(type.name).slice(0, -1);
      this.#write(this.#scope, printer.print(type));
    }
    this.#scope = [];
    this.#write([], 'name' in root ? [] : [spellType(root, this)]);
    return `${this.#lines.join('\n')}\n`;
  }

  #write(scope: string[], lines: string[]): void {
    const push = (line: string): number => this.#lines.push('  '.repeat(this.#open.length) + line);
    while (this.#open.some((name, index) => name !== scope[index])) {
      this.#open.pop();
      push('};');
    }
    if (this.#lines.length > 0 && lines.length > 0) this.#lines.push('');
    for (const name of scope.slice(this.#open.length)) {
      push(`module ${name} {`);
      this.#open.push(name);
    }
    for (const line of lines) push(line);
  }
}

/** The IDL of a type and of all that it depends on, which compiles back to the same type. */
export function printIdl(type: DynamicType | TypeSupport<unknown, never>): string {
  const root = 'kind' in type ? type : type.type;
  return new IdlWriter(definitionOrder(namedParts(root))).text(root);
}
