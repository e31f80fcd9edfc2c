export { checkTypeLookupOptions, type TypeLookupOptions } from './options.js';
export { TypeLookup, type LocalEndpointType, type TypeVerdict } from './type-lookup.js';
export { dialectOf, hasStandardTypeInformation } from './peers.js';
