/** Follows what comes and goes on a domain. */
import { isDeepStrictEqual } from 'node:util';
import type { Departure, Guid } from '../../rtps/index.js';
import type { DiscoveryChange } from '../domain/discovery.js';
import type { DomainParticipant } from '../domain/participant.js';
import { pause, TICK } from './patience.js';
import { survey, type EndpointSummary, type ParticipantSummary, type Survey } from './survey.js';

/** For an endpoint, `participant` is its owner. */
interface Subject {
  participant: ParticipantSummary;
  endpoint?: EndpointSummary;
}

export interface Change extends Subject {
  change: DiscoveryChange;
  how?: Departure;
}

function subjectsOf({ participants, topics }: Omit<Survey, 'domainId'>): Map<Guid, Subject> {
  const subjects = new Map<Guid, Subject>(participants.map((one) => [one.guid, { participant: one }]));
  for (const endpoint of topics.flatMap(({ writers, readers }) => [...writers, ...readers])) {
    const owner = subjects.get(endpoint.participant);
    if (owner) subjects.set(endpoint.guid, { ...owner, endpoint });
  }
  return subjects;
}

/**
 * Yields what differs from `since`, or from an empty domain, until the signal aborts. States are compared and
 * events are not queued, so a consumer that stalls costs no memory.
 */
export async function* watchChanges(
  participant: DomainParticipant,
  { since, topic, signal }: { since?: Survey; topic?: string; signal: AbortSignal },
): AsyncGenerator<Change[]> {
  let known = subjectsOf(since ?? { participants: [], topics: [] });
  const lost = new Set<Guid>();
  let stale = true;
  const note = ({ guid }: { guid: Guid }, _change: DiscoveryChange, how?: Departure): void => {
    stale = true;
    if (how === 'lost' && known.has(guid)) lost.add(guid);
  };
  participant.discovery.on('participant', note).on('endpoint', note);
  try {
    for (; !signal.aborted; await pause(participant, TICK)) {
      if (!stale) continue;
      stale = false;
      const now = subjectsOf(survey(participant, topic));
      const changes: Change[] = [];
      // Backwards, so that endpoints go before their participant.
      for (const [guid, subject] of [...known].reverse()) {
        if (!now.has(guid))
          changes.push({ change: 'removed', how: lost.has(guid) ? 'lost' : 'left', ...subject });
      }
      for (const [guid, subject] of now) {
        const before = known.get(guid);
        if (!before) changes.push({ change: 'added', ...subject });
        else if (!isDeepStrictEqual(before.endpoint ?? before, subject.endpoint ?? subject))
          changes.push({ change: 'changed', ...subject });
      }
      known = now;
      lost.clear();
      if (changes.length > 0) yield changes;
    }
  } finally {
    participant.discovery.off('participant', note).off('endpoint', note);
  }
}
