/** What is normal for well-known applications, and would look like a fault elsewhere. */
import { implementationOf, type EndpointData } from '../../rtps/index.js';
import { isService, SELECTIONS } from '../domain/service-mark.js';

/** Marks the readers with which a diagnosis listens, so that another diagnosis passes over them. */
export const PROBE_PROPERTY = { name: 'starling.probe', value: '1' };

/** Marks a reader that exists only because a writer does, and so says nothing new about its topic. */
export const FOLLOWER = { name: 'starling.follower', value: '1' };

const ROS_EVENTS =
  /^(ros_discovery_info|rt\/rosout|rt\/parameter_events)$|^rt\/.*\/(_action\/\w+|_service_event|transition_event)$/;
const ROS_REQUEST = /^rq\/.*Request$/;
const ROS_REPLY = /^rr\/.*Reply$/;
/** Cyclone's ddsperf creates the endpoints of all its modes, and uses those of one. */
const DDSPERF = /^DDSPerf(CPUStats|[RU](Data|Ping|Pong)\w+)$/;

export function isProbe({ properties }: EndpointData): boolean {
  return properties?.some(({ name }) => name === PROBE_PROPERTY.name) ?? false;
}

/** Whether the topic carries samples only when something happens. */
export function isOccasional(topic: string): boolean {
  return [ROS_EVENTS, ROS_REQUEST, ROS_REPLY, DDSPERF].some((pattern) => pattern.test(topic));
}

/** Whether endpoints of this side are expected without any of the other. A service's client is not. */
export function mayStandAlone(topic: string, side: EndpointData['side']): boolean {
  return isOccasional(topic) && !(side === 'writer' && ROS_REQUEST.test(topic));
}

/** ddsperf reads its pongs in a partition named after its participant. */
export function hasPrivatePartitions(topic: string): boolean {
  return DDSPERF.test(topic) && topic.includes('Pong');
}

/** Subscriptions that adapt keep a reader for each kind of writer, and need only one of them to match. */
export function isAdaptive({ side, participant, properties }: EndpointData): boolean {
  if (side !== 'reader' || implementationOf(participant) !== 'starling') return false;
  return participant.name === 'starling sub' || (properties ?? []).some(({ name }) => name === FOLLOWER.name);
}

/** ROS 2 announces the hash of a message's definition in USER_DATA, from Iron on. */
export function rosTypeHash({ qos }: EndpointData): string | undefined {
  return /typehash=(RIHS01_[0-9a-f]{64});/.exec(Buffer.from(qos.userData).toString('latin1'))?.[1];
}

/** Starling's own readers that no application waits on: those of a durability service, and announced selections. */
export function isBookkeeping(endpoint: EndpointData): boolean {
  return endpoint.side === 'reader' && (isService(endpoint) || endpoint.topicName === SELECTIONS.topicName);
}
