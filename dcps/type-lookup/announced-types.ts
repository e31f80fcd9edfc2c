import {
  implementationOf,
  shareDiscovery,
  type EndpointData,
  type Guid,
  type GuidPrefix,
  type ParticipantData,
  type RtpsParticipant,
} from '../../rtps/index.js';
import type { LocalTypes, Offer } from './local-types.js';
import { dialectOf, hasStandardTypeInformation } from './peers.js';

/** An older entry belongs to an endpoint that has long been announced, or is closed. */
const MAX_WITHHELD_PER_PEER = 4096;

/** Chooses the TypeInformation that each peer is told, so that it never costs a match. */
export class AnnouncedTypes {
  private readonly withheld = new Map<GuidPrefix, { peer: ParticipantData; endpoints: Set<Guid> }>();

  constructor(
    private readonly engine: RtpsParticipant,
    private readonly types: LocalTypes,
  ) {
    engine.tailorTypeInformation((endpoint, peer) => this.choose(endpoint, peer));
  }

  /** Undefined for a peer that could not use it. */
  private informationFor(offer: Offer, peer: ParticipantData): Uint8Array | undefined {
    if (!hasStandardTypeInformation(peer)) return undefined;
    const dialect = dialectOf(peer);
    const { information, recursive } = offer.in(dialect);
    return recursive && dialect === 'cyclone-0.10' ? undefined : information;
  }

  /** Announces the endpoint anew to a peer that would refuse its type, so that the peer matches by name. */
  withhold(endpoint: Guid, offer: Offer, peer: ParticipantData): void {
    if (!this.informationFor(offer, peer)) return;
    const already = this.isWithheld(endpoint, peer);
    const entry = this.withheld.get(peer.prefix) ?? { peer, endpoints: new Set() };
    this.withheld.set(peer.prefix, entry);
    entry.endpoints.add(endpoint);
    for (const oldest of entry.endpoints) {
      if (entry.endpoints.size <= MAX_WITHHELD_PER_PEER) break;
      entry.endpoints.delete(oldest);
    }
    if (!already) this.engine.reintroduce(endpoint, (other) => shareDiscovery(peer, other));
  }

  /**
   * Cyclone DDS 11.0 cannot describe a recursive type, and drops an endpoint that announces one. Later builds
   * can, under the same version number, so only the lack of type information tells them apart.
   */
  onUntypedPeer(endpoint: Guid, offer: Offer, peer: ParticipantData): void {
    if (implementationOf(peer) === 'cyclone' && offer.in('standard').recursive)
      this.withhold(endpoint, offer, peer);
  }

  forget(prefix: GuidPrefix): void {
    this.withheld.delete(prefix);
  }

  private isWithheld(endpoint: Guid, from: ParticipantData): boolean {
    for (const { peer, endpoints } of this.withheld.values()) {
      if (endpoints.has(endpoint) && shareDiscovery(peer, from)) return true;
    }
    return false;
  }

  private choose({ guid, typeInformation }: EndpointData, peer: ParticipantData): Uint8Array | undefined {
    if (!typeInformation || !hasStandardTypeInformation(peer) || this.isWithheld(guid, peer))
      return undefined;
    const offer = this.types.announcedAs(typeInformation);
    return offer ? this.informationFor(offer, peer) : typeInformation;
  }
}
