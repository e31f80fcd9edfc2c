export * from './public.js';
export { defaultLimits as defaultAgentLimits, DISCOVERY_PORT } from './dds-xrce/index.js';
