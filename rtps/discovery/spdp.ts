import type { Departure, GuidPrefix, ParticipantData, ReceivedChange } from '../contract.js';
import type { EndpointContext } from '../endpoints/context.js';
import type { Timer } from '../environment.js';
import { prefixOf } from '../messages/identifiers.js';
import { familyOf } from '../messages/ip-address.js';
import { PID } from '../messages/parameter-ids.js';
import { MalformedError } from '../messages/parameter-reader.js';
import { Alarm } from '../scheduler.js';
import { Peer, type Network } from '../transport/peer.js';
import { loopbackAddress } from '../transport/ports.js';
import { participantCost } from './announcement-cost.js';
import type { Announcer } from './announcer.js';
import { refusingMalformed } from './builtin-topic.js';
import { payloadOf, withdrawnGuid } from './endpoint-data.js';
import { decodeParticipant } from './participant-data.js';

export interface SpdpListener {
  onPeer(peer: Peer): void;
  onPeerGone(peer: Peer, how: Departure): void;
  /** Asks for a sign of life. */
  probe(peer: Peer): void;
  /** Before each periodic announcement. Returns whether the network has changed. */
  rescan(now: number): boolean;
  /** After each. */
  onPeriod(now: number): void;
}

export interface Origin {
  prefix: GuidPrefix;
  vendorId: number;
  address: string;
  port: number;
  multicast: boolean;
}

interface Entry {
  peer: Peer;
  payload: Buffer;
  cost: number;
  sequenceNumber: number;
  sourcePort: number;
  multicastAt: number;
  greetings: number;
  /** When to greet or probe it next. */
  contactAt: number;
  leaving: boolean;
}

/** The first announcements come quickly, in case some are lost. */
const OPENING_DELAYS = [50, 100, 200, 300, 400, 500, 500, 750, 1000];
const MAX_GREETINGS = 12;
/** One that has never answered does not get to choose how long we remember it. */
const UNANSWERED_LEASE = 120_000;
const FAREWELL_REMEMBERED = 10_000;
/** A timer this late means that we were not listening, which says nothing about the peers. */
const STALL = 500;

/** The Simple Participant Discovery Protocol (RTPS 2.5 §8.5.3), with leases. */
export class Spdp {
  private readonly entries = new Map<GuidPrefix, Entry>();
  /** Until when announcements are disregarded: briefly after a goodbye, for good once ignored. */
  private readonly barred = new Map<GuidPrefix, number>();
  private readonly alarm: Alarm;
  private readonly period: number;
  private timer: Timer | undefined;
  private round = 0;
  private bytes = 0;
  private checkAt = Infinity;
  private closed = false;

  constructor(
    private readonly context: EndpointContext,
    private readonly network: Network,
    private readonly announcer: Announcer,
    private readonly listener: SpdpListener,
  ) {
    this.period = network.transport.settings.announcementPeriod;
    this.alarm = new Alarm(context.clock, () => this.checkLeases());
  }

  peer(prefix: GuidPrefix): Peer | undefined {
    return this.entries.get(prefix)?.peer;
  }

  peers(): Peer[] {
    return [...this.entries.values()].map(({ peer }) => peer);
  }

  start(): void {
    this.announce();
  }

  private announce(): void {
    const { clock } = this.context;
    const now = clock.now();
    if (this.round > 0 && this.listener.rescan(now)) this.round = 0;
    const round = this.round++;
    const opening = round < OPENING_DELAYS.length;
    this.timer = clock.setTimer(Math.min(OPENING_DELAYS[round] ?? Infinity, this.period), () =>
      this.announce(),
    );
    this.announcer.multicast();
    const occupied = new Set<string>();
    for (const entry of this.entries.values()) {
      const { locator, onHost } = entry.peer.metatraffic;
      if (locator)
        occupied.add(
          `${onHost ? loopbackAddress[familyOf(locator.address)] : locator.address} ${locator.port}`,
        );
      // Multicast may work in one direction alone, so those heard that way still get some by unicast.
      const byMulticast = now - entry.multicastAt < 35_000;
      if (round % 3 === 0 || !(byMulticast || opening)) this.greet(entry);
    }
    this.announcer.sweep(round % 4 === 0, occupied);
    if (round % 16 === 15) void this.announcer.resolvePeers();
    for (const [prefix, until] of this.barred) if (now > until) this.barred.delete(prefix);
    this.listener.onPeriod(now);
  }

  /** Sends the current announcement to everyone who is known. */
  broadcast(): void {
    this.announcer.multicast();
    for (const entry of this.entries.values()) this.greet(entry);
  }

  private greet({ peer, sourcePort }: Entry): void {
    this.announcer.sendTo(peer.metatraffic);
    // OpenDDS 3.13 reads SPDP only on the port that it sends its own from.
    const address = peer.implementation === 'opendds' ? peer.metatraffic.locator?.address : undefined;
    if (address && peer.isSource(address)) this.announcer.sendToAddress(address, sourcePort);
  }

  onData(change: ReceivedChange, origin: Origin, now: number): void {
    refusingMalformed(this.context, 'participant announcement', origin.prefix, () => {
      if (change.status !== 0) {
        const prefix = prefixOf(withdrawnGuid(change, PID.participantGuid));
        if (prefix === origin.prefix) this.onGoodbye(prefix, now);
      } else if (change.payload === 'data' && !this.barred.has(origin.prefix)) {
        this.onAnnouncement(change, origin, now);
      }
    });
  }

  private onAnnouncement(change: ReceivedChange, origin: Origin, now: number): void {
    const payload = payloadOf(change);
    let entry = this.entries.get(origin.prefix);
    if (entry && change.sequenceNumber < entry.sequenceNumber) return;
    if (!entry?.payload.equals(payload)) {
      const data = decodeParticipant(payload, origin.vendorId);
      if (data.prefix !== origin.prefix)
        throw new MalformedError(`it describes another participant, ${data.prefix}`);
      const growth = participantCost(data, payload.length) - (entry?.cost ?? 0);
      if (!this.admits(data, origin, entry !== undefined) || !this.hasRoom(entry, growth)) return;
      const isNew = !entry;
      entry ??= this.add(data, origin, now);
      entry.payload = Buffer.from(payload);
      entry.cost += growth;
      this.bytes += growth;
      // Endpoints refer to the same object, and so see the change.
      if (!isNew) Object.assign(entry.peer.data, data);
      entry.peer.onAnnouncement(origin.address, now);
      entry.peer.reroute();
      if (isNew) this.greet(entry);
      this.listener.onPeer(entry.peer);
      this.watch(Math.min(entry.contactAt, now + data.leaseDuration / 2), now);
    }
    entry.sequenceNumber = change.sequenceNumber;
    entry.sourcePort = origin.port;
    if (origin.multicast) entry.multicastAt = now;
    entry.peer.onAnnouncement(origin.address, now);
  }

  private admits(data: ParticipantData, origin: Origin, known: boolean): boolean {
    const { diagnostics } = this.context;
    const { settings, interfaces } = this.network.transport;
    if ((data.domainId ?? settings.domainId) !== settings.domainId || data.domainTag !== settings.domainTag) {
      const theirs = `domain ${data.domainId ?? settings.domainId} with tag ${JSON.stringify(data.domainTag)}`;
      const ours = `domain ${settings.domainId} with tag ${JSON.stringify(settings.domainTag)}`;
      diagnostics.count('otherDomains', `Participant ${data.guid} is in ${theirs}; this one is in ${ours}.`);
      return false;
    }
    if (known) return true;
    // The system also hands us multicast from interfaces that only other sockets have joined.
    const facing = origin.multicast && !interfaces.isOwn(origin.address) && interfaces.facing(origin.address);
    return !facing || interfaces.used.includes(facing);
  }

  /** At a limit, a participant that has never answered gives way. */
  private hasRoom(known: Entry | undefined, growth: number): boolean {
    const { diagnostics, limits } = this.context;
    const tooMany = !known && this.entries.size >= limits.maxRemoteParticipants;
    const fits = (): boolean => this.bytes + growth <= limits.maxDiscoveryBytes;
    if (!tooMany && fits()) return true;
    const limit = tooMany ? 'maxRemoteParticipants' : 'maxDiscoveryBytes';
    const message = `limits.${limit} (${limits[limit]}) has been reached, so some participants are ignored.`;
    diagnostics.warn('tooManyParticipants', limit, message);
    for (const entry of this.entries.values()) {
      if (entry === known || entry.peer.answered || entry.greetings <= 3) continue;
      this.remove(entry, 'lost');
      if (fits()) return true;
    }
    return false;
  }

  private add(data: ParticipantData, origin: Origin, now: number): Entry {
    const peer = new Peer(this.network, data, origin.address, now);
    peer.heardAt = now;
    const entry = {
      peer,
      payload: Buffer.alloc(0),
      cost: 0,
      sequenceNumber: 0,
      sourcePort: origin.port,
      multicastAt: -Infinity,
      greetings: 1,
      contactAt: now + 100,
      leaving: false,
    };
    this.entries.set(data.prefix, entry);
    return entry;
  }

  private onGoodbye(prefix: GuidPrefix, now: number): void {
    const entry = this.entries.get(prefix);
    if (!entry || entry.leaving) return;
    entry.leaving = true;
    if (this.barred.size < 4 * this.context.limits.maxRemoteParticipants)
      this.barred.set(prefix, now + FAREWELL_REMEMBERED);
    entry.peer.afterDrain(this.context.clock, () => this.remove(entry, 'left'));
  }

  ignore(prefix: GuidPrefix): void {
    this.barred.set(prefix, Infinity);
    const entry = this.entries.get(prefix);
    if (entry) this.remove(entry, 'left');
  }

  private remove(entry: Entry, how: Departure): void {
    const { prefix } = entry.peer.data;
    if (this.closed || this.entries.get(prefix) !== entry) return;
    this.entries.delete(prefix);
    this.bytes -= entry.cost;
    this.listener.onPeerGone(entry.peer, how);
  }

  private watch(deadline: number, now: number): void {
    if (this.closed) return;
    // Checks are spaced, so that many peers share one.
    this.checkAt = Math.min(this.checkAt, Math.max(deadline, now + 20));
    this.alarm.setBy(this.checkAt, now);
  }

  private checkLeases(): void {
    const now = this.context.clock.now();
    const late = now - this.checkAt;
    this.checkAt = Infinity;
    let next = Infinity;
    for (const entry of [...this.entries.values()]) {
      const { peer } = entry;
      const lease = Math.min(peer.data.leaseDuration, peer.answered ? Infinity : UNANSWERED_LEASE);
      if (late > Math.min(STALL, lease / 4)) peer.heardAt = Math.min(now, peer.heardAt + late);
      if (now >= peer.heardAt + lease) {
        this.remove(entry, 'lost');
        continue;
      }
      // Cyclone announces every 8 s under a lease of 10, so one lost datagram would end it.
      const quietAt = peer.heardAt + lease / 2;
      const greeting = !peer.answered && entry.greetings < MAX_GREETINGS;
      if (now >= entry.contactAt && (greeting || now >= quietAt)) {
        this.greet(entry);
        if (!greeting) this.listener.probe(peer);
        entry.contactAt =
          now + (greeting ? Math.min(500, 100 * ++entry.greetings) : Math.max(50, lease / 25));
      }
      next = Math.min(
        next,
        peer.heardAt + lease,
        greeting ? entry.contactAt : Math.max(entry.contactAt, quietAt),
      );
    }
    if (next < Infinity) this.watch(next, now);
  }

  close(): void {
    this.closed = true;
    this.timer?.cancel();
    this.alarm.cancel();
    this.broadcast();
    // Whoever heard a sweep knows of us, though its answer may not have come yet.
    if (this.round > 0) this.announcer.sweep(true, new Set());
    this.entries.clear();
  }
}
