export type { DurabilityOptions } from './options.js';
export { DurabilityService, type KeptTopic } from './service.js';
export { StoreError, type StoreErrorCode } from './store/store-error.js';
