export * from './public.js';
export { standardRosMessage, standardRosMessageNames } from './ros/standard-messages.js';
