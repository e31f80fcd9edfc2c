import type { EndpointData, ParticipantData } from '../contract.js';

/** About what an item of a list takes on the heap, however few bytes it had on the wire. */
const ITEM = 64;

/** What an announcement of `size` bytes counts against `limits.maxDiscoveryBytes`. */
export function participantCost(data: ParticipantData, size: number): number {
  const locators = [
    data.metatrafficUnicast,
    data.metatrafficMulticast,
    data.defaultUnicast,
    data.defaultMulticast,
  ];
  // The payload is kept beside what was read from it.
  return 2 * size + ITEM * (data.properties.length + locators.flat().length);
}

export function endpointCost(data: EndpointData, size: number): number {
  const { properties = [], qos, contentFilter, unicast, multicast } = data;
  const lists = [
    properties,
    qos.partition,
    qos.dataRepresentation,
    contentFilter?.parameters ?? [],
    unicast,
    multicast,
  ];
  return lists.reduce((cost, { length }) => cost + ITEM * length, size);
}
