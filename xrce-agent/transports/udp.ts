import type { RemoteInfo, Socket } from 'node:dgram';
import DgramAsPromised, { type SocketAsPromised } from 'dgram-as-promised';
import { isIP } from 'node:net';
import type { ParticipantOptions } from '../../dcps/index.js';
import {
  anyAddress,
  checkPort,
  familyOf,
  hostAndPort,
  listenError,
  localAddresses,
  serverName,
} from './addresses.js';
import type { IpFamily, IpTransport, Link, ListenOptions, TransportListener } from './transport.js';

/** Settings of a {@link UdpTransport}. */
export interface UdpOptions extends ListenOptions {
  /** Multicast groups to join on every interface. */
  groups?: readonly string[];
  /** Whether other programs may bind the port too. */
  shared?: boolean;
  /** The receive buffer to ask the system for; 4 MiB by default. */
  bufferSize?: number;
}

const MAX_CACHED_LINKS = 8192;
const MAX_QUEUED_BYTES = 4 * 1024 * 1024;

/** One datagram for each message. */
export class UdpTransport implements IpTransport {
  readonly protocol = 'udp';
  readonly family: IpFamily;
  readonly host: string | undefined;
  port: number;
  /** @internal Sees the datagrams, as it does a participant's. Set it before `open`. */
  capture: ParticipantOptions['capture'];
  private sockets: SocketAsPromised[] = [];

  constructor(private readonly options: UdpOptions) {
    checkPort(options.port);
    if (options.host !== undefined && !isIP(options.host)) {
      throw new RangeError(`host is "${options.host}"; it must be an IP address`);
    }
    this.family = familyOf(options);
    this.host = options.host;
    this.port = options.port;
  }

  get name(): string {
    return serverName('udp', this.options, this.port);
  }

  async open(listener: TransportListener): Promise<void> {
    const { shared = false, groups = [] } = this.options;
    const address = this.host ?? anyAddress(this.family);
    try {
      await this.bind(address, shared, listener);
      if (address === anyAddress(this.family)) await this.bindEachAddress(listener);
    } catch (error) {
      await this.close();
      throw listenError(this.name, error);
    }
    for (const group of groups) this.join(group, listener);
  }

  /** The link to an IP address, for the side that speaks first. @internal */
  link(address: string, port: number): Link {
    if (this.sockets.length === 0) throw new Error(`${this.name} is not open`);
    return this.createLink(this.sockets[0].socket, address, port);
  }

  async close(): Promise<void> {
    const { sockets } = this;
    this.sockets = [];
    await Promise.all(sockets.map((socket) => socket.close()));
  }

  /**
   * Clients take answers only from the address that they sent to, and Node.js cannot choose a datagram's
   * source, so each address gets a socket. On a shared port those also win the unicast datagrams from a
   * program that binds later. The bind before this has shown that the port can be had.
   */
  private async bindEachAddress(listener: TransportListener): Promise<void> {
    await this.close();
    await this.bind(anyAddress(this.family), true, listener);
    for (const address of new Set(localAddresses(this.family))) {
      await this.bind(address, true, listener).catch((error: Error) =>
        listener.onLog('debug', `${this.name}: ${address} has no socket of its own: ${error.message}`),
      );
    }
  }

  private async bind(address: string, reuseAddr: boolean, listener: TransportListener): Promise<void> {
    const version = this.family === 'ipv6' ? 6 : 4;
    const handle = DgramAsPromised.createSocket({
      type: `udp${version}`,
      reuseAddr,
      ipv6Only: version === 6,
      lookup: (host, _options, found) => found(null, host, version),
    });
    const { socket } = handle;
    try {
      await new Promise<void>((resolve, reject) =>
        socket.once('error', reject).bind(this.port, address, resolve),
      );
    } catch (error) {
      socket.close();
      throw error;
    }
    this.port = socket.address().port;
    this.sockets.push(handle);
    socket.on('error', (error) => listener.onLog('debug', `${this.name}: ${error.message}`));
    socket.on('message', this.receiver(socket, listener));
    try {
      socket.setRecvBufferSize(this.options.bufferSize ?? 4 * 1024 * 1024);
    } catch (error) {
      listener.onLog('debug', `${this.name} keeps the default receive buffer: ${(error as Error).message}`);
    }
  }

  /** Links are cached, so that a datagram costs no new string. Emptying the cache loses nothing. */
  private receiver(socket: Socket, listener: TransportListener): (message: Buffer, from: RemoteInfo) => void {
    const links = new Map<string, Map<number, Link>>();
    let cached = 0;
    return (message, { address, port }) => {
      let link = links.get(address)?.get(port);
      if (!link) {
        if (++cached % MAX_CACHED_LINKS === 0) links.clear();
        link = this.createLink(socket, address, port);
        links.set(address, (links.get(address) ?? new Map<number, Link>()).set(port, link));
      }
      this.capture?.({
        direction: 'received',
        bytes: message,
        source: { address, port },
        destination: socket.address(),
      });
      listener.onMessage(message, link);
    };
  }

  private createLink(socket: Socket, address: string, port: number): Link {
    return {
      id: `udp ${hostAndPort(address, port)}`,
      send: (message) => {
        // A datagram may claim source port 0, to which Node.js throws rather than sends.
        if (port === 0 || this.sockets.length === 0 || socket.getSendQueueSize() > MAX_QUEUED_BYTES) return;
        this.capture?.({
          direction: 'sent',
          bytes: message,
          source: socket.address(),
          destination: { address, port },
        });
        socket.send(message, port, address);
      },
    };
  }

  private join(group: string, listener: TransportListener): void {
    for (const address of this.family === 'ipv4' ? localAddresses('ipv4') : [undefined]) {
      try {
        this.sockets[0].addMembership(group, address);
      } catch (error) {
        listener.onLog(
          'debug',
          `${this.name} cannot join ${group} on ${address ?? 'IPv6'}: ${(error as Error).message}`,
        );
      }
    }
  }
}
