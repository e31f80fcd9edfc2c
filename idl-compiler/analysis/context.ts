import type { DynamicType, Extensibility, NamedType } from '../../xtypes/index.js';
import type { Declaration } from '../compilation.js';
import type { Name } from '../syntax.js';
import type { Scope } from './scope.js';

/** What the analysis knows of a named type beyond its model. */
export interface Facts {
  /** Where it was declared. */
  name: Name;
  state: 'forward' | 'open' | 'defined' | 'dropped';
  /** How many types lie within one another in it. */
  depth: number;
  /** Where each member was declared. */
  members?: Name[];
  /** What a typedef's annotations pass on to the members of its type. */
  passesOn?: { default?: unknown; external?: boolean; tryConstruct?: 'discard' | 'use-default' | 'trim' };
}

/** The surroundings of a definition. */
export interface Context {
  scope: Scope;
  defaultExtensibility: Extensibility;
  autoidHash: boolean;
  nested: boolean;
  facts: Map<DynamicType, Facts>;
  declarations: Declaration[];
}

/** Where a declaration belongs. */
export function placeOf(name: Name, { scope }: Context): Pick<Declaration, 'path' | 'file'> {
  return { path: [...scope.path, name.text], file: name.at.source.owner };
}

export function record(type: NamedType, facts: Facts, context: Context): void {
  context.facts.set(type, facts);
  context.declarations.push({ kind: 'type', type, ...placeOf(facts.name, context) });
}
