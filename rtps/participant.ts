import type * as contract from './contract.js';
import { Diagnostics } from './diagnostics.js';
import { Announcer } from './discovery/announcer.js';
import { BUILTIN_ENDPOINTS } from './discovery/builtin-topic.js';
import { Discovery, type DiscoveryListener } from './discovery/discovery.js';
import type { TypeInformationChoice } from './discovery/local-announcements.js';
import { Dispatcher } from './dispatcher.js';
import type { EndpointContext, RemoteEndpoint } from './endpoints/context.js';
import { EndpointTable } from './endpoints/endpoint-table.js';
import { PendingBudget } from './endpoints/pending-budget.js';
import type { StatefulWriter } from './endpoints/stateful-writer.js';
import type { Environment } from './environment.js';
import { ENTITY_PARTICIPANT, entityKinds, guidOf, isKeyed, prefixOf, toHex } from './messages/identifiers.js';
import { PROTOCOL_VERSION } from './messages/submessages.js';
import { Scheduler } from './scheduler.js';
import { nodeEnvironment } from './transport/node-environment.js';
import type { Network } from './transport/peer.js';
import { discoveryGroups, discoveryMulticastPort } from './transport/ports.js';
import { resolveSettings } from './transport/settings.js';
import { SharedRoutes } from './transport/shared-routes.js';
import { udpLocator, UdpTransport } from './transport/udp-transport.js';
import { Matches, UserReader, UserWriter, type EndpointHost } from './user-endpoints.js';
import { processOf, STARLING_PROPERTY } from './vendors.js';

/** Leaves room in a 1500-byte packet for IPv6, the submessage headers and some inline QoS. */
const FRAGMENT_SIZE = 1280;
const FRAGMENT_OVERHEAD = 188;

class Participant implements contract.RtpsParticipant, EndpointHost {
  readonly data: contract.ParticipantData;
  readonly limits: contract.NetworkLimits;
  readonly announcer: Announcer;
  private readonly context: EndpointContext;
  private readonly discovery: Discovery;
  private readonly dispatcher: Dispatcher;
  private readonly routes: SharedRoutes;
  private readonly matches = new Matches();
  private readonly endpoints = new Map<contract.Guid, { close(): void; prune?(now: number): void }>();
  private listener: contract.ParticipantListener | undefined;
  private lastEntityKey = 0;
  private closing: Promise<void> | undefined;

  constructor(
    readonly clock: Environment,
    private readonly transport: UdpTransport,
    private readonly diagnostics: Diagnostics,
  ) {
    const { settings, interfaces } = transport;
    // A prefix starts with the vendor id (RTPS 2.5 §9.3.1.5).
    const prefix = `0000${toHex(clock.randomBytes(10))}`;
    const scheduler = new Scheduler(clock, settings.lingers);
    const network: Network = { prefix, transport, outbox: scheduler, diagnostics };
    this.limits = settings.limits;
    this.context = {
      clock,
      scheduler,
      diagnostics,
      limits: this.limits,
      pending: new PendingBudget(this.limits.maxPendingBytes, diagnostics),
      table: new EndpointTable(),
      fragmentSize: Math.min(FRAGMENT_SIZE, (interfaces.datagramSize() - FRAGMENT_OVERHEAD) & ~3),
      origin: clock.origin ?? { sequenceNumber: 0, count: 0 },
    };
    this.data = {
      guid: guidOf(prefix, ENTITY_PARTICIPANT),
      prefix,
      vendorId: 0,
      protocolVersion: PROTOCOL_VERSION,
      domainId: settings.domainId,
      domainTag: settings.domainTag,
      name: settings.name,
      userData: settings.userData,
      properties: [STARLING_PROPERTY],
      leaseDuration: settings.leaseDuration,
      builtinEndpoints: BUILTIN_ENDPOINTS,
      defaultMulticast: [],
      ...this.locators(),
    };
    this.announcer = new Announcer(this.context, network, clock);
    this.announcer.update(this.data);
    this.discovery = new Discovery(
      this.context,
      network,
      this.announcer,
      this.data,
      this.discoveryListener(),
    );
    this.dispatcher = new Dispatcher(this.context, network, this.discovery.spdp);
    this.routes = new SharedRoutes(network, clock, (bytes) => this.dispatcher.receive(bytes, '', 0, false));
  }

  private locators(): Pick<
    contract.ParticipantData,
    'metatrafficUnicast' | 'metatrafficMulticast' | 'defaultUnicast'
  > {
    const { transport } = this;
    const { families, domainId } = transport.settings;
    const multicasts = transport.multicast && transport.interfaces.multicasting.length > 0;
    const groups = multicasts ? families.map((family) => discoveryGroups[family][0]) : [];
    return {
      metatrafficUnicast: transport.locators('metatraffic'),
      metatrafficMulticast: groups.map((group) => udpLocator(group, discoveryMulticastPort(domainId))),
      defaultUnicast: transport.locators('user'),
    };
  }

  private discoveryListener(): DiscoveryListener {
    return {
      onParticipant: (data) => this.listener?.onParticipant(data),
      onParticipantGone: (data, how) => this.listener?.onParticipantGone(data, how),
      onEndpoint: (data) => this.listener?.onEndpoint(data),
      onEndpointGone: (data, how) => {
        this.matches.onGone(data.guid, how);
        this.listener?.onEndpointGone(data, how);
      },
      onLiveliness: (prefix, kind) => this.listener?.onLiveliness(prefix, kind),
      onTypeLookupRequest: (payload, from) => this.listener?.onTypeLookupRequest(payload, from),
      onTypeLookupReply: (payload, from) => this.listener?.onTypeLookupReply(payload, from),
      onPeriod: (now) => this.endpoints.forEach((endpoint) => endpoint.prune?.(now)),
      onNetworkChange: () => Object.assign(this.data, this.locators()),
    };
  }

  start(listener: contract.ParticipantListener): void {
    this.listener = listener;
    this.diagnostics.listen((warning) => this.listener?.onWarning(warning));
    this.transport.onReceive = this.dispatcher.receive;
    this.discovery.spdp.start();
  }

  private nextGuid(kind: number): contract.Guid {
    if (this.lastEntityKey === 0xffffff) throw new RangeError('this participant has used up its entity ids');
    return guidOf(this.data.prefix, (++this.lastEntityKey << 8) | kind);
  }

  createWriter(options: contract.WriterOptions): contract.RtpsWriter {
    const guid = this.nextGuid(entityKinds.writer[options.keyed ? 'keyed' : 'keyless']);
    const writer = new UserWriter(this.context, guid, options, this, this.matches);
    this.endpoints.set(guid, writer);
    return writer;
  }

  createReader<W>(options: contract.ReaderOptions<W>): contract.RtpsReader<W> {
    const multicast = options.multicast === undefined ? [] : [this.routes.listenTo(options.multicast)];
    const guid = this.nextGuid(entityKinds.reader[options.keyed ? 'keyed' : 'keyless']);
    const reader = new UserReader(this.context, guid, options, this, this.matches, multicast);
    this.endpoints.set(guid, reader);
    return reader;
  }

  createGroupGuid(side: 'writer' | 'reader'): contract.Guid {
    return this.nextGuid(entityKinds[side].group);
  }

  announce(
    guid: contract.Guid,
    side: 'writer' | 'reader',
    description: contract.EndpointDescription,
    multicast: contract.Locator[],
  ): void {
    const own = { side, guid, participant: this.data, keyed: isKeyed(guid), expectsInlineQos: false };
    // Endpoint locators replace all of the participant's, so a group needs the unicast ones beside it.
    const unicast = multicast.length > 0 ? this.data.defaultUnicast : [];
    this.discovery.announce({ ...description, ...own, unicast, multicast });
  }

  withdraw(guid: contract.Guid): void {
    this.endpoints.delete(guid);
    this.discovery.withdraw(guid);
  }

  reach({ guid, qos, unicast, multicast }: contract.EndpointData): RemoteEndpoint | undefined {
    const kinds = { guid, reliable: qos.reliability === 'reliable', durable: qos.durability !== 'volatile' };
    if (prefixOf(guid) === this.data.prefix)
      return { ...kinds, implementation: 'starling', route: this.routes.loop };
    const peer = this.discovery.spdp.peer(prefixOf(guid));
    if (!peer) return undefined;
    const { implementation } = peer;
    // Others list a group by default; ours only when the reader asked for it.
    const asked = implementation === 'starling' && peer.answered && multicast.length > 0;
    const group = asked ? this.routes.toGroup(multicast[0]) : undefined;
    const route = peer.routeTo([...unicast, ...multicast]);
    const probe = (): number => {
      this.discovery.probe(peer);
      return peer.ackNackAt;
    };
    // Cyclone DDS asks for history under transient-local alone.
    const skipsAnnounced =
      implementation === 'cyclone' && kinds.durable && qos.durability !== 'transient-local';
    return { ...kinds, implementation, skipsAnnounced, process: processOf(peer.data), group, route, probe };
  }

  introduce(writer: StatefulWriter, reader: contract.Guid): void {
    const peer = this.discovery.spdp.peer(prefixOf(reader));
    if (peer) this.discovery.introductions.add(writer, reader, peer);
    else writer.introduce(reader);
  }

  setUserData(userData: Uint8Array): void {
    this.announcer.update({ ...this.data, userData });
    this.data.userData = userData;
    this.discovery.spdp.broadcast();
  }

  assertLiveliness(): void {
    if (!this.closing) this.discovery.liveliness.renewManual();
  }

  ignore(prefix: contract.GuidPrefix): void {
    this.discovery.spdp.ignore(prefix);
  }

  requestTypes(
    to: contract.GuidPrefix,
    build: (writer: contract.Guid, number: number) => Uint8Array,
  ): boolean {
    const peer = this.discovery.spdp.peer(to);
    return peer !== undefined && this.discovery.typeLookup.request(peer, build);
  }

  replyTypes(to: contract.GuidPrefix, payload: Uint8Array): void {
    if (!this.closing) this.discovery.typeLookup.reply(to, payload);
  }

  tailorTypeInformation(choose: TypeInformationChoice): void {
    for (const announcements of Object.values(this.discovery.sedp.local)) announcements.choose = choose;
  }

  reintroduce(endpoint: contract.Guid, to: (peer: contract.ParticipantData) => boolean): void {
    for (const announcements of Object.values(this.discovery.sedp.local))
      announcements.reintroduce(endpoint, to);
  }

  report(): contract.NetworkReport {
    const { transport } = this;
    const now = this.clock.now();
    return {
      participantIndex: transport.participantIndex,
      ports: transport.ports,
      interfaces: transport.report(),
      receiveBuffer: transport.receiveBuffer,
      peers: this.discovery.spdp.peers().map((peer) => ({
        guid: peer.data.guid,
        locator: peer.metatraffic.locator,
        answered: peer.answered,
        endpointsKnown: this.discovery.sedp.hasAllOf(peer),
        sources: [...peer.freshSources],
        silentFor: now - peer.heardAt,
      })),
      counters: this.diagnostics.report(),
    };
  }

  /** Waits for the current call stack to unwind, since a listener may call it in the middle of a turn. */
  close(): Promise<void> {
    this.listener = undefined;
    return (this.closing ??= Promise.resolve().then(() => {
      for (const endpoint of this.endpoints.values()) endpoint.close();
      this.routes.close();
      this.discovery.close(this.data);
      return this.transport.close();
    }));
  }
}

/** Opens the sockets. Nothing is sent or heard until `start`. */
export async function createRtpsParticipant(
  options: contract.NetworkOptions = {},
  environment: Environment = nodeEnvironment,
): Promise<contract.RtpsParticipant> {
  const diagnostics = new Diagnostics();
  const transport = await UdpTransport.open(environment, resolveSettings(options), diagnostics);
  try {
    const participant = new Participant(environment, transport, diagnostics);
    await participant.announcer.resolvePeers();
    participant.announcer.checkPeers();
    return participant;
  } catch (error) {
    await transport.close();
    throw error;
  }
}
