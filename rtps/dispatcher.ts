import type { GuidPrefix, Locator, ReceivedChange } from './contract.js';
import type { Origin, Spdp } from './discovery/spdp.js';
import type { EndpointContext } from './endpoints/context.js';
import type { WriterProxy } from './endpoints/endpoint-table.js';
import { Reassembler } from './endpoints/reassembler.js';
import { ENTITY_UNKNOWN, guidOf, SPDP_WRITER, type EntityId } from './messages/identifiers.js';
import { MessageReceiver, type SubmessageHandler } from './messages/message-receiver.js';
import type {
  AckNack,
  Addressed,
  Data,
  Gap,
  Heartbeat,
  HeartbeatFrag,
  NackFrag,
} from './messages/submessages.js';
import type { Network, Peer } from './transport/peer.js';

const MAX_SPDP_SIZE = 65_536;

/** Takes each submessage of a datagram to the endpoints that it concerns. */
export class Dispatcher implements SubmessageHandler {
  private readonly receiver: MessageReceiver;
  private readonly origin: Origin = { prefix: '', vendorId: 0, address: '', port: 0, multicast: false };
  private size = 0;
  private now = 0;
  private looped = false;
  private directed = false;
  private peer: Peer | undefined;
  private replyTo: Locator[] | undefined;
  /** The latest lookup, as a datagram mostly holds changes of one writer. */
  private cachedWriter: EntityId = ENTITY_UNKNOWN;
  private cachedVersion = -1;
  private cachedProxies: readonly WriterProxy[] = [];
  /** SPDP's reader is stateless, so it puts together one announcement at a time. */
  private readonly spdpFragments: Reassembler;
  private spdpFragmentsOf = '';

  constructor(
    private readonly context: EndpointContext,
    private readonly network: Network,
    private readonly spdp: Spdp,
  ) {
    this.receiver = new MessageReceiver(network.prefix, this);
    this.spdpFragments = new Reassembler(context.pending);
  }

  /** An empty address marks a message of this participant to itself. */
  readonly receive = (bytes: Buffer, address: string, port: number, multicast: boolean): void => {
    const { origin, context } = this;
    origin.address = address;
    origin.port = port;
    origin.multicast = multicast;
    this.looped = address === '';
    this.size = bytes.length;
    this.now = context.clock.now();
    context.scheduler.hasReceived = true;
    try {
      const fault = this.receiver.receive(bytes);
      // Cyclone wakes its own sockets with single bytes.
      if (fault === undefined || bytes.length <= 1) return;
      context.diagnostics.count(
        'malformedDatagrams',
        `A datagram from ${address}:${port} was dropped: ${fault}.`,
      );
    } catch (error) {
      const cause = error instanceof Error ? (error.stack ?? error.message) : String(error);
      context.diagnostics.warn(
        'internalErrors',
        '',
        `A datagram from ${address}:${port} could not be handled: ${cause}`,
      );
    }
  };

  onSource(prefix: GuidPrefix, vendorId: number): boolean {
    const { origin } = this;
    if (prefix !== origin.prefix) this.cachedVersion = -1;
    origin.prefix = prefix;
    origin.vendorId = vendorId;
    this.directed = false;
    this.replyTo = undefined;
    this.peer = this.spdp.peer(prefix);
    this.peer?.onDatagram(this.size, origin.address, this.now);
    if (this.peer || this.looped || prefix !== this.network.prefix) return true;
    if (origin.multicast) this.network.transport.onEcho(origin.address);
    return false;
  }

  onDirected(): void {
    this.directed = true;
    if (this.peer) this.peer.answered = true;
  }

  onReplyTo(locators: Locator[]): void {
    this.replyTo = locators.length > 0 ? locators : undefined;
  }

  private proxiesFor({ readerId, writerId }: Addressed): readonly WriterProxy[] {
    const { table } = this.context;
    if (writerId !== this.cachedWriter || table.version !== this.cachedVersion) {
      this.cachedWriter = writerId;
      this.cachedVersion = table.version;
      this.cachedProxies = table.proxiesOf(this.origin.prefix, writerId);
    }
    const proxies = this.cachedProxies;
    if (readerId === ENTITY_UNKNOWN || (proxies.length === 1 && proxies[0].readerId === readerId))
      return proxies;
    return proxies.filter((proxy) => proxy.readerId === readerId);
  }

  onData(data: Data): void {
    if (data.writerId === SPDP_WRITER) return this.onAnnouncement(data);
    const proxies = this.proxiesFor(data);
    data.exclusive = proxies.length === 1;
    for (let i = 0; i < proxies.length; i++) proxies[i].onData(data);
  }

  private onAnnouncement(change: ReceivedChange): void {
    this.spdp.onData(change, this.origin, this.now);
    this.peer = this.spdp.peer(this.origin.prefix);
    if (this.directed) this.onDirected();
  }

  onDataFrag(data: Data): void {
    if (data.writerId !== SPDP_WRITER) {
      for (const proxy of this.proxiesFor(data)) proxy.onDataFrag(data);
    } else if (data.sampleSize <= MAX_SPDP_SIZE) {
      const key = `${this.origin.prefix} ${data.sequenceNumber}`;
      if (key !== this.spdpFragmentsOf) this.spdpFragments.shed();
      this.spdpFragmentsOf = key;
      const change = this.spdpFragments.add(data, false);
      if (change) this.onAnnouncement(change);
    }
  }

  onGap(gap: Gap): void {
    for (const proxy of this.proxiesFor(gap)) proxy.onGap(gap);
  }

  onHeartbeat(heartbeat: Heartbeat): void {
    for (const proxy of this.proxiesFor(heartbeat)) {
      if (this.replyTo && this.peer) proxy.route = this.peer.routeTo(this.replyTo);
      proxy.onHeartbeat(heartbeat, this.now);
    }
  }

  onHeartbeatFrag(heartbeat: HeartbeatFrag): void {
    for (const proxy of this.proxiesFor(heartbeat)) proxy.onHeartbeatFrag(heartbeat);
  }

  onAckNack(ackNack: AckNack): void {
    if (!this.origin.multicast) this.onDirected();
    if (this.peer) this.peer.ackNackAt = this.now;
    const reader = guidOf(this.origin.prefix, ackNack.readerId);
    this.context.table.writers.get(ackNack.writerId)?.onAckNack(reader, ackNack, this.now);
  }

  onNackFrag(nackFrag: NackFrag): void {
    const reader = guidOf(this.origin.prefix, nackFrag.readerId);
    this.context.table.writers.get(nackFrag.writerId)?.onNackFrag(reader, nackFrag, this.now);
  }
}
