import { isIP } from 'node:net';
import { DISPOSED, UNREGISTERED, type ParticipantData } from '../contract.js';
import type { EndpointContext } from '../endpoints/context.js';
import { StatelessWriter } from '../endpoints/stateless-writer.js';
import type { Environment } from '../environment.js';
import { SPDP_READER, SPDP_WRITER } from '../messages/identifiers.js';
import { familyOf, isLoopback, isMulticast } from '../messages/ip-address.js';
import { messageHeader, type MessageBuilder } from '../messages/message-builder.js';
import { PID } from '../messages/parameter-ids.js';
import { carrierOver, type Network } from '../transport/peer.js';
import { discoveryGroups, discoveryMulticastPort, loopbackAddress } from '../transport/ports.js';
import { Route } from '../transport/route.js';
import { OptionError } from '../transport/settings.js';
import { udpLocator } from '../transport/udp-transport.js';
import { encodeKey } from './endpoint-data.js';
import { encodeParticipant } from './participant-data.js';

/** Most participants have a low index, so the higher ones are tried only in a full sweep. */
const USUAL_INDICES = 10;
const REMOTE_INDICES = 32;

interface Address {
  address: string;
  port?: number;
}

/** Sends this participant's SPDP announcement to where unknown participants may be listening. */
export class Announcer {
  private readonly writer: StatelessWriter;
  private readonly route: Route;
  private readonly resolved = new Map<string, string[]>();

  constructor(
    context: EndpointContext,
    private readonly network: Network,
    private readonly environment: Environment,
  ) {
    this.writer = new StatelessWriter(context, SPDP_WRITER, SPDP_READER);
    this.route = new Route(
      network.outbox,
      messageHeader(network.prefix),
      carrierOver(network, 'metatraffic'),
    );
  }

  /** A name that does not resolve is tried again later, since its host may not have started yet. */
  async resolvePeers(): Promise<void> {
    const { transport, diagnostics } = this.network;
    await Promise.all(
      transport.settings.peers.map(async ({ host }) => {
        try {
          this.resolved.set(host, isIP(host) ? [host] : await this.environment.lookup(host));
        } catch (error) {
          diagnostics.warn(
            'unresolvedPeers',
            host,
            `Peer ${host} has no address yet: ${(error as Error).message}.`,
          );
        }
      }),
    );
  }

  checkPeers(): void {
    const { settings, confined } = this.network.transport;
    for (const [host, addresses] of this.resolved) {
      if (!addresses.some((address) => settings.families.includes(familyOf(address)))) {
        throw new OptionError(`peer ${host} has no address in families (${settings.families.join(', ')})`);
      }
      if (confined && !addresses.some(isLoopback)) {
        throw new OptionError(`peer ${host} cannot be reached, because only loopback is in use`);
      }
    }
  }

  update(data: ParticipantData): void {
    this.writer.write(encodeParticipant(data), { keyHash: Buffer.from(data.guid, 'hex') });
  }

  withdraw({ guid }: ParticipantData): void {
    const options = { status: DISPOSED | UNREGISTERED, keyHash: Buffer.from(guid, 'hex') };
    this.writer.write(encodeKey(PID.participantGuid, guid), options);
  }

  sendTo(destination: MessageBuilder): void {
    this.writer.sendTo(destination);
  }

  sendToAddress(address: string, port: number): void {
    this.route.aim({ locator: udpLocator(address, port), onHost: true, datagramSize: 0 });
    this.writer.sendTo(this.route);
    this.route.send();
  }

  multicast(): void {
    const { settings, multicast } = this.network.transport;
    for (const group of multicast ? settings.families.flatMap((family) => discoveryGroups[family]) : []) {
      this.sendToAddress(group, discoveryMulticastPort(settings.domainId));
    }
  }

  /** `occupied` holds the `address port` of the participants that are known already. */
  sweep(full: boolean, occupied: ReadonlySet<string>): void {
    const { transport } = this.network;
    const { peers, families, localDiscovery, domainId } = transport.settings;
    const hosts: Address[] = peers.flatMap(({ host, port }) =>
      (this.resolved.get(host) ?? []).map((address) => ({ address, port })),
    );
    if (localDiscovery) hosts.push(...families.map((family) => ({ address: loopbackAddress[family] })));
    const tried = new Set(occupied).add(`${loopbackAddress[families[0]]} ${transport.ports.metatraffic}`);
    for (const { address, port } of hosts) {
      const indices = !full ? USUAL_INDICES : isLoopback(address) ? Infinity : REMOTE_INDICES;
      const standard = isMulticast(address) ? [discoveryMulticastPort(domainId)] : transport.standardPorts();
      for (const candidate of port === undefined ? standard.slice(0, indices) : [port]) {
        if (tried.size < tried.add(`${address} ${candidate}`).size) this.sendToAddress(address, candidate);
      }
    }
  }
}
