export { XrceAgent, type AgentOptions, type ClientSummary } from './agent.js';
export {
  XrceParticipant,
  type XrceObjectHandle,
  type XrceRequester,
  type XrceTopic,
  type XrceWriter,
} from './client/client-participant.js';
export { XrceClient, type XrceClientOptions } from './client/client.js';
export type { XrceQos, XrceService } from './client/creation.js';
export type { AgentObserver, ObservedParticipant } from './dds/observer.js';
export type { TypeSource } from './dds/topic-catalogue.js';
export { DISCOVERY_PORT, type AgentDiscoveryOptions } from './discovery.js';
export { defaultLimits, type AgentLimits } from './sessions/limits.js';
export type { LogSink } from './sessions/log.js';
export { XrceError } from './wire/errors.js';
export type { DeliveryControl } from './wire/read-data.js';
