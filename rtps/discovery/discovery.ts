import type { Departure, EndpointData, Guid, ParticipantData, ParticipantListener } from '../contract.js';
import type { EndpointContext } from '../endpoints/context.js';
import type { Network, Peer } from '../transport/peer.js';
import type { Announcer } from './announcer.js';
import type { BuiltinTopic } from './builtin-topic.js';
import { Introductions } from './introductions.js';
import { Relocation } from './relocation.js';
import { Sedp } from './sedp.js';
import { Spdp, type SpdpListener } from './spdp.js';
import { TypeLookupEndpoints } from './type-lookup-endpoints.js';
import { WriterLiveliness } from './writer-liveliness.js';

export interface DiscoveryListener extends Omit<ParticipantListener, 'onWarning'> {
  onPeriod(now: number): void;
  /** The host's addresses have changed; returns the announcement to make from now on. */
  onNetworkChange(): ParticipantData;
}

/** Many writers may ask after one peer at once. */
const PROBE_SPACING = 40;

/** Ties the discovery protocols together: what SPDP finds, the built-in endpoints are matched with. */
export class Discovery implements SpdpListener {
  readonly spdp: Spdp;
  readonly sedp: Sedp;
  readonly liveliness: WriterLiveliness;
  readonly typeLookup: TypeLookupEndpoints;
  readonly introductions: Introductions;
  private readonly relocation: Relocation;
  private readonly topics: BuiltinTopic[];
  private readonly own = new Map<Guid, EndpointData>();

  constructor(
    private readonly context: EndpointContext,
    private readonly network: Network,
    private readonly announcer: Announcer,
    self: ParticipantData,
    private readonly listener: DiscoveryListener,
  ) {
    const { prefix } = network;
    this.spdp = new Spdp(context, network, announcer, this);
    this.sedp = new Sedp(context, prefix, this.spdp, listener);
    this.liveliness = new WriterLiveliness(context, prefix, (from, kind) =>
      listener.onLiveliness(from, kind),
    );
    this.typeLookup = new TypeLookupEndpoints(context, prefix, listener);
    this.introductions = new Introductions(context.clock, this.sedp.local.writer);
    this.relocation = new Relocation(announcer, self, (peer) => this.probe(peer));
    const { writer, reader } = this.sedp.topics;
    writer.writer.onSettled = () => this.introductions.check();
    this.topics = [writer, reader, this.liveliness.topic, this.typeLookup.requests, this.typeLookup.replies];
  }

  announce(data: EndpointData): void {
    this.sedp.local[data.side].announce(data);
    this.own.set(data.guid, data);
    if (data.side === 'writer') this.liveliness.addWriter(data.guid, data.qos.liveliness);
    this.listener.onEndpoint(data);
  }

  withdraw(guid: Guid): void {
    const data = this.own.get(guid);
    if (!data) return;
    this.own.delete(guid);
    this.sedp.local[data.side].withdraw(guid);
    this.liveliness.removeWriter(guid);
    this.listener.onEndpointGone(data, 'left');
  }

  onPeer(peer: Peer): void {
    for (const announcements of Object.values(this.sedp.local)) announcements.onPeer(peer);
    for (const topic of this.topics) topic.add(peer);
    this.listener.onParticipant(peer.data);
  }

  onPeerGone(peer: Peer, how: Departure): void {
    for (const topic of this.topics) topic.remove(peer);
    this.sedp.removeAllOf(peer, how);
    this.listener.onParticipantGone(peer.data, how);
  }

  probe(peer: Peer): void {
    const now = this.context.clock.now();
    if (now - peer.probedAt < PROBE_SPACING) return;
    peer.probedAt = now;
    this.sedp.topics.writer.probe(peer);
    this.sedp.topics.reader.probe(peer);
  }

  onPeriod(now: number): void {
    for (const announcements of Object.values(this.sedp.local)) announcements.prune(now);
    this.context.scheduler.slabs.trim();
    this.listener.onPeriod(now);
    this.relocation.check(() => this.spdp.peers(), now);
  }

  rescan(now: number): boolean {
    if (!this.network.transport.rescan()) return false;
    const data = this.listener.onNetworkChange();
    this.announcer.update(data);
    for (const endpoint of this.own.values()) {
      if (endpoint.unicast.length === 0) continue;
      endpoint.unicast = data.defaultUnicast;
      this.sedp.local[endpoint.side].announce(endpoint);
    }
    for (const peer of this.spdp.peers()) peer.reroute();
    this.relocation.onNetworkChange(now);
    return true;
  }

  /** Sends what is waiting, then the goodbye. */
  close(data: ParticipantData): void {
    const { scheduler } = this.context;
    this.liveliness.close();
    this.introductions.close();
    for (const topic of this.topics) topic.close();
    scheduler.flush();
    this.sedp.close();
    this.announcer.withdraw(data);
    this.spdp.close();
    scheduler.flush();
  }
}
