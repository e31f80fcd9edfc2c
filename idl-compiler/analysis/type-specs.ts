import { resolve, type DynamicType, type TryConstruct } from '../../xtypes/index.js';
import { refuse, type Location } from '../diagnostics.js';
import { PRIMITIVES } from '../idl/keywords.js';
import { LIMITS } from '../limits.js';
import { spell, type Element, type Expression, type ScopedName, type TypeSpec } from '../syntax.js';
import { Annotations, compact } from './annotations.js';
import type { Context } from './context.js';
import { evaluateInteger } from './evaluate.js';
import { LeftOut } from './scope.js';

const MAX_LENGTH = 0xffffffff;
const CORBA_TYPES = /^(any|fixed|Object|ValueBase|CORBA::\w+)$/;
/** What programmers write by habit, and what IDL calls it. */
const HABITS = new Map(
  Object.entries({
    int: 'long',
    bool: 'boolean',
    byte: 'octet',
    float32: 'float',
    float64: 'double',
    uint: 'unsigned long',
  }),
);

export function namedType(name: ScopedName, { scope }: Context, builtIn?: string[]): DynamicType {
  const written = spell(name);
  if (!scope.find(name)) {
    if (CORBA_TYPES.test(written)) throw new LeftOut(`'${written}'`);
    if (!builtIn && HABITS.has(written))
      refuse(name.at, `unknown type '${written}'; did you mean '${HABITS.get(written)}'?`);
  }
  // A flag is visible outside its bitmask only as a convenience, so it hides no type.
  const outer = scope.find(name)?.kind === 'enumerator' ? scope.find(name, 'type') : undefined;
  const entry =
    outer ??
    scope.require(name, 'type', [...(builtIn ?? PRIMITIVES.keys()), 'string', 'wstring', 'sequence']);
  return entry.kind === 'type'
    ? entry.type
    : refuse(name.at, `'${written}' is not a type`, {
        at: entry.name.at,
        message: `it is this ${entry.kind}`,
      });
}

function bound(node: Expression | undefined, { scope }: Context): number {
  return node ? evaluateInteger(node, scope, 'a bound', 1, MAX_LENGTH) : 0;
}

interface ElementModel {
  element: DynamicType;
  elementTryConstruct?: TryConstruct;
  elementExternal?: boolean;
}

function element(syntax: Element, context: Context): ElementModel {
  const annotations = new Annotations(syntax, 'element', context.scope);
  return compact({
    element: resolveType(syntax.type, context),
    elementTryConstruct: annotations.tryConstruct(),
    elementExternal: annotations.flag('external'),
  });
}

export function resolveType(spec: TypeSpec, context: Context): DynamicType {
  switch (spec.kind) {
    case 'primitive':
      return { kind: spec.primitive };
    case 'string':
    case 'wstring':
      return { kind: spec.kind, bound: bound(spec.bound, context) };
    case 'sequence':
      return { kind: 'sequence', ...element(spec.element, context), bound: bound(spec.bound, context) };
    case 'array': {
      const dimensions = spec.dimensions.map((node) =>
        evaluateInteger(node, context.scope, 'an array size', 1, MAX_LENGTH),
      );
      if (dimensions.length > LIMITS.nesting)
        refuse(spec.at, `an array has at most ${LIMITS.nesting} dimensions`);
      if (dimensions.reduce((a, b) => a * b) > MAX_LENGTH)
        refuse(spec.at, `an array has at most ${MAX_LENGTH} elements`);
      return { kind: 'array', ...element(spec.element, context), dimensions };
    }
    case 'map': {
      const { element: key, elementTryConstruct: keyTryConstruct } = element(spec.key, context);
      return compact({
        kind: 'map',
        key,
        keyTryConstruct,
        ...element(spec.element, context),
        bound: bound(spec.bound, context),
      });
    }
    case 'named':
      return namedType(spec.name, context, spec.builtIn);
    case 'foreign':
      throw new LeftOut(`'${spec.spelling}'`);
  }
}

/** Refuses a type whose size is not known yet, since a value would then contain itself. */
export function requireComplete(declared: DynamicType, at: Location, context: Context, advice: string): void {
  const type = resolve(declared);
  if (type.kind === 'array' && !type.elementExternal)
    return requireComplete(type.element, at, context, advice);
  const facts = context.facts.get(type);
  if (facts?.state === 'forward' || facts?.state === 'open') {
    refuse(at, `'${facts.name.text}' is incomplete here; ${advice}`, {
      at: facts.name.at,
      message: 'it is declared here',
    });
  }
}

function depthOf(type: DynamicType, context: Context): number {
  if (type.kind === 'map') return 1 + Math.max(depthOf(type.key, context), depthOf(type.element, context));
  return 'element' in type ? 1 + depthOf(type.element, context) : (context.facts.get(type)?.depth ?? 0);
}

/** The depth of a type made of these components, which is bounded because codecs recurse over it. */
export function depthAbove(components: DynamicType[], at: Location, context: Context): number {
  const depth = 1 + components.reduce((deepest, type) => Math.max(deepest, depthOf(type, context)), 0);
  if (depth > LIMITS.nesting) context.scope.reporter.fatal(at, `types nest more than ${LIMITS.nesting} deep`);
  return depth;
}
