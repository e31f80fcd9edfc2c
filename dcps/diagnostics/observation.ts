/** Keeps track of a domain while it is examined. */
import type { Departure, Guid, ParticipantData, PeerReport } from '../../rtps/index.js';
import type { DiscoveryChange } from '../domain/discovery.js';
import type { DomainParticipant } from '../domain/participant.js';
import { isBookkeeping } from './conventions.js';
import { pairUp, type TopicPairings } from './pairings.js';
import { placesIn } from './reachability.js';
import { remoteTopics } from './survey.js';
import { TypeComparer } from './type-comparer.js';

const MAX_LOST = 100;

export class Observation {
  /** Those whose lease ran out meanwhile. */
  readonly lost = new Map<Guid, ParticipantData>();
  private readonly metAt = new Map<Guid, number>();
  private readonly start: number;
  private readonly types: TypeComparer;
  private cached: TopicPairings[] | undefined;

  constructor(private readonly participant: DomainParticipant) {
    this.start = participant.clock.now();
    this.types = new TypeComparer(participant, this.invalidate);
    participant.discovery.on('participant', this.onParticipant).on('endpoint', this.invalidate);
  }

  get elapsed(): number {
    return this.participant.clock.now() - this.start;
  }

  /** The same array until something changes. */
  get topics(): TopicPairings[] {
    if (this.cached) return this.cached;
    const placeOf = placesIn(this.participant.networkReport());
    return (this.cached = [...remoteTopics(this.participant, isBookkeeping)].map(([name, endpoints]) =>
      pairUp(name, endpoints, this.types, placeOf),
    ));
  }

  /** The participants that have yet to tell all their endpoints, and for how long each has been known. */
  unfinished(): { data: ParticipantData; peer: PeerReport; knownFor: number }[] {
    return this.participant.networkReport().peers.flatMap((peer) => {
      const data = this.participant.discovery.participant(peer.guid);
      const knownFor = this.elapsed - (this.metAt.get(peer.guid) ?? 0);
      return data && !peer.endpointsKnown ? [{ data, peer, knownFor }] : [];
    });
  }

  close(): void {
    this.participant.discovery.off('participant', this.onParticipant).off('endpoint', this.invalidate);
  }

  private readonly invalidate = (): void => {
    this.cached = undefined;
  };

  private readonly onParticipant = (
    data: ParticipantData,
    change: DiscoveryChange,
    how?: Departure,
  ): void => {
    this.invalidate();
    if (change === 'added') this.metAt.set(data.guid, this.elapsed);
    if (change === 'removed') this.metAt.delete(data.guid);
    if (how === 'lost' && this.lost.size < MAX_LOST) this.lost.set(data.guid, data);
  };
}
