/** The domain as a page's network view shows it. */
import { vendorName, type EndpointData, type ParticipantData } from '../../dcps/index.js';
import type { Network, NetworkEndpoint, NetworkPair, NetworkParticipant } from './browser/protocol.js';
import type { Matches } from './matches.js';

const MAX_LISTED = 2000;
const MAX_NAME = 256;
const MAX_NAMES = 16;
const MAX_PROBLEM = 1000;

const short = (name: string): string => name.slice(0, MAX_NAME);

export const shortProblems = (problems: string[]): string[] =>
  [...new Set(problems)].slice(0, MAX_NAMES).map((problem) => problem.slice(0, MAX_PROBLEM));

function participantJson(participant: ParticipantData, self: boolean): NetworkParticipant {
  const { guid, name, productVersion, metatrafficUnicast } = participant;
  const addresses = metatrafficUnicast.flatMap(({ kind, address }) => (kind === 'other' ? [] : address));
  return {
    guid,
    vendor: vendorName(participant),
    version: productVersion && short(productVersion),
    name: name && short(name),
    addresses: [...new Set(addresses)].slice(0, MAX_NAMES),
    self,
  };
}

function endpointJson({ guid, participant, side, topicName, typeName, qos }: EndpointData): NetworkEndpoint {
  return {
    guid,
    participant: participant.guid,
    side,
    topic: short(topicName),
    typeName: short(typeName),
    reliability: qos.reliability,
    durability: qos.durability,
    ownership: qos.ownership,
    strength: qos.ownershipStrength,
    partition: qos.partition.slice(0, MAX_NAMES).map(short),
  };
}

/** Topics whose names differ only in case or a leading slash were probably meant to be one. */
function* candidates(endpoints: EndpointData[]): Generator<[writer: EndpointData, reader: EndpointData]> {
  const likeness = ({ topicName }: EndpointData): string => topicName.toLowerCase().replace(/^\//, '');
  const readers = new Map<string, EndpointData[]>();
  for (const reader of endpoints.filter(({ side }) => side === 'reader')) {
    readers.set(likeness(reader), [...(readers.get(likeness(reader)) ?? []), reader]);
  }
  for (const writer of endpoints.filter(({ side }) => side === 'writer')) {
    for (const reader of readers.get(likeness(writer)) ?? []) yield [writer, reader];
  }
}

export function describeNetwork(matches: Matches): Network {
  const { discovery } = matches.participant;
  const participants = [discovery.self, ...discovery.participants()];
  const all = matches.endpoints();
  const endpoints = all.slice(0, MAX_LISTED);
  let truncated = all.length > MAX_LISTED || participants.length > MAX_LISTED;
  const pairs: NetworkPair[] = [];
  let examined = 0;
  for (const [writer, reader] of candidates(endpoints)) {
    if (++examined > MAX_LISTED) {
      truncated = true;
      break;
    }
    const problems = matches.problems(writer, reader);
    if (problems) pairs.push({ writer: writer.guid, reader: reader.guid, problems: shortProblems(problems) });
  }
  return {
    participants: participants.slice(0, MAX_LISTED).map((it, i) => participantJson(it, i === 0)),
    endpoints: endpoints.map(endpointJson),
    pairs,
    truncated,
  };
}
