import { TypeAssembler, byId } from '../type-assembler.js';
import { typeObjectsOf } from '../type-objects.js';

/** The type as a peer would have it after fetching its TypeObjects. */
export function asFetched(type, equivalence = 'complete', dialect = 'standard') {
  const objects = typeObjectsOf(type, equivalence, dialect);
  return new TypeAssembler(objects[0].id).add(byId(objects));
}
