export * from './model.js';
export type * from './sample-codec.js';
export type * from './type-support.js';
