import type { Link } from '../../transports/index.js';
import { CLIENT_ID, hex, NO_STREAM, Status, Submessage } from '../wire/constants.js';
import { asRefusal, statusName, XrceError } from '../wire/errors.js';
import {
  encodeMessage,
  headerSize,
  isSession,
  readAddress,
  SUBHEADER_SIZE,
  SubmessageReader,
  type Outgoing,
  type SessionAddress,
} from '../wire/message.js';
import {
  decodeCreateClient,
  encodeInfo,
  encodeStatus,
  encodeStatusAgent,
  requestedSession,
  type ClientRepresentation,
} from '../wire/session-payloads.js';
import type { AgentContext } from './context.js';
import { ProxyClient } from './proxy-client.js';
import { traceMessage } from './trace.js';

/** The agent as a state machine: it opens sessions, and passes each message to the one that it is for. */
export class Root {
  private readonly byKey = new Map<number, ProxyClient>();
  /** Clients whose headers carry no key are known by their link alone. */
  private readonly byLink = new Map<string, ProxyClient>();
  private readonly linkIds = new Map<ProxyClient, string>();

  constructor(private readonly context: AgentContext) {}

  get clients(): Iterable<ProxyClient> {
    return this.byKey.values();
  }

  receive(message: Buffer, link: Link): void {
    const { log } = this.context;
    const sessionId = message[0];
    if (message.length < headerSize(sessionId) + SUBHEADER_SIZE) {
      return log.repeated(
        'short',
        `dropped a message of ${message.length} bytes from ${link.id}: it is too short for DDS-XRCE`,
      );
    }
    if (log.tracing) traceMessage(log, 'from', link, message);
    const client = sessionId < 0x80 ? this.byKey.get(message.readUInt32BE(4)) : this.byLink.get(link.id);
    if (client?.sessionId === sessionId) return client.receive(message, link);
    try {
      this.receiveOutsideSession(message, link, client);
    } catch (error) {
      log.repeated('malformed', `dropped a message from ${link.id}: ${asRefusal(error).message}`);
    }
  }

  /** The client keeps its objects, for it may come back. */
  onLinkClosed(link: Link): void {
    for (const client of this.byKey.values()) {
      if (client.link?.id !== link.id) continue;
      client.link = undefined;
      client.note(`lost its connection ${link.id}; its ${client.objects.size} objects stay`);
    }
  }

  close(): void {
    for (const client of this.byKey.values()) client.remove('is dropped because the agent stops');
  }

  private receiveOutsideSession(message: Buffer, link: Link, client: ProxyClient | undefined): void {
    const address = readAddress(message);
    const submessage = new SubmessageReader().open(message);
    const id = message[1] === NO_STREAM && submessage.next() ? submessage.id : undefined;
    const inSession = isSession(address.sessionId);
    if (id === Submessage.CREATE_CLIENT && !inSession) return this.createClient(submessage, link);
    if (id === Submessage.DELETE && (submessage.request() & 0xffff) === CLIENT_ID) {
      // The answer to the first attempt to close may have been lost.
      return this.send(link, address, encodeStatus(submessage.request(), Status.OK));
    }
    if (id === Submessage.GET_INFO) {
      client?.onHeard();
      this.send(link, address, encodeInfo(submessage.request(), client !== undefined && !inSession));
      if (!inSession) return;
    }
    this.context.log.once(
      `session ${link.id}`,
      `${link.id} uses session ${hex(address.sessionId)}, which this agent does not have, so its messages are ignored. ` +
        'If the agent restarted, reset the device, or have it ping within its session and reconnect when that fails',
    );
  }

  private createClient(submessage: SubmessageReader, link: Link): void {
    const address = requestedSession(submessage.cdr());
    let status: number = Status.OK;
    try {
      this.openSession(decodeCreateClient(submessage.cdr()), link);
    } catch (error) {
      const refusal = asRefusal(error);
      status = refusal.status;
      const text = `refused client ${hex(address.clientKey, 8)} at ${link.id} with ${statusName(status)}: ${refusal.message}`;
      this.context.log.repeated(`refused ${status}`, text);
    }
    this.send(link, address, encodeStatusAgent(status));
  }

  private openSession(representation: ClientRepresentation, link: Link): void {
    const { clientKey, sessionId, mtu } = representation;
    const keyless = sessionId >= 0x80;
    const namesake = this.byKey.get(clientKey);
    if (namesake && namesake.sessionId !== sessionId)
      namesake.remove(`came back as session ${hex(sessionId)}`);
    const occupant = keyless ? this.byLink.get(link.id) : undefined;
    if (occupant && occupant.clientKey !== clientKey)
      occupant.remove(`gave way to client ${hex(clientKey, 8)} at ${link.id}`);

    const known = this.byKey.get(clientKey);
    const client = known ?? this.addClient(representation);
    const moved =
      known?.link && known.link.id !== link.id
        ? ` (it was at ${known.link.id}; each device needs its own key)`
        : '';
    client.note(
      known
        ? `reconnected from ${link.id}, keeping ${client.objects.size} objects${moved}`
        : `connected from ${link.id} with MTU ${mtu}`,
    );
    this.forgetLink(client);
    if (keyless) {
      this.byLink.set(link.id, client);
      this.linkIds.set(client, link.id);
    }
    client.link = link;
    client.open(representation);
    this.context.log.forget(`session ${link.id}`);
  }

  private addClient(representation: ClientRepresentation): ProxyClient {
    const { maxClients } = this.context.limits;
    if (this.byKey.size >= maxClients) {
      const reason = `the agent has ${maxClients} clients already (maxClients); --client-timeout drops those that are gone`;
      throw new XrceError(Status.ERR_RESOURCES, reason);
    }
    const client = new ProxyClient(this.context, representation, (removed) => {
      this.byKey.delete(removed.clientKey);
      this.forgetLink(removed);
    });
    this.byKey.set(client.clientKey, client);
    return client;
  }

  private forgetLink(client: ProxyClient): void {
    const id = this.linkIds.get(client);
    if (id !== undefined) this.byLink.delete(id);
    this.linkIds.delete(client);
  }

  private send(link: Link, to: SessionAddress, submessage: Outgoing): void {
    const message = encodeMessage(to, NO_STREAM, submessage);
    if (this.context.log.tracing) traceMessage(this.context.log, 'to', link, message);
    link.send(message);
  }
}
