export * from './public.js';
export type { Clock, Environment, Timer } from '../rtps/index.js';
export { SEQUENCE_NUMBER_UNKNOWN } from './core/inline-qos.js';
export { compileFilter, type Filter } from './filter/index.js';
export { partitionsMatch } from './qos/partition.js';
export { partitionMatching, writerQosServing } from './qos/adapt.js';
export { decodePolicies, encodePolicies, nodeEnvironment } from '../rtps/index.js';
export { RESOLVED } from './core/dispatcher.js';
