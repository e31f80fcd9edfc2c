export * from './contract.js';
export type * from './environment.js';
export * from './policies.js';
export { createRtpsParticipant } from './participant.js';
export { nodeEnvironment } from './transport/node-environment.js';
export { OptionError } from './transport/settings.js';
export { implementationOf, shareDiscovery, vendorName, type Implementation } from './vendors.js';
export { decodePolicies, encodePolicies } from './discovery/policy-list.js';
export { addressBytes, isLoopback, isMulticast, withoutScope } from './messages/ip-address.js';
