/** What sessions need from DDS. Methods that create throw an `XrceError` to refuse. */
import type { EndpointQos, ServiceDefinition, TopicDefinition } from '../definitions/definition.js';

/** The client that entities belong to. */
export interface Owner {
  readonly clientKey: number;
  /** Whether it passes its samples to its own readers by itself. */
  readonly deliversLocally: boolean;
  /** Logs what may happen to every sample. */
  warn(subject: string, text: string): void;
}

/** The payloads of DATA that wait for a client. */
export interface SampleSource {
  readonly topicName: string;
  /** Called when one was added. */
  onAvailable: (() => void) | undefined;
  peek(): Uint8Array | undefined;
  shift(): void;
}

/** A writer, reader, requester or replier. */
export interface Endpoint {
  readonly samples?: SampleSource;
  /** Takes the body of a WRITE_DATA. If DDS has no room, the promise tells when it has; it never rejects. */
  write?(body: Buffer, littleEndian: boolean, request: number): Promise<void> | undefined;
  close(): void;
}

export interface MiddlewareParticipant {
  createWriter(topic: TopicDefinition, qos: EndpointQos): Endpoint;
  createReader(topic: TopicDefinition, qos: EndpointQos): Endpoint;
  createService(service: ServiceDefinition): Endpoint;
  close(): void;
}

export interface ParticipantRequest {
  name: string;
  domainId: number;
  interfaces: string[] | undefined;
}

export interface Middleware {
  /** Gives a promise only when the domain has yet to be joined. */
  createParticipant(
    request: ParticipantRequest,
    owner: Owner,
  ): MiddlewareParticipant | Promise<MiddlewareParticipant>;
}
