/**
 * What the engine offers the layer above. The engine discovers and delivers; DCPS decides what matches
 * and what a history keeps.
 */
import type { Serializer } from '../xtypes/index.js';
import type { AddressFamily, Clock } from './environment.js';
import type { EndpointPolicies } from './policies.js';

/** 32 lower-case hex digits: the participant's prefix (24), then the entity id (8). */
export type Guid = string;
/** The first 24 digits of a GUID. */
export type GuidPrefix = string;

/** An address at which a participant or an endpoint receives. */
export interface Locator {
  /** Kinds other than UDP, such as shared memory, are shown and never used. */
  kind: 'udp4' | 'udp6' | 'other';
  address: string;
  port: number;
}

export interface Parameter {
  id: number;
  value: Uint8Array;
}

/** An SPDP announcement. */
export interface ParticipantData {
  guid: Guid;
  /** @internal */
  prefix: GuidPrefix;
  vendorId: number;
  protocolVersion: { major: number; minor: number };
  /** The vendor's own version, where it announces one in a form that we know, as in `0.10.2`. */
  productVersion?: string;
  domainId?: number;
  domainTag: string;
  name?: string;
  userData: Uint8Array;
  properties: { name: string; value: string }[];
  leaseDuration: number;
  /** @internal */
  builtinEndpoints: number;
  metatrafficUnicast: Locator[];
  metatrafficMulticast: Locator[];
  defaultUnicast: Locator[];
  defaultMulticast: Locator[];
}

/** A reader's content filter, as discovery announces it. */
export interface ContentFilterProperty {
  filteredTopicName: string;
  relatedTopicName: string;
  filterClassName: string;
  expression: string;
  parameters: string[];
}

/** What DCPS says of one of its endpoints. */
export interface EndpointDescription {
  topicName: string;
  typeName: string;
  qos: EndpointPolicies;
  /** The publisher or subscriber. */
  groupGuid?: Guid;
  /** Little-endian XCDR2 without an encapsulation header, unless `typeInformationBigEndian`. */
  typeInformation?: Uint8Array;
  contentFilter?: ContentFilterProperty;
  /** Announced as PID_PROPERTY_LIST. */
  properties?: { name: string; value: string }[];
}

/** An SEDP announcement, of a remote endpoint or one of this participant. */
export interface EndpointData extends EndpointDescription {
  side: 'writer' | 'reader';
  guid: Guid;
  participant: ParticipantData;
  /** From the entity kind. */
  keyed: boolean;
  /** @internal */
  typeInformationBigEndian?: boolean;
  /** @internal */
  expectsInlineQos: boolean;
  unicast: Locator[];
  multicast: Locator[];
}

/** `left` is a goodbye; `lost` is a lease that ran out. */
export type Departure = 'left' | 'lost';

/** Something that a person should know. The same `code` and `subject` are reported once. */
export interface EngineWarning {
  code: string;
  subject: string;
  message: string;
}

export interface ParticipantListener {
  /** A remote participant is new, or its announcement changed. */
  onParticipant(participant: ParticipantData): void;
  /** Follows `onEndpointGone` for each of its endpoints. */
  onParticipantGone(participant: ParticipantData, how: Departure): void;
  /** An endpoint is new or changed. For our own, this is called from within `announce`. */
  onEndpoint(endpoint: EndpointData): void;
  /** The engine has unmatched it already. For our own, this is called from within `close`. */
  onEndpointGone(endpoint: EndpointData, how: Departure): void;
  /** A participant message (RTPS 2.5 §8.4.13) renewed that participant's writers of this kind. */
  onLiveliness(prefix: GuidPrefix, kind: 'automatic' | 'manual-by-participant'): void;
  /** Payloads of the TypeLookup service, with their encapsulation header. They may be kept. */
  onTypeLookupRequest(payload: Uint8Array, from: ParticipantData): void;
  onTypeLookupReply(payload: Uint8Array, from: ParticipantData): void;
  onWarning(warning: EngineWarning): void;
}

/** The bits of PID_STATUS_INFO. */
export const DISPOSED = 1;
export const UNREGISTERED = 2;

export interface ChangeOptions {
  /** DISPOSED and UNREGISTERED bits. If any is set, the payload is marked as a key. */
  status?: number;
  keyHash?: Uint8Array;
  /** Further little-endian inline QoS, such as a coherent set or a related sample identity. */
  inlineQos?: readonly Parameter[];
  /** Which readers the change is for; the others get a GAP. Asked again for repairs and late joiners. */
  audience?: (reader: Guid) => boolean;
}

export interface WriterListener {
  /** `full` or `busy` was true and neither is now. */
  onWritable(): void;
  /** `acknowledged` rose. */
  onAcknowledged(): void;
  /**
   * A matched reader can receive now: a reliable one has answered, and the participant of a best-effort
   * one has acknowledged our announcement. Once for each match.
   */
  onReaderReady(reader: Guid): void;
}

export interface WriterOptions {
  keyed: boolean;
  reliable: boolean;
  /** Whether changes stay for late joiners until `remove`; otherwise they go once acknowledged. */
  durable: boolean;
  /** Whether the caller bounds the history through `remove`, so that a slow reader never makes it `full`. */
  keepLast: boolean;
  /** How long a change may wait for others to share its datagram, in milliseconds. 0 by default. */
  latencyBudget?: number;
  listener: WriterListener;
}

export interface RtpsWriter {
  readonly guid: Guid;
  /** Sequence numbers start at 1, so this is 0 before the first write. */
  readonly lastSequenceNumber: number;
  /** All changes up to this have been sent, and acknowledged by each matched reliable reader. */
  readonly acknowledged: number;
  /** The window of unsent and unacknowledged bytes is used up: hold writes until `onWritable`. */
  readonly full: boolean;
  /** This turn has written its share: let the event loop run until `onWritable`. */
  readonly busy: boolean;
  /** Publishes or updates the announcement. */
  announce(description: EndpointDescription): void;
  /** Matching again updates the reader's locators. A durable reader gets the history. */
  match(reader: EndpointData): void;
  unmatch(reader: Guid): void;
  /**
   * Serializes a change into the history and returns its sequence number. It is accepted even when `full`,
   * and leaves when the turn ends. If the serializer throws, nothing has changed. Without a serializer the
   * change has no payload.
   */
  write<T>(
    serializer: Serializer<T> | undefined,
    value: T,
    seconds: number,
    nanoseconds: number,
    options?: ChangeOptions,
  ): number;
  /** Drops a change from the history, if it is there. One not yet sent still leaves once if it can. */
  remove(sequenceNumber: number): void;
  /** Sends a HEARTBEAT with the liveliness flag. */
  assertLiveliness(): void;
  /** Withdraws the announcement. What was written before is sent first, but not waited for. */
  close(): void;
}

/** A change as it arrives. The engine reuses the object, so copy out what must outlive the call. */
export interface ReceivedChange {
  sequenceNumber: number;
  /** The source timestamp; `seconds` is -1 if there was none. */
  seconds: number;
  nanoseconds: number;
  /** DISPOSED and UNREGISTERED bits. */
  status: number;
  payload: 'data' | 'key' | 'none';
  /** The payload is `offset` (its encapsulation header) to `end`. `view` covers exactly `bytes`. */
  bytes: Buffer;
  view: DataView;
  offset: number;
  end: number;
  /** Whether no other reader gets these bytes. They are never overwritten in either case. */
  exclusive: boolean;
  keyHash: Uint8Array | undefined;
  /** The inline QoS other than status and key hash, in the byte order that `littleEndian` gives. */
  inlineQos: Parameter[] | undefined;
  littleEndian: boolean;
}

/** `W` is what the layer above keeps for each matched writer. */
export interface ReaderListener<W> {
  /**
   * Each writer's changes come once and in order. False means no room: a reliable reader then holds the
   * change unacknowledged until `resume`, and a best-effort one drops it.
   */
  onChange(change: ReceivedChange, writer: W): boolean;
  /** Changes that will never come: skipped by a best-effort writer, or gone from a reliable one's history. */
  onLost(count: number, writer: W): void;
  /** A HEARTBEAT with the liveliness flag. */
  onAsserted(writer: W): void;
  /** All that a reliable writer held when it was matched has been delivered. Once for each match. */
  onCaughtUp(writer: W): void;
}

export interface ReaderOptions<W> {
  keyed: boolean;
  reliable: boolean;
  /** Whether it asks for what a writer wrote before the match. */
  durable: boolean;
  /** A group on which to receive as well. User data is unicast unless a reader asks for this. */
  multicast?: string;
  listener: ReaderListener<W>;
}

export interface RtpsReader<W> {
  readonly guid: Guid;
  announce(description: EndpointDescription): void;
  /** Matching again updates the writer's locators. */
  match(writer: EndpointData, context: W): void;
  unmatch(writer: Guid): void;
  /** There is room again: offers the held changes anew, within this call. Cheap when none is held. */
  resume(): void;
  /**
   * Goes on delivering a matched writer's changes, but acknowledges none from `sequenceNumber` on, until this
   * is called with a higher one. `Infinity` ends it.
   */
  deferAcknowledgment(writer: Guid, sequenceNumber: number): void;
  close(): void;
}

/** A participant's bounds on peers and traffic; docs/limits.md gives the defaults. */
export interface NetworkLimits {
  maxSampleSize: number;
  /** Bytes that a writer holds unsent or unacknowledged before it is `full`. */
  writerWindow: number;
  /** Bytes that a writer keeps for a reader that has gone silent, while it goes on serving the others. */
  maxWriterBacklog: number;
  /** Bytes that a participant holds in samples that are incomplete or out of order. */
  maxPendingBytes: number;
  maxRemoteParticipants: number;
  maxRemoteEndpoints: number;
  /** Bytes in the announcements of remote endpoints, and as much again in those of participants. */
  maxDiscoveryBytes: number;
}

/** One UDP datagram, as the `capture` option is shown it. */
export interface CapturedDatagram {
  direction: 'sent' | 'received';
  /** Valid during the call only. */
  bytes: Uint8Array;
  source: { address: string; port: number };
  destination: { address: string; port: number };
}

/** How a participant joins the network. A bad setting throws an `OptionError`. */
export interface NetworkOptions {
  /** 0 to 232; 0 by default. */
  domainId?: number;
  /** Participants meet only if their tags are equal. */
  domainTag?: string;
  /** Shown by tools. */
  name?: string;
  userData?: Uint8Array;
  /** Names or addresses; every suitable interface by default. */
  interfaces?: readonly string[];
  /** Hosts to announce to by unicast, as `host`, `host:port` or `[v6]:port`. */
  peers?: readonly string[];
  /** Whether discovery uses multicast; true by default. */
  multicast?: boolean;
  /** Binds and sends on loopback alone, without multicast. */
  localhostOnly?: boolean;
  /** Whether to announce to this host's other participants by unicast; true by default. */
  localDiscovery?: boolean;
  /** IPv4 by default. */
  families?: readonly AddressFamily[];
  /** An address to announce beside the interfaces' own, for NAT and containers. */
  announcedAddress?: string;
  /** The highest participant index to take, and to probe on this host. */
  maxParticipantIndex?: number;
  /** How long peers wait, hearing nothing, before they forget this participant. */
  leaseDuration?: number;
  /** How often it announces itself; by default every 2.5 s, or four times in a shorter lease. */
  announcementPeriod?: number;
  /** The largest datagram to another host; by default what the interface's MTU allows. */
  maxDatagramSize?: number;
  socketBufferSize?: number;
  /** Whether to poll, not sleep, between datagrams that come under 0.15 ms apart; true by default. */
  busyPolling?: boolean;
  limits?: Partial<NetworkLimits>;
  /** Sees every datagram. */
  capture?: (datagram: CapturedDatagram) => void;
  /** While it holds, what there is to send is gathered for a millisecond and not for a turn. @internal */
  lingers?: () => boolean;
}

/** One address of a network interface, and whether the participant uses it. */
export interface InterfaceReport {
  name: string;
  address: string;
  used: boolean;
  /** Why it is used or not. */
  reason: string;
  /** `works` once our own announcement has come back over it. */
  multicast: 'works' | 'untested' | 'fails' | 'off';
}

/** How a remote participant is reached, and whether it answers. */
export interface PeerReport {
  guid: Guid;
  /** Where we send to; absent if none of its locators can be used. */
  locator: Locator | undefined;
  /** Whether it has ever replied to us, as opposed to only announcing itself. */
  answered: boolean;
  /** Whether all the writers and readers that it had when we met have been announced to us. */
  endpointsKnown: boolean;
  /** The addresses that its datagrams lately came from. */
  sources: string[];
  silentFor: number;
}

/** What `networkReport` returns: the interfaces, the peers, and a counter for each kind of trouble. */
export interface NetworkReport {
  participantIndex: number | undefined;
  ports: { metatraffic: number; user: number };
  interfaces: InterfaceReport[];
  receiveBuffer: { requested: number; granted: number };
  peers: PeerReport[];
  /** Events by name, such as `malformedDatagrams`, each with a sentence on the latest. */
  counters: Record<string, { count: number; explanation: string }>;
}

export interface RtpsParticipant {
  readonly data: ParticipantData;
  readonly clock: Clock;
  readonly limits: NetworkLimits;
  /** Starts announcing and listening. No listener is called before this. */
  start(listener: ParticipantListener): void;
  createWriter(options: WriterOptions): RtpsWriter;
  createReader<W>(options: ReaderOptions<W>): RtpsReader<W>;
  createGroupGuid(side: 'writer' | 'reader'): Guid;
  setUserData(userData: Uint8Array): void;
  /** Renews our manual-by-participant writers. The engine renews the automatic ones by itself. */
  assertLiveliness(): void;
  /** Forgets a remote participant and does not hear it again. */
  ignore(prefix: GuidPrefix): void;
  /**
   * Sends a TypeLookup request reliably. `build` gets the identity for the request header. Returns false
   * if that participant has no such service.
   */
  requestTypes(to: GuidPrefix, build: (writer: Guid, sequenceNumber: number) => Uint8Array): boolean;
  replyTypes(to: GuidPrefix, payload: Uint8Array): void;
  /**
   * Chooses the TypeInformation that each peer gets for one of our endpoints, since some refuse what others
   * need. Equal answers must be the same object.
   */
  tailorTypeInformation(
    choose: (endpoint: EndpointData, peer: ParticipantData) => Uint8Array | undefined,
  ): void;
  /** Withdraws one of our endpoints from those peers and announces it again, as they read types only once. */
  reintroduce(endpoint: Guid, to: (peer: ParticipantData) => boolean): void;
  report(): NetworkReport;
  /** Sends what is waiting, says goodbye and releases every socket and timer. */
  close(): Promise<void>;
}
