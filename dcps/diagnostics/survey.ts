/** What is on a domain, as plain data. */
import {
  isLoopback,
  isMulticast,
  vendorName,
  type ContentFilterProperty,
  type EndpointData,
  type EndpointPolicies,
  type Guid,
  type Locator,
  type ParticipantData,
} from '../../rtps/index.js';
import type { DomainParticipant } from '../domain/participant.js';
import { isProbe } from './conventions.js';

export interface ParticipantSummary {
  guid: Guid;
  vendor: string;
  vendorId: number;
  version?: string;
  name?: string;
  host?: string;
  process?: string;
  pid?: number;
  /** Where it is reached, as `address:port`. */
  addresses: string[];
  discoveryAddresses: string[];
  leaseDuration: number;
  userData: Uint8Array;
}

export interface EndpointSummary {
  guid: Guid;
  side: EndpointData['side'];
  participant: Guid;
  topic: string;
  type: string;
  keyed: boolean;
  qos: EndpointPolicies;
  filter?: Pick<ContentFilterProperty, 'expression' | 'parameters'>;
}

export interface TopicSummary {
  name: string;
  types: string[];
  writers: EndpointSummary[];
  readers: EndpointSummary[];
}

export interface Survey {
  domainId: number;
  participants: ParticipantSummary[];
  topics: TopicSummary[];
}

/** As Cyclone DDS, Fast DDS and Connext name them. */
const PROPERTIES = {
  host: ['__Hostname', 'fastdds.physical_data.host', 'dds.sys_info.hostname'],
  process: ['__ProcessName', 'dds.sys_info.executable_filepath'],
  pid: ['__Pid', 'fastdds.physical_data.process', 'dds.sys_info.process_id'],
};

export function showLocator({ kind, address, port }: Locator): string {
  return `${kind === 'udp6' ? `[${address}]` : address}:${port}`;
}

/** Leaves out shared memory, and the group that OpenDDS lists among its unicast locators. */
export function udpOnly(locators: Locator[]): Locator[] {
  return locators.filter(({ kind, address }) => kind !== 'other' && !isMulticast(address));
}

/** OpenDDS's default locator is a dummy on loopback, since each of its endpoints has its own. */
export function locatorsOf({ defaultUnicast, metatrafficUnicast }: ParticipantData): Locator[] {
  const lists = [defaultUnicast, metatrafficUnicast].map(udpOnly);
  return lists.find((list) => list.some(({ address }) => !isLoopback(address))) ?? lists[0];
}

export function summarizeParticipant(data: ParticipantData): ParticipantSummary {
  const property = (names: string[]): string | undefined =>
    data.properties.find(({ name }) => names.includes(name))?.value || undefined;
  return {
    guid: data.guid,
    vendor: vendorName(data),
    vendorId: data.vendorId,
    version: data.productVersion,
    name: data.name || undefined,
    host: property(PROPERTIES.host)?.replace(/:\d+$/, ''),
    process: property(PROPERTIES.process),
    pid: Number(property(PROPERTIES.pid)) || undefined,
    addresses: locatorsOf(data).map(showLocator),
    discoveryAddresses: udpOnly(data.metatrafficUnicast).map(showLocator),
    leaseDuration: data.leaseDuration,
    userData: data.userData,
  };
}

function summarizeEndpoint(endpoint: EndpointData): EndpointSummary {
  const { guid, side, participant, topicName, typeName, keyed, qos, contentFilter } = endpoint;
  const filter = contentFilter && {
    expression: contentFilter.expression,
    parameters: contentFilter.parameters,
  };
  return { guid, side, participant: participant.guid, topic: topicName, type: typeName, keyed, qos, filter };
}

/** The endpoints of others, by topic in alphabetical order. */
export function remoteTopics(
  { discovery }: DomainParticipant,
  hidden?: (endpoint: EndpointData) => boolean,
): Map<string, EndpointData[]> {
  const topics = new Map<string, EndpointData[]>();
  for (const endpoint of discovery.endpoints()) {
    if (discovery.isLocal(endpoint) || isProbe(endpoint) || hidden?.(endpoint)) continue;
    const endpoints = topics.get(endpoint.topicName) ?? [];
    topics.set(endpoint.topicName, endpoints);
    endpoints.push(endpoint);
  }
  return new Map([...topics].sort(([a], [b]) => a.localeCompare(b, 'en')));
}

/** Everything but the participant that looks. Given a topic, only that and those who use it. */
export function survey(participant: DomainParticipant, only?: string): Survey {
  const chosen = [...remoteTopics(participant)].filter(([name]) => name === (only ?? name));
  const topics = chosen.map(([name, endpoints]) => {
    const summaries = endpoints.map(summarizeEndpoint).sort(byGuid);
    return {
      name,
      types: [...new Set(summaries.map(({ type }) => type))],
      writers: summaries.filter(({ side }) => side === 'writer'),
      readers: summaries.filter(({ side }) => side === 'reader'),
    };
  });
  const users = new Set(chosen.flatMap(([, endpoints]) => endpoints.map((one) => one.participant.guid)));
  const participants = participant.discovery
    .participants()
    .filter(({ guid }) => only === undefined || users.has(guid));
  return {
    domainId: participant.domainId,
    participants: participants.map(summarizeParticipant).sort(byGuid),
    topics,
  };
}

const byGuid = (a: { guid: Guid }, b: { guid: Guid }): number => (a.guid < b.guid ? -1 : 1);
