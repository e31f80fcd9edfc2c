export * from './contract.js';
export type * from './environment.js';
export * from './policies.js';
