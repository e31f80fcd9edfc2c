export { canonicalOrigin } from './access.js';
export { Gateway, type GatewayOptions } from './gateway.js';
export { resolveLimits, type GatewayLimits } from './limits.js';
export { packageFiles, type Site } from './site.js';
