import {
  resolve,
  type AliasType,
  type AnnotationType,
  type DynamicType,
  type Extensibility,
  type StructType,
  type UnionType,
} from '../../xtypes/index.js';
import type { Compilation, Declaration } from '../compilation.js';
import { Refusal, refuse, type Reporter } from '../diagnostics.js';
import { spell, type Definition, type DefinitionOf, type Name } from '../syntax.js';
import { componentsOf, postOrder, referencesOf, type Nameable } from '../type-graph.js';
import { convert, describeType } from '../values.js';
import { defineStruct, defineUnion } from './aggregates.js';
import { ANY_PARAMETER, Annotations, compact, parameterValue } from './annotations.js';
import { placeOf, record, type Context } from './context.js';
import { defineBitmask, defineBitset, defineEnum } from './enumerations.js';
import { evaluateFor } from './evaluate.js';
import { applyKeyPragmas } from './key-pragmas.js';
import { checkedDefault } from './members.js';
import { LeftOut, MemberNames, refuseClash, Scope } from './scope.js';
import { depthAbove, resolveType } from './type-specs.js';

function requireScalar(type: DynamicType, name: Name, what: string): DynamicType {
  const resolved = resolve(type);
  if ('element' in resolved || 'members' in resolved || resolved.kind === 'bitset') {
    refuse(name.at, `${what} cannot be of type '${describeType(type)}'; use a primitive, string or enum`);
  }
  return type;
}

/** Resolves names and checks the rules of IDL and XTypes, turning syntax into the type model. */
class Analyzer {
  readonly #pragmas: [DefinitionOf<'keys'>, Context][] = [];

  constructor(readonly reporter: Reporter) {}

  run(definitions: Definition[], context: Context): Declaration[] {
    this.#defineAll(definitions, context);
    applyKeyPragmas(this.#pragmas, (step) => {
      try {
        this.reporter.attempt(step);
      } catch (error) {
        if (!(error instanceof LeftOut)) throw error;
      }
    });
    return this.#usable(context);
  }

  #defineAll(definitions: Definition[], context: Context): void {
    for (const definition of definitions) {
      const name =
        definition.kind === 'annotation'
          ? { ...definition.name, text: `@${definition.name.text}` }
          : definition.name;
      try {
        const isDefined = this.reporter.attempt(() => (this.#define(definition, context), true));
        if (!isDefined && !context.scope.own(name.text)) context.scope.replace(name, { kind: 'broken' });
      } catch (error) {
        if (!(error instanceof LeftOut)) throw error;
        this.reporter.warn(
          name.at,
          `'${name.text}' is left out: it uses ${error.cause}, which DDS cannot carry`,
        );
        const entry = context.scope.own(name.text);
        const facts = entry?.kind === 'type' && context.facts.get(entry.type);
        if (facts && facts.name.at === name.at) facts.state = 'dropped';
        context.scope.replace(name, { kind: 'foreign', what: 'the left-out', scope: entry?.scope });
      }
    }
  }

  #define(definition: Definition, context: Context): unknown {
    switch (definition.kind) {
      case 'module':
        return this.#module(definition, context);
      case 'interface':
      case 'foreign':
        return this.#foreign(definition, context);
      case 'broken':
        throw new Refusal();
      case 'forward':
        return this.#aggregate(definition.of, definition.name, context);
      case 'const':
        return this.#constant(definition, context);
      case 'typedef':
        return this.#typedef(definition, context);
      case 'struct':
      case 'union':
        return this.#defineAggregate(definition, context);
      case 'enum':
        return defineEnum(definition, context);
      case 'bitmask':
        return defineBitmask(definition, context);
      case 'bitset':
        return defineBitset(definition, context);
      case 'annotation':
        return this.#annotation(definition, context);
      case 'keys':
        return this.#pragmas.push([definition, context]);
    }
  }

  #module(syntax: DefinitionOf<'module'>, context: Context): void {
    const earlier = context.scope.own(syntax.name.text);
    const scope = earlier?.kind === 'module' ? earlier.scope : context.scope.child(syntax.name.text);
    if (earlier?.kind !== 'module') context.scope.declare(syntax.name, { kind: 'module', scope });
    const annotations = new Annotations(syntax, 'module', context.scope);
    const autoidHash = annotations.autoidHash() ?? context.autoidHash;
    const nested = annotations.flag('default_nested') ?? annotations.flag('nested') ?? context.nested;
    this.#defineAll(syntax.definitions, { ...context, scope, autoidHash, nested });
  }

  #foreign(syntax: DefinitionOf<'interface' | 'foreign'>, context: Context): void {
    const { name, what } = syntax;
    const isForward = syntax.kind === 'foreign' && syntax.isForward;
    if (isForward && context.scope.own(name.text)?.kind === 'foreign') return;
    const scope = context.scope.child(name.text);
    context.scope.declare(name, { kind: 'foreign', what, isForward, scope });
    if (!isForward)
      this.reporter.warn(
        name.at,
        `${what} '${context.scope.qualify(name)}' is left out: DDS carries data types only`,
      );
    if (syntax.kind === 'foreign') return;
    for (const base of syntax.bases) {
      const inherited = context.scope.find(base)?.scope;
      if (!inherited) this.reporter.warn(base.at, `unknown interface '${spell(base)}'`);
      else scope.borrow(inherited);
    }
    this.#defineAll(syntax.definitions, { ...context, scope });
  }

  #constant(syntax: DefinitionOf<'const'>, context: Context): void {
    const { scope } = context;
    const type = requireScalar(resolveType(syntax.type, context), syntax.name, 'a constant');
    const evaluated = evaluateFor(syntax.value, scope, type);
    const value = convert(evaluated, type, syntax.value.at);
    const { doc } = new Annotations(syntax, 'constant', scope).described();
    const isFloat = resolve(type).kind.startsWith('float');
    scope.declare(syntax.name, {
      kind: 'constant',
      type,
      value: isFloat ? { kind: 'float', value: Number(value) } : evaluated,
    });
    context.declarations.push({ kind: 'constant', type, value, doc, ...placeOf(syntax.name, context) });
  }

  #typedef(syntax: DefinitionOf<'typedef'>, context: Context): void {
    const { scope, facts } = context;
    const { name } = syntax;
    const annotations = new Annotations(syntax, 'typedef', scope);
    const target = resolveType(syntax.type, context);
    const type: AliasType = { kind: 'alias', name: scope.qualify(name), target, ...annotations.described() };
    const earlier = scope.own(name.text);
    // ROS 2 repeats typedefs such as `double__9`. Each file keeps its own, so its code does not depend on what came before.
    const isRepeat =
      name.text.includes('__') &&
      earlier?.kind === 'type' &&
      earlier.type.kind === 'alias' &&
      isSameType(earlier.type.target, target);
    if (isRepeat && earlier.name.at.source.owner === name.at.source.owner) return;
    const own = {
      default: checkedDefault(annotations, target),
      external: annotations.flag('external'),
      tryConstruct: annotations.tryConstruct(),
    };
    if (isRepeat) scope.replace(name, { kind: 'type', type });
    else scope.declare(name, { kind: 'type', type });
    const passesOn = { ...facts.get(target)?.passesOn, ...compact(own) };
    record(
      type,
      { name, state: 'defined', depth: depthAbove([target], name.at, context), passesOn },
      context,
    );
  }

  /** The struct or union of this name: the one declared before, or a new empty one. */
  #aggregate(kind: 'struct' | 'union', name: Name, context: Context): StructType | UnionType {
    const { scope } = context;
    const earlier = scope.own(name.text);
    if (earlier?.kind === 'type' && earlier.type.kind === kind) return earlier.type;
    const common = { name: scope.qualify(name), extensibility: context.defaultExtensibility, members: [] };
    const type: StructType | UnionType =
      kind === 'struct' ? { kind, ...common } : { kind, ...common, discriminator: { kind: 'int32' } };
    scope.declare(name, { kind: 'type', type, scope: scope.child(name.text) });
    context.facts.set(type, { name, state: 'forward', depth: 0 });
    return type;
  }

  #defineAggregate(syntax: DefinitionOf<'struct' | 'union'>, context: Context): void {
    const { name } = syntax;
    const type = this.#aggregate(syntax.kind, name, context);
    const earlier = context.facts.get(type);
    if (earlier && earlier.state !== 'forward') refuseClash(name, earlier.name);
    const scope = context.scope.child(name.text);
    // ROS 2 lets a message use its constants by their bare names.
    const constants = context.scope.own(`${name.text}_Constants`);
    if (constants?.kind === 'module') scope.borrow(constants.scope);
    context.scope.replace(name, { kind: 'type', type, scope });
    context.facts.set(type, { name, state: 'open', depth: 0 });
    const own = new Annotations(syntax, syntax.kind, context.scope);
    const inner = { ...context, scope };
    const members = this.reporter.attempt(() => {
      Object.assign(
        type,
        compact({
          extensibility: own.extensibility(),
          nested: own.nested() ?? context.nested,
          dataRepresentation: own.dataRepresentation(),
          autoidHash: own.autoidHash() ?? context.autoidHash,
          ...own.described(),
        }),
      );
      this.#defineAll(syntax.definitions, inner);
      return syntax.kind === 'struct'
        ? defineStruct(type as StructType, syntax, own, inner)
        : defineUnion(type as UnionType, syntax, inner);
    });
    record(
      type,
      { name, state: 'defined', depth: depthAbove(componentsOf(type), name.at, context), members },
      context,
    );
  }

  #annotation(syntax: DefinitionOf<'annotation'>, context: Context): void {
    const { name } = syntax;
    // What it declares is named as if in a module, so that types in generated code can refer to it.
    const inner = { ...context, scope: context.scope.child(name.text) };
    this.#defineAll(syntax.definitions, inner);
    const names = new MemberNames();
    const parameters = syntax.parameters.map((parameter) => {
      names.add(parameter.name);
      const isAny = parameter.type.kind === 'named' && spell(parameter.type.name) === 'any';
      const type = isAny
        ? ANY_PARAMETER
        : requireScalar(resolveType(parameter.type, inner), parameter.name, 'a parameter');
      return compact({
        name: parameter.name.text,
        type,
        default: parameter.default && parameterValue(parameter.default, inner.scope, type),
      });
    });
    const { doc } = new Annotations(syntax, 'annotation', context.scope).described();
    const type: AnnotationType = compact({
      kind: 'annotation',
      name: context.scope.qualify(name),
      parameters,
      doc,
    });
    context.scope.declare(
      { ...name, text: `@${name.text}` },
      { kind: 'annotation', type, scope: inner.scope },
    );
    context.declarations.push({ kind: 'annotation', type, ...placeOf(name, context) });
  }

  /** The declarations, less those that reach a forward-declared type which was left out later. */
  #usable({ declarations, facts }: Context): Declaration[] {
    const users = new Map<Nameable | DynamicType, Nameable[]>();
    for (const declaration of declarations) {
      if (declaration.kind !== 'type' && declaration.kind !== 'annotation') continue;
      for (const used of referencesOf(declaration.type))
        (users.get(used) ?? users.set(used, []).get(used))?.push(declaration.type);
    }
    for (const [type, { name, state }] of facts) {
      const message = `'${name.text}' is declared but never defined`;
      if (state === 'forward' && users.has(type)) this.reporter.error(name.at, message);
      else if (state === 'forward') this.reporter.warn(name.at, message);
    }
    const dropped = [...facts].filter(([, { state }]) => state === 'dropped').map(([type]) => type);
    const lost = new Set(postOrder<Nameable | DynamicType>(dropped, (type) => users.get(type) ?? []));
    for (const [type, { name, state }] of facts) {
      if (lost.has(type) && state === 'defined')
        this.reporter.warn(name.at, `'${name.text}' is left out: it uses a type that is left out`);
    }
    return declarations.filter((declaration) => declaration.kind !== 'type' || !lost.has(declaration.type));
  }
}

/** Named types are the same by identity, and the others by their shape. */
function isSameType(a: DynamicType, b: DynamicType): boolean {
  const shape = (type: DynamicType): string =>
    JSON.stringify(type, (_, part: unknown) => (part as Partial<AliasType> | undefined)?.name ?? part);
  return shape(a) === shape(b);
}

/** Throws an IdlError if this or any earlier stage reported errors. */
export function analyze(
  definitions: Definition[],
  reporter: Reporter,
  defaultExtensibility: Extensibility = 'appendable',
): Compilation {
  const context: Context = {
    scope: new Scope(reporter),
    defaultExtensibility,
    autoidHash: false,
    nested: false,
    facts: new Map(),
    declarations: [],
  };
  const declarations = new Analyzer(reporter).run(definitions, context);
  return { declarations, warnings: reporter.finish() };
}
