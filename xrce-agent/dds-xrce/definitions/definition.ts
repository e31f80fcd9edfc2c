/** What a CREATE asks for, the same whether it came as binary, XML or a reference. */
import type { GroupQos, ReaderOptions, WriterOptions } from '../../../dcps/index.js';

export type EndpointQos = WriterOptions & ReaderOptions & GroupQos;

export interface ParticipantDefinition {
  kind: 'participant';
  name: string;
  /** From a profile; it counts only if the client leaves the domain to the agent. */
  domainId?: number;
  /** The only addresses that the participant may use. */
  interfaces?: string[];
}

export interface TopicDefinition {
  kind: 'topic';
  name: string;
  typeName: string;
  keyed: boolean;
}

export interface GroupDefinition {
  kind: 'publisher' | 'subscriber';
  qos: GroupQos;
}

export interface EndpointDefinition {
  kind: 'writer' | 'reader';
  /** The object id of the topic, or its name. */
  topic: number | string;
  keyed: boolean;
  qos: EndpointQos;
}

export interface ServiceNames {
  service: string;
  requestType: string;
  replyType: string;
  requestTopic: string;
  replyTopic: string;
}

export interface ServiceDefinition extends ServiceNames {
  kind: 'requester' | 'replier';
  writerQos: EndpointQos;
  readerQos: EndpointQos;
}

export type Definition =
  ParticipantDefinition | TopicDefinition | GroupDefinition | EndpointDefinition | ServiceDefinition;

/** Those of eProsima's agent, which firmware relies on. */
export const defaultQos = {
  writer: { reliability: 'reliable', durability: 'transient-local', history: 1 },
  reader: { reliability: 'best-effort', durability: 'volatile', history: 1 },
} as const;

/** Deep enough that a burst of calls loses none. */
const SERVICE_DEPTH = 64;

export function defineService(
  kind: ServiceDefinition['kind'],
  names: Pick<ServiceNames, 'service' | 'requestType' | 'replyType'> & Partial<ServiceNames>,
  writerQos: EndpointQos,
  readerQos: EndpointQos,
): ServiceDefinition {
  return {
    kind,
    ...names,
    requestTopic: names.requestTopic || `${names.service}_Request`,
    replyTopic: names.replyTopic || `${names.service}_Reply`,
    writerQos: { ...defaultQos.writer, history: SERVICE_DEPTH, ...writerQos },
    readerQos: { ...defaultQos.reader, history: SERVICE_DEPTH, ...readerQos },
  };
}
