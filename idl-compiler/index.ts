export * from './public.js';
export { packageName } from './ros/packages.js';
export { standardRosMessage, standardRosMessageNames } from './ros/standard-messages.js';
export { generateCode, type Generated } from './typescript/generate.js';
export { staleFiles, writeFiles } from './typescript/output-directory.js';
