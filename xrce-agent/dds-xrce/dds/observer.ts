import type { DomainParticipant, Guid } from '../../../dcps/index.js';

/** A participant that a client created. All those of one domain share `dds`. */
export interface ObservedParticipant {
  readonly clientKey: number;
  /** As the client gave it; for micro-ROS, the node's name. */
  readonly name: string;
  readonly dds: DomainParticipant;
}

/** Follows what clients create and delete in DDS. An endpoint is a writer or a reader, a service's too. */
export interface AgentObserver {
  onParticipantCreated?(participant: ObservedParticipant): void;
  /** Called after its endpoints are deleted, and before `dds` closes. */
  onParticipantDeleted?(participant: ObservedParticipant): void;
  onEndpointCreated?(participant: ObservedParticipant, endpoint: Guid): void;
  onEndpointDeleted?(participant: ObservedParticipant, endpoint: Guid): void;
}
