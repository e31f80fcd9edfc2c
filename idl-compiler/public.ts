/** `starling-dds/idl`: types from IDL, ROS 2 and XML definitions at run time, and IDL from types. */
export type { ConstantValue, LoadOptions } from './compilation.js';
export { IdlError, type Diagnostic } from './diagnostics.js';
export { loadIdl, parseIdl, parseRos, parseXml } from './load.js';
export { printIdl } from './print/print-idl.js';
export type { RosOptions } from './ros/front-end.js';
export type { TypeLibrary } from './type-library.js';
