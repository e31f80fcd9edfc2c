/** `starling-dds/ros2`: a ROS 2 node with no ROS installation. */
export { Node, type NodeOptions } from './node.js';
export { Context, type ContextOptions } from './context.js';
export { RosError } from './errors.js';
export { qosProfiles, type QosChoice, type RosQos } from './qos.js';
export type { LogLevel, NodeLogger } from './logger.js';

export { Interfaces } from './interfaces/library.js';
export type { StandardActions, StandardMessages, StandardServices } from './interfaces/standard-types.js';
export type {
  ActionType,
  FeedbackOf,
  GoalOf,
  Message,
  MessageInit,
  MessageType,
  RequestOf,
  ResponseOf,
  ResultOf,
  ServiceType,
} from './interfaces/typing.js';

export type { Publisher } from './topics/publisher.js';
export type { MessageCallback, Subscription } from './topics/subscription.js';
export type { Client } from './services/client.js';
export type { RequestInfo, Service, ServiceHandler, ServiceOptions } from './services/service.js';
export {
  GoalRejectedError,
  type ActionClient,
  type ClientGoal,
  type GoalOutcome,
  type SendGoalOptions,
} from './actions/action-client.js';
export type { ActionServer, ActionServerOptions, GoalExecutor, ServerGoal } from './actions/action-server.js';
export type { GoalStatus } from './actions/protocol.js';
export type { ParameterClient } from './parameters/parameter-client.js';
export type { Parameter, ParameterOptions, Parameters, ParameterValidator } from './parameters/parameters.js';
export type { ParameterType, ParameterValue } from './parameters/value.js';

export type { Graph, GraphEndpoint, GraphName, GraphNode } from './graph/graph.js';
