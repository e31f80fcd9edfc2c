/** Which of a topic's writers and readers match, and the findings on those that do not. */
import { implementationOf, type EndpointData } from '../../rtps/index.js';
import { isService, servesNothing } from '../domain/service-mark.js';
import { primaryOf } from '../domain/twins.js';
import { causesBetween } from './causes.js';
import { hasPrivatePartitions, isAdaptive, rosTypeHash } from './conventions.js';
import { findingOn, type Cause, type Finding } from './finding.js';
import { causeOfPlaces, type Place } from './reachability.js';
import { typeKey, type TypeComparer } from './type-comparer.js';

/** Endpoints that match the same others, so that a topic with hundreds of them takes few comparisons. */
export type Cohort = EndpointData[];

export interface Pairing {
  writers: Cohort;
  readers: Cohort;
  causes: Cause[];
  /** `pending` while a type is being fetched. */
  state: 'matched' | 'refused' | 'apart' | 'pending';
}

export interface TopicPairings {
  name: string;
  writers: EndpointData[];
  readers: EndpointData[];
  pairings: Pairing[];
  /** Whether there were more kinds of endpoint than are compared. */
  truncated: boolean;
}

const MAX_COHORTS = 100;

const NOT_SERVED: Cause = {
  code: 'no-writer',
  severity: 'warning',
  summary: 'only a durability service writes here, and it feeds no volatile reader',
  fix: "start the writer or, for the stored samples, set the reader's durability to transient-local",
};

function cohortsOf(endpoints: EndpointData[], placeOf: (endpoint: EndpointData) => Place): Cohort[] {
  const cohorts = new Map<string, Cohort>();
  for (const endpoint of endpoints) {
    const { typeName, keyed, participant } = endpoint;
    const { userData, topicData, groupData, ownershipStrength, ...qos } = endpoint.qos;
    const key = JSON.stringify([
      [typeName, keyed, typeKey(endpoint) ?? endpoint.typeInformation !== undefined, rosTypeHash(endpoint)],
      [
        participant.vendorId,
        implementationOf(participant),
        isService(endpoint),
        participant.builtinEndpoints,
        placeOf(endpoint),
        isAdaptive(endpoint) && participant.guid,
      ],
      qos,
    ]);
    const cohort = cohorts.get(key) ?? [];
    cohorts.set(key, cohort);
    cohort.push(endpoint);
  }
  return [...cohorts.values()];
}

export function pairUp(
  name: string,
  endpoints: EndpointData[],
  types: TypeComparer,
  placeOf: (endpoint: EndpointData) => Place,
): TopicPairings {
  const writers = endpoints.filter(({ side }) => side === 'writer');
  const readers = endpoints.filter(({ side }) => side === 'reader');
  const [offering, requesting] = [cohortsOf(writers, placeOf), cohortsOf(readers, placeOf)];
  const pair = (ofWriters: Cohort, ofReaders: Cohort): Pairing => {
    const [writer, reader] = [ofWriters[0], ofReaders[0]];
    if (servesNothing(writer, reader)) {
      return { writers: ofWriters, readers: ofReaders, causes: [NOT_SERVED], state: 'apart' };
    }
    const outcome = types.compare(writer, reader);
    const causes = [
      ...causesBetween(writer, reader, outcome),
      ...causeOfPlaces(placeOf(writer), placeOf(reader)),
    ];
    let state: Pairing['state'] = outcome === 'pending' ? 'pending' : 'matched';
    if (causes.some(({ code }) => code === 'partition' || code === 'loopback-only')) state = 'apart';
    else if (state === 'matched' && causes.some(({ severity }) => severity === 'error')) state = 'refused';
    return { writers: ofWriters, readers: ofReaders, causes, state };
  };
  const pairings = offering
    .slice(0, MAX_COHORTS)
    .flatMap((one) => requesting.slice(0, MAX_COHORTS).map((other) => pair(one, other)));
  const truncated = Math.max(offering.length, requesting.length) > MAX_COHORTS;
  return { name, writers, readers, pairings, truncated };
}

/**
 * Partitions and loopback are there to keep endpoints apart, so they are a fault only where they leave a reader
 * without any writer or, on a topic that was asked about, a writer without any reader.
 */
export function mismatchFindings({ name, pairings }: TopicPairings, asked: boolean): Finding[] {
  const together = pairings.filter(({ state }) => state !== 'apart');
  const accompanied = new Set(together.flatMap(({ writers, readers }) => [writers, readers]));
  const route = ({ writers, readers }: Pairing): string =>
    `${writers[0].guid} ${readers[0].participant.guid}`;
  const served = new Set(
    together.filter(({ state, readers }) => state === 'matched' && isAdaptive(readers[0])).map(route),
  );
  const twinned = new Set(
    together
      .filter(({ state }) => state === 'matched')
      .flatMap(({ writers, readers }) => writers.map((writer) => `${primaryOf(writer)} ${readers[0].guid}`)),
  );
  const isFault = (pairing: Pairing): boolean => {
    const { state, writers, readers } = pairing;
    if (servesNothing(writers[0], readers[0])) return !accompanied.has(readers);
    // A twin is a part of its primary, and one of the two is enough for a reader.
    if (writers.every((writer) => primaryOf(writer) || twinned.has(`${writer.guid} ${readers[0].guid}`)))
      return false;
    if (state !== 'matched' && isAdaptive(readers[0]) && served.has(route(pairing))) return false;
    if (state !== 'apart') return true;
    return !hasPrivatePartitions(name) && (!accompanied.has(readers) || (asked && !accompanied.has(writers)));
  };
  const groups = new Map<string, { cause: Cause; cohorts: Set<Cohort> }>();
  for (const { causes, writers, readers } of pairings.filter(isFault)) {
    for (const cause of causes) {
      const key = JSON.stringify(cause);
      const group = groups.get(key) ?? { cause, cohorts: new Set() };
      groups.set(key, group);
      group.cohorts.add(writers).add(readers);
    }
  }
  return [...groups.values()].map(({ cause, cohorts }) => findingOn(name, cause, [...cohorts].flat()));
}
