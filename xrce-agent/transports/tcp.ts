import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { anyAddress, checkPort, familyOf, hostAndPort, listenError, serverName } from './addresses.js';
import { FramedStream, type StreamOptions } from './framed-stream.js';
import { lengthFraming } from './length-framing.js';
import type { IpFamily, IpTransport, ListenOptions, TransportListener } from './transport.js';

/** Settings of a {@link TcpTransport}. */
export interface TcpOptions extends ListenOptions, StreamOptions {
  /** Further connections are refused; 1024 by default. */
  maxConnections?: number;
}

/** Accepts TCP connections; each is one link. */
export class TcpTransport implements IpTransport {
  readonly protocol = 'tcp';
  readonly family: IpFamily;
  readonly host: string | undefined;
  port: number;
  private server: Server | undefined;
  private readonly connections = new Set<FramedStream>();

  constructor(private readonly options: TcpOptions) {
    checkPort(options.port);
    this.family = familyOf(options);
    this.host = options.host;
    this.port = options.port;
  }

  get name(): string {
    return serverName('tcp', this.options, this.port);
  }

  async open(listener: TransportListener): Promise<void> {
    // Keep-alive frees the connection of a device that lost power.
    const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 }, (socket) =>
      this.accept(socket, listener),
    );
    server.maxConnections = this.options.maxConnections ?? 1024;
    server.once('drop', () =>
      listener.onLog(
        'warning',
        `${this.name} refuses connections beyond ${server.maxConnections} (maxConnections)`,
      ),
    );
    try {
      server.listen({
        port: this.port,
        host: this.host ?? anyAddress(this.family),
        ipv6Only: this.family === 'ipv6',
      });
      await once(server, 'listening');
    } catch (error) {
      throw listenError(this.name, error);
    }
    server.on('error', (error) => listener.onLog('warning', `${this.name}: ${error.message}`));
    this.port = (server.address() as AddressInfo).port;
    this.server = server;
  }

  async close(): Promise<void> {
    const { server } = this;
    if (!server) return;
    this.server = undefined;
    await Promise.all([once(server.close(), 'close'), ...[...this.connections].map((each) => each.close())]);
  }

  private accept(socket: Socket, listener: TransportListener): void {
    const name = `tcp ${hostAndPort(socket.remoteAddress ?? '', socket.remotePort ?? 0)}`;
    const options = { ...this.options, framing: this.options.framing ?? lengthFraming };
    const connection = new FramedStream(name, socket, options, listener);
    this.connections.add(connection);
    void connection.closed.then(() => this.connections.delete(connection));
  }
}
