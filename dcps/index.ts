export * from './public.js';
export type { Clock, Environment, Timer } from '../rtps/index.js';
export { SEQUENCE_NUMBER_UNKNOWN } from './core/inline-qos.js';
export { checkFilterSyntax, compileFilter, type Filter } from './filter/index.js';
export { partitionsMatch } from './qos/partition.js';
