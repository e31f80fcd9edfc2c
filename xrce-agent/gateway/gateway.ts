import { randomBytes } from 'node:crypto';
import { createServer, STATUS_CODES, type IncomingMessage, type Server } from 'node:http';
import { isIP, type AddressInfo } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import type { ResourceSpace } from '../resources/index.js';
import { openedStreams } from '../transports/index.js';
import {
  canonicalOrigin,
  checkHost,
  checkOrigin,
  checkToken,
  isLoopback,
  type AccessRules,
  type Refusal,
} from './access.js';
import { resolveLimits, type GatewayLimits } from './limits.js';
import { Matches } from './matches.js';
import type { Services } from './page.js';
import { Session } from './session.js';
import { gatewaySite, serveSite, type Site } from './site.js';

/** Settings of a gateway. */
export interface GatewayOptions {
  /** The address to listen on; 127.0.0.1 by default. */
  host?: string;
  /** 0, the default, takes a free one. */
  port?: number;
  /** Required of every page. On an address other than loopback a random one is made if none is given. */
  token?: string;
  /** Origins of pages beside the gateway's own, or `*`. */
  allowOrigins?: readonly string[];
  /** Names by which it is reached, beside the addresses and the name of this machine. */
  allowHosts?: readonly string[];
  readOnly?: boolean;
  limits?: Partial<GatewayLimits>;
  /** @internal */
  site?: Site;
}

/** A browser opens several connections to load one page. */
const CONNECTIONS_PER_PAGE = 8;

function listen(server: Server, port: number, host: string): Promise<void> {
  return new Promise((resolve, reject) => {
    server.once('error', (error: NodeJS.ErrnoException) => {
      const why = error.code === 'EADDRINUSE' ? 'the port is in use' : error.message;
      reject(new Error(`cannot listen on ${host} port ${port}: ${why}`, { cause: error }));
    });
    server.listen(port, host, resolve);
  });
}

/** Serves a resource space to web pages, in JSON-RPC 2.0 over WebSocket. */
export class Gateway {
  readonly port: number;
  /** Undefined if pages need none. */
  readonly token: string | undefined;
  readonly #server: Server;
  readonly #rules: AccessRules;
  readonly #services: Services;
  readonly #sockets: WebSocketServer;
  readonly #sessions = new Set<Session>();
  #closing: Promise<void> | undefined;

  private constructor(server: Server, site: Site, rules: AccessRules, services: Services) {
    this.port = (server.address() as AddressInfo).port;
    this.token = rules.token;
    this.#server = server;
    this.#rules = rules;
    this.#services = services;
    const { maxMessageBytes, maxPages } = services.limits;
    this.#sockets = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      autoPong: false,
      maxPayload: maxMessageBytes,
    });
    server.maxConnections = CONNECTIONS_PER_PAGE * maxPages;
    server.timeout = services.limits.pageTimeout;
    server.on('error', (error) => services.warn(`the gateway's socket failed: ${error.message}`));
    server.on('connection', (socket) => openedStreams.publish(socket));
    server.on('upgrade', (request, socket, head) => this.#upgrade(request, socket, head));
    server.on('request', (request, response) => this.#note(serveSite(site, rules, request, response)));
  }

  /** The space stays the caller's to close. Refusals go to its `warn`. */
  static async start(space: ResourceSpace, options: GatewayOptions = {}): Promise<Gateway> {
    const { host = '127.0.0.1', port = 0, allowHosts = [], readOnly = false } = options;
    if (options.token === '') throw new RangeError('the token must not be empty');
    const limits = resolveLimits(options.limits);
    const origins = (options.allowOrigins ?? []).map(canonicalOrigin);
    const hosts = [...(isIP(host) ? [] : [host]), ...allowHosts].map((name) => name.toLowerCase());
    const site = await gatewaySite(options.site);
    const server = createServer();
    await listen(server, port, host);
    // A name says nothing of where it leads, so the address that was bound decides.
    const { address } = server.address() as AddressInfo;
    const token = options.token ?? (isLoopback(address) ? undefined : randomBytes(16).toString('base64url'));
    const matches = new Matches(space.participant);
    const warn = (message: string): void => space.view.warn(message);
    const services = { space, matches, limits, readOnly, warn };
    return new Gateway(server, site, { address, hosts, origins, token }, services);
  }

  /** Whether only this machine can reach it. */
  get loopbackOnly(): boolean {
    return isLoopback(this.#rules.address);
  }

  /** Its `http:` addresses with the token, first those that other machines can reach. */
  get urls(): string[] {
    const { address } = this.#rules;
    const everywhere = address === '0.0.0.0' || address === '::';
    const own = Object.values(networkInterfaces())
      .flatMap((addresses = []) => addresses)
      .filter(({ family, scopeid }) => family === 'IPv4' || (address === '::' && !scopeid))
      .sort((a, b) => Number(a.internal) - Number(b.internal));
    const query = this.token === undefined ? '' : `?token=${encodeURIComponent(this.token)}`;
    return (everywhere ? own.map((it) => it.address) : [address]).map(
      (it) => `http://${isIP(it) === 6 ? `[${it}]` : it}:${this.port}/${query}`,
    );
  }

  /** Disconnects the pages and removes their entities. */
  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #shutDown(): Promise<void> {
    const stopped = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    this.#services.matches.close();
    await Promise.all([stopped, ...[...this.#sessions].map((session) => session.close())]);
  }

  #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const rules = this.#rules;
    const refusal =
      checkHost(request, rules) ??
      checkOrigin(request, rules) ??
      checkToken(request, rules) ??
      this.#checkRoom();
    if (refusal) return this.#refuse(socket, refusal);
    this.#sockets.handleUpgrade(request, socket, head, (webSocket) => {
      const session = new Session(webSocket, this.#services);
      this.#sessions.add(session);
      void session.finished.then(() => this.#sessions.delete(session));
    });
  }

  #checkRoom(): Refusal | undefined {
    const { maxPages } = this.#services.limits;
    if (this.#sessions.size < maxPages) return undefined;
    return { status: 503, reason: `${maxPages} pages are connected already (maxPages)` };
  }

  #refuse(socket: Duplex, refusal: Refusal): void {
    this.#note(refusal);
    const body = `Refused: ${refusal.reason}.\n`;
    const head = [
      `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}`,
      'Connection: close',
      'Content-Type: text/plain; charset=utf-8',
      `Content-Length: ${Buffer.byteLength(body)}`,
    ];
    socket.on('error', () => socket.destroy());
    socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
  }

  #note(refusal: Refusal | undefined): void {
    if (refusal) this.#services.warn(`a page was refused: ${refusal.reason}`);
  }
}
