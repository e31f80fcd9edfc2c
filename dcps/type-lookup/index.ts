export type { TypeLookupOptions } from './remote-types.js';
export { TypeLookup, type LocalEndpointType, type TypeVerdict } from './type-lookup.js';
