import {
  DISPOSED,
  UNREGISTERED,
  type EndpointData,
  type Guid,
  type GuidPrefix,
  type ParticipantData,
} from '../contract.js';
import type { Clock, Timer } from '../environment.js';
import { prefixOf } from '../messages/identifiers.js';
import { PID } from '../messages/parameter-ids.js';
import type { Peer } from '../transport/peer.js';
import type { BuiltinTopic } from './builtin-topic.js';
import { encodeEndpoint, encodeKey } from './endpoint-data.js';
import { countsNanoseconds } from './participant-data.js';

export type TypeInformationChoice = (endpoint: EndpointData, peer: ParticipantData) => Uint8Array | undefined;

export interface PeerDirectory {
  peer(prefix: GuidPrefix): Peer | undefined;
  peers(): Peer[];
}

/** A form of the type information, or the form for an OpenDDS that predates it and misreads fractions. */
type Variant = Uint8Array | undefined | 'nanoseconds';

interface Announcement {
  data: EndpointData;
  /** The change that carries each variant. */
  variants: Map<Variant, number>;
}

/** An endpoint that is withdrawn from some peers, to be announced to them again. */
interface Absence {
  guid: Guid;
  to: (peer: ParticipantData) => boolean;
  timer: Timer;
}

const ABSENCE = 100;
/** A withdrawal is kept a while, for a peer that we have lost but that has not lost us. */
const WITHDRAWAL_KEPT_FOR = 120_000;
const WITHDRAWALS_KEPT = 256;
const MAX_WITHDRAWALS = 65_536;

/** Whether a duration that the other side acts on has a fraction of a second. */
function hasFractions({ qos }: EndpointData): boolean {
  const durations = [qos.deadline, qos.latencyBudget, qos.lifespan, qos.liveliness.leaseDuration];
  return durations.some((duration) => duration % 1000 > 0);
}

/** The sending half of SEDP, for our writers or for our readers. */
export class LocalAnnouncements {
  choose: TypeInformationChoice | undefined;
  private readonly announcements = new Map<Guid, Announcement>();
  private readonly absences = new Set<Absence>();
  private readonly withdrawals: { number: number; at: number }[] = [];

  constructor(
    private readonly topic: BuiltinTopic,
    private readonly clock: Clock,
    private readonly directory: PeerDirectory,
  ) {}

  /** Throws, and changes nothing, if the announcement is too large. */
  announce(data: EndpointData): void {
    const announcement: Announcement = { data, variants: new Map() };
    this.addVariant(announcement, data.typeInformation);
    this.retract(data.guid);
    this.announcements.set(data.guid, announcement);
    for (const peer of this.directory.peers()) this.provide(announcement, peer);
  }

  private variantFor({ data }: Announcement, peer: Peer): Variant {
    if (countsNanoseconds(peer.data) && hasFractions(data)) return 'nanoseconds';
    return this.choose && data.typeInformation ? this.choose(data, peer.data) : data.typeInformation;
  }

  private provide(announcement: Announcement, peer: Peer): void {
    const variant = this.variantFor(announcement, peer);
    if (!announcement.variants.has(variant)) this.addVariant(announcement, variant);
  }

  private addVariant(announcement: Announcement, variant: Variant): void {
    const { data } = announcement;
    const audience = this.audienceOf(
      (peer) => !this.isAbsentFor(data.guid, peer) && this.variantFor(announcement, peer) === variant,
    );
    const inNanoseconds = variant === 'nanoseconds';
    const typeInformation = inNanoseconds ? undefined : variant;
    const number = this.topic.write(encodeEndpoint({ ...data, typeInformation }, inNanoseconds), {
      keyHash: Buffer.from(data.guid, 'hex'),
      audience: (this.choose && data.typeInformation) || hasFractions(data) ? audience : undefined,
    });
    announcement.variants.set(variant, number);
  }

  onPeer(peer: Peer): void {
    for (const announcement of this.announcements.values()) this.provide(announcement, peer);
  }

  /** Whether the peer has the endpoint's announcement, or will never read one. */
  isKnownTo(guid: Guid, peer: Peer): boolean {
    const announcement = this.announcements.get(guid);
    if (!announcement || !this.topic.isReadBy(peer)) return true;
    if (this.isAbsentFor(guid, peer)) return false;
    return this.topic.isAcknowledgedBy(peer, Math.max(...announcement.variants.values()));
  }

  private retract(guid: Guid): void {
    for (const number of this.announcements.get(guid)?.variants.values() ?? [])
      this.topic.writer.remove(number);
    this.announcements.delete(guid);
  }

  withdraw(guid: Guid): void {
    this.retract(guid);
    const at = this.clock.now();
    this.withdrawals.push({ number: this.writeWithdrawal(guid), at });
    this.prune(at);
  }

  private writeWithdrawal(guid: Guid, audience?: (reader: Guid) => boolean): number {
    const options = { status: DISPOSED | UNREGISTERED, keyHash: Buffer.from(guid, 'hex'), audience };
    return this.topic.write(encodeKey(PID.endpointGuid, guid), options);
  }

  /**
   * Cyclone DDS deletes an endpoint in the background, and that breaks the matches of one that is back too
   * soon. So the announcement follows a while after the withdrawal is acknowledged, and that is not replayed.
   */
  reintroduce(guid: Guid, to: (peer: ParticipantData) => boolean): void {
    if (!this.announcements.has(guid)) return;
    const audience = this.audienceOf((peer) => to(peer.data));
    const number = this.writeWithdrawal(guid, audience);
    const check = (settled: boolean): void => {
      const unaware = (peer: Peer): boolean =>
        to(peer.data) && this.topic.isReadBy(peer) && !this.topic.isAcknowledgedBy(peer, number);
      const acknowledged = !this.directory.peers().some(unaware);
      const data = this.announcements.get(guid)?.data;
      if (data && !(acknowledged && settled)) {
        absence.timer = this.clock.setTimer(ABSENCE, () => check(acknowledged));
        return;
      }
      this.absences.delete(absence);
      this.topic.writer.remove(number);
      if (data) this.announce(data);
    };
    const absence: Absence = { guid, to, timer: this.clock.setTimer(ABSENCE, () => check(false)) };
    this.absences.add(absence);
  }

  private isAbsentFor(guid: Guid, peer: Peer): boolean {
    for (const absence of this.absences) if (absence.guid === guid && absence.to(peer.data)) return true;
    return false;
  }

  private audienceOf(includes: (peer: Peer) => boolean): (reader: Guid) => boolean {
    return (reader) => {
      const peer = this.directory.peer(prefixOf(reader));
      return peer !== undefined && includes(peer);
    };
  }

  close(): void {
    for (const { timer } of this.absences) timer.cancel();
  }

  prune(now: number): void {
    const { withdrawals } = this;
    const { writer } = this.topic;
    while (withdrawals.length > 0) {
      const { number, at } = withdrawals[0];
      const stale = now - at > WITHDRAWAL_KEPT_FOR;
      const surplus =
        withdrawals.length > (number <= writer.acknowledged ? WITHDRAWALS_KEPT : MAX_WITHDRAWALS);
      if (!surplus && !(stale && number <= writer.acknowledged)) return;
      writer.remove(number);
      withdrawals.shift();
    }
  }
}
