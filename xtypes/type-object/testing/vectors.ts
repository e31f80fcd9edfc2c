import { readFileSync } from 'node:fs';
import { TypeAssembler, byId } from '../type-assembler.js';
import { typeObjectsOf } from '../type-objects.js';

export function vectorText(name: string): string {
  return readFileSync(new URL(`../../../xtypes/fixtures/vectors/${name}`, import.meta.url), 'utf8');
}

export function vectorLines(name: string) {
  return vectorText(name)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** The type as a peer would have it after fetching its TypeObjects. */
export function asFetched(type, equivalence = 'complete', dialect = 'standard') {
  const objects = typeObjectsOf(type, equivalence, dialect);
  return new TypeAssembler(objects[0].id).add(byId(objects));
}
