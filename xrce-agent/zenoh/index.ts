export { ZenohBroker, zenohFramings, type ZenohBrokerOptions, type ZenohReport } from './broker/broker.js';
export { zenohLimitNames, type ZenohCounter, type ZenohLimits } from './broker/settings.js';
export type { Property as ZenohProperty } from './wire/messages.js';
export { ZenohClient } from './client/client.js';
export type { ZenohPublisher, ZenohSample, ZenohSubscriber } from './client/entities.js';
export type { ZenohScoutOptions } from './client/locator.js';
export {
  ZenohError,
  type ZenohClientOptions,
  type ZenohResourceOptions,
  type ZenohSubscribeOptions,
} from './client/options.js';
