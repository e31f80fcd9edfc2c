/** The `starling-dds/browser` entry point, which needs nothing of Node.js. docs/gateway.md is its manual. */
export type { ConnectionState, ConnectOptions, Socket } from './channel.js';
export {
  connect,
  GatewayClient,
  type Listeners,
  type Reader,
  type Subscription,
  type Writer,
} from './client.js';
export {
  ErrorCode,
  GatewayError,
  type EndpointOptions,
  type EndpointStatus,
  type GatewayInfo,
  type GetOptions,
  type Json,
  type Network,
  type NetworkEndpoint,
  type NetworkPair,
  type NetworkParticipant,
  type PutOptions,
  type Qos,
  type ReaderOptions,
  type ResourceInfo,
  type Sample,
  type SampleInfo,
  type SubscribeOptions,
} from './protocol.js';
