import type { InterfaceReport, Locator } from '../contract.js';
import type { Diagnostics } from '../diagnostics.js';
import type {
  AddressFamily,
  DatagramHandler,
  DatagramSocket,
  Environment,
  InterfaceAddress,
} from '../environment.js';
import { familyOf, isLoopback, isMulticast, withoutScope } from '../messages/ip-address.js';
import { Interfaces } from './interfaces.js';
import { discoveryGroups, discoveryMulticastPort, discoveryUnicastPort, loopbackAddress } from './ports.js';
import { OptionError, type Settings } from './settings.js';

export type Traffic = 'metatraffic' | 'user';
type SocketPair = Record<Traffic, DatagramSocket>;

export type ReceiveHandler = (bytes: Buffer, address: string, port: number, multicast: boolean) => void;

interface Membership {
  socket: DatagramSocket;
  family: AddressFamily;
  groups: Set<string>;
}

const isTaken = (error: unknown): boolean =>
  ['EADDRINUSE', 'EACCES'].includes((error as { code?: string }).code ?? '');
const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** A participant's sockets. */
export class UdpTransport {
  interfaces: Interfaces;
  /** Undefined if the ports are not the standard ones. */
  participantIndex: number | undefined;
  /** Datagrams are dropped until this is set. */
  onReceive: ReceiveHandler | undefined;
  readonly confined: boolean;
  private readonly sockets = new Map<AddressFamily, SocketPair>();
  private readonly memberships = new Map<string, Promise<Membership | undefined>>();
  private readonly multicastStates = new Map<string, 'works' | 'fails'>();
  private readonly capture: Settings['capture'];
  private closed = false;

  private constructor(
    private readonly environment: Environment,
    readonly settings: Settings,
    private readonly diagnostics: Diagnostics,
  ) {
    this.interfaces = new Interfaces(environment.interfaces(), settings);
    this.interfaces.check();
    this.confined = this.interfaces.confined;
    this.capture =
      settings.capture &&
      ((datagram) => {
        try {
          settings.capture?.(datagram);
        } catch (error) {
          diagnostics.warn('failedCaptures', '', `The capture function threw: ${messageOf(error)}.`);
        }
      });
  }

  static async open(
    environment: Environment,
    settings: Settings,
    diagnostics: Diagnostics,
  ): Promise<UdpTransport> {
    const transport = new UdpTransport(environment, settings, diagnostics);
    await transport.bindUnicast();
    transport.checkReceiveBuffer();
    if (transport.multicast) {
      const port = discoveryMulticastPort(settings.domainId);
      for (const family of settings.families) {
        for (const group of discoveryGroups[family]) await transport.join(group, port);
      }
    }
    return transport;
  }

  get multicast(): boolean {
    return this.settings.multicast && !this.confined;
  }

  private get pair(): SocketPair {
    return this.sockets.get(this.settings.families[0]) as SocketPair;
  }

  get receiveBuffer(): { requested: number; granted: number } {
    return { requested: this.settings.socketBufferSize, granted: this.pair.user.receiveBufferSize };
  }

  get ports(): Record<Traffic, number> {
    return { metatraffic: this.pair.metatraffic.port, user: this.pair.user.port };
  }

  locators(traffic: Traffic): Locator[] {
    return this.interfaces.announced.flatMap((address) => {
      const socket = this.sockets.get(familyOf(address))?.[traffic];
      return socket ? [udpLocator(address, socket.port)] : [];
    });
  }

  private async bind(family: AddressFamily, port: number, shared: boolean): Promise<DatagramSocket> {
    const { capture } = this;
    const { socketBufferSize: bufferSize, busyPolling } = this.settings;
    let boundPort = port;
    const onDatagram: DatagramHandler = (bytes, address, sourcePort) => {
      if (!this.onReceive) return;
      capture?.({
        direction: 'received',
        bytes,
        source: { address: withoutScope(address), port: sourcePort },
        destination: {
          address: shared ? discoveryGroups[family][0] : this.addressTowards(address),
          port: boundPort,
        },
      });
      this.onReceive(bytes, address, sourcePort, shared);
    };
    const address = this.confined ? loopbackAddress[family] : undefined;
    const socket = await this.environment.bind({
      family,
      address,
      port,
      shared,
      bufferSize,
      busyPolling,
      onDatagram,
    });
    boundPort = socket.port;
    return socket;
  }

  private addressTowards(remote: string): string {
    if (this.interfaces.isOwn(remote)) return withoutScope(remote);
    const family = familyOf(remote);
    const via = this.interfaces.facing(remote) ?? this.interfaces.used.find((own) => own.family === family);
    return via?.address ?? loopbackAddress[family];
  }

  /** Binds a port and the next for every family, or nothing. Port 0 takes any. */
  private async bindPorts(port: number): Promise<boolean> {
    const bound: DatagramSocket[] = [];
    try {
      for (const family of this.settings.families) {
        bound.push(await this.bind(family, port, false));
        bound.push(await this.bind(family, port && port + 1, false));
        this.sockets.set(family, { metatraffic: bound[bound.length - 2], user: bound[bound.length - 1] });
      }
      return true;
    } catch (error) {
      await Promise.all(bound.map((socket) => socket.close()));
      if (port !== 0 && isTaken(error)) return false;
      const families = this.settings.families.join(' and ');
      throw new OptionError(`cannot open a UDP socket for families ${families}: ${messageOf(error)}`, {
        cause: error,
      });
    }
  }

  /** The discovery ports of the participant indices. */
  standardPorts(): number[] {
    const { domainId, maxParticipantIndex } = this.settings;
    const ports = Array.from({ length: maxParticipantIndex + 1 }, (_, index) =>
      discoveryUnicastPort(domainId, index),
    );
    return ports.filter((port) => port < 65535);
  }

  private async bindUnicast(): Promise<void> {
    const ports = this.standardPorts();
    for (const [index, port] of ports.entries()) {
      if (!(await this.bindPorts(port))) continue;
      this.participantIndex = index;
      return;
    }
    if (this.multicast && this.interfaces.multicasting.length > 0) {
      await this.bindPorts(0);
      return;
    }
    throw new OptionError(
      `participant indices 0 to ${ports.length - 1} of domain ${this.settings.domainId} (UDP ports ${ports[0]} to ` +
        `${ports[ports.length - 1] + 1}) are all taken; raise maxParticipantIndex, or use multicast`,
    );
  }

  /** Small buffers are common and harmless until large samples come, so this is reported and not warned of. */
  private checkReceiveBuffer(): void {
    const { requested, granted } = this.receiveBuffer;
    if (granted < requested) this.diagnostics.count('shortReceiveBuffer', this.receiveBufferAdvice());
  }

  receiveBufferAdvice(): string {
    const { requested, granted } = this.receiveBuffer;
    return (
      `The system granted a receive buffer of ${granted} bytes, not ${requested}, so large best-effort samples ` +
      `may be lost. On Linux, run: sysctl -w net.core.rmem_max=${requested}`
    );
  }

  /** Receives a group on every interface, including those that come later. */
  async join(group: string, port: number): Promise<void> {
    const family = familyOf(group);
    const key = `${family} ${port}`;
    const pending =
      this.memberships.get(key) ??
      this.bind(family, port, true).then(
        (socket) => ({ socket, family, groups: new Set<string>() }),
        (error: unknown) => {
          const message = `Cannot receive multicast on port ${port}: ${messageOf(error)}. Use peers to find others.`;
          this.diagnostics.warn('multicastFailures', key, message);
          return undefined;
        },
      );
    this.memberships.set(key, pending);
    const membership = await pending;
    if (!membership || this.closed || membership.groups.has(group)) return;
    membership.groups.add(group);
    this.joinOn(membership, group, this.interfaces.multicasting);
  }

  private joinOn({ socket, family }: Membership, group: string, interfaces: InterfaceAddress[]): void {
    for (const via of interfaces.filter((candidate) => candidate.family === family)) {
      try {
        socket.join(group, via);
      } catch (error) {
        // An interface that only changed its address is a member still.
        if (!isTaken(error)) this.onMulticastFailure(via, error);
      }
    }
  }

  private onMulticastFailure({ name, address }: InterfaceAddress, error: unknown): void {
    this.multicastStates.set(address, 'fails');
    const message = `Multicast fails on ${name} (${address}): ${messageOf(error)}. The other interfaces are still used.`;
    this.diagnostics.warn('multicastFailures', name, message);
  }

  /** Our own multicast came back from this address. */
  onEcho(address: string): void {
    if (this.interfaces.isOwn(address)) this.multicastStates.set(withoutScope(address), 'works');
  }

  private scan(): Interfaces {
    try {
      return new Interfaces(this.environment.interfaces(), this.settings);
    } catch (error) {
      const message = `The interfaces could not be listed: ${messageOf(error)}. Those known so far stay in use.`;
      this.diagnostics.warn('failedInterfaceScans', '', message);
      return this.interfaces;
    }
  }

  /** Returns whether the host's addresses have changed. */
  rescan(): boolean {
    const before = this.interfaces;
    const now = this.scan();
    if (now.signature === before.signature) return false;
    this.interfaces = now;
    this.multicastStates.clear();
    for (const pending of this.memberships.values()) {
      void pending.then((membership) => {
        if (this.closed) return;
        membership?.groups.forEach((group) => this.joinOn(membership, group, now.multicasting));
      });
    }
    return true;
  }

  /** Returns false if a socket still holds the parts. */
  send(traffic: Traffic, parts: Uint8Array[], address: string, port: number): boolean {
    const socket = this.sockets.get(familyOf(address))?.[traffic];
    if (!socket || port === 0 || this.closed || (this.confined && !isLoopback(address))) return true;
    this.capture?.({
      direction: 'sent',
      bytes: Buffer.concat(parts),
      source: { address: this.addressTowards(address), port: socket.port },
      destination: { address: withoutScope(address), port },
    });
    if (traffic === 'user' && !isMulticast(address)) return socket.send(parts, address, port);
    if (!isMulticast(address)) return socket.send(parts, address, port, this.onSendError);
    let released = true;
    for (const via of this.multicast ? this.interfaces.multicasting : []) {
      if (via.family !== familyOf(address)) continue;
      try {
        socket.setMulticastInterface(via);
        released =
          socket.send(parts, address, port, (error) => this.onMulticastFailure(via, error)) && released;
      } catch (error) {
        this.onMulticastFailure(via, error);
      }
    }
    return released;
  }

  private readonly onSendError = (error: Error): void => {
    this.diagnostics.count('failedSends', `A datagram could not be sent: ${error.message}.`);
  };

  report(): InterfaceReport[] {
    const { multicasting } = this.interfaces;
    return this.interfaces.report((via) =>
      this.multicast && multicasting.includes(via)
        ? (this.multicastStates.get(via.address) ?? 'untested')
        : 'off',
    );
  }

  async close(): Promise<void> {
    this.closed = true;
    this.onReceive = undefined;
    const unicast = [...this.sockets.values()].flatMap(({ metatraffic, user }) => [metatraffic, user]);
    const memberships = await Promise.all(this.memberships.values());
    const multicast = memberships.flatMap((membership) => (membership ? [membership.socket] : []));
    await Promise.all([...unicast, ...multicast].map((socket) => socket.close()));
  }
}

export function udpLocator(address: string, port: number): Locator {
  return { kind: familyOf(address) === 'ipv4' ? 'udp4' : 'udp6', address, port };
}
