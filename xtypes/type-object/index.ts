export { explainUnassignable } from './assignability.js';
export { TypeObjectError } from './errors.js';
export type { Dialect } from './kinds.js';
export { byId, referencesOf, TypeAssembler } from './type-assembler.js';
export { keyOf, readTypeId, writeTypeId, type TypeId } from './type-id.js';
export {
  isDescribable,
  readTypeInformation,
  typeInformationOf,
  writeTypeIdWithSize,
  type TypeInformation,
} from './type-information.js';
export { typeIdsOf, typeObjectsOf, type TypeObject } from './type-objects.js';
export * as xcdr2 from './xcdr2.js';
