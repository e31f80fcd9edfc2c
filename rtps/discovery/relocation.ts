import type { ParticipantData } from '../contract.js';
import type { Peer } from '../transport/peer.js';
import type { Announcer } from './announcer.js';

/** How long a peer has to answer before it is taken to be sending to the old address. */
const PATIENCE = 1000;
const MAX_GOODBYES = 8;

/**
 * Cyclone DDS and Fast DDS read a participant's locators once, and our multicast keeps their lease on us
 * alive, so they would send to an address that we have given up for ever. A goodbye makes them discover us anew.
 */
export class Relocation {
  private addresses: string[];
  /** When we last stopped announcing an address. */
  private movedAt: number | undefined;
  private asked = new WeakMap<Peer, { since?: number; goodbyes: number }>();

  constructor(
    private readonly announcer: Announcer,
    private readonly data: ParticipantData,
    private readonly probe: (peer: Peer) => void,
  ) {
    this.addresses = data.metatrafficUnicast.map(({ address }) => address);
  }

  /** Call it once `data` has the new locators. */
  onNetworkChange(now: number): void {
    const before = this.addresses;
    this.addresses = this.data.metatrafficUnicast.map(({ address }) => address);
    if (before.every((address) => this.addresses.includes(address))) return;
    this.movedAt = now;
    this.asked = new WeakMap();
  }

  /** Call it after an announcement: Fast DDS drops a goodbye that a later one has overtaken. */
  check(peers: () => Peer[], now: number): void {
    if (this.movedAt === undefined) return;
    for (const peer of peers()) {
      if (peer.implementation === 'starling' || peer.ackNackAt > this.movedAt) continue;
      const asked = this.asked.get(peer) ?? { goodbyes: 0 };
      asked.since ??= now;
      this.asked.set(peer, asked);
      if (now - asked.since < PATIENCE) {
        this.probe(peer);
      } else if (asked.goodbyes++ < MAX_GOODBYES) {
        asked.since = undefined;
        this.sayGoodbye(peer);
      }
    }
  }

  private sayGoodbye(peer: Peer): void {
    this.announcer.withdraw(this.data);
    this.announcer.sendTo(peer.metatraffic);
    this.announcer.update(this.data);
  }
}
