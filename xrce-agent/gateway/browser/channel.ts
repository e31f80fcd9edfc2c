import { ErrorCode, GatewayError } from './protocol.js';

/** `connecting` also after a loss, while the client tries again; `closed` is final. */
export type ConnectionState = 'connecting' | 'open' | 'closed';

/** The part of a WebSocket that the client uses, which the `ws` package has too. */
export interface Socket {
  send(text: string): void;
  close(): void;
  addEventListener(type: 'open' | 'error', listener: () => void): void;
  addEventListener(type: 'close', listener: (event: { code: number }) => void): void;
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void;
}

/** Settings of a connection. */
export interface ConnectOptions {
  /** By default the `token` in the URL's query. */
  token?: string;
  /** For Node.js 20, which has none of its own. */
  WebSocket?: new (url: string) => Socket;
  /** A connection that is silent for this long is probed, and replaced after as long again; 10,000 ms. */
  keepAlive?: number;
  /** `connecting` follows each loss and each failed attempt. */
  onState?: (state: ConnectionState) => void;
}

export interface ChannelListener {
  onState(state: ConnectionState): void;
  onNotification(method: string, params: Record<string, unknown>): void;
}

interface Incoming {
  id?: number | null;
  method?: string;
  params?: Record<string, unknown>;
  result?: unknown;
  error?: { code: number; message: string };
}

export interface Settlers<T> {
  resolve(result: T): void;
  reject(error: Error): void;
}

const FIRST_RETRY = 250;
const LAST_RETRY = 3000;
/** RFC 6455 §7.4.1. */
const TOO_BIG = 1009;

function socketUrl(address: string | URL, token: string | undefined): string {
  const url = new URL(address, globalThis.location?.href);
  url.protocol = url.protocol.replace('http', 'ws');
  url.hash = '';
  if (token !== undefined) url.searchParams.set('token', token);
  return url.href;
}

/** What JSON lacks, as the JSON form of DDS values spells it. */
function jsonForm(_name: string, value: unknown): unknown {
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)))
    return String(value);
  return ArrayBuffer.isView(value) ? Array.from(value as Uint8Array) : value;
}

/** JSON-RPC calls over a WebSocket that is replaced whenever it breaks. */
export class Channel {
  state: ConnectionState = 'connecting';
  readonly #open: () => Socket;
  readonly #listener: ChannelListener;
  readonly #keepAlive: number;
  readonly #calls = new Map<number, Settlers<unknown>>();
  #socket: Socket | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #retry = FIRST_RETRY;
  #silentPeriods = 0;
  #nextId = 1;

  constructor(address: string | URL, options: ConnectOptions, listener: ChannelListener) {
    const url = socketUrl(address, options.token);
    const Implementation: ConnectOptions['WebSocket'] = options.WebSocket ?? globalThis.WebSocket;
    if (!Implementation)
      throw new TypeError("There is no WebSocket here: pass the ws package's as an option");
    this.#open = () => new Implementation(url);
    this.#listener = listener;
    this.#keepAlive = options.keepAlive ?? 10_000;
    this.#connect();
  }

  /** Settles within the event that brings the response, and so before any later notification. */
  send<T>(method: string, params: object, settlers: Settlers<T>): void {
    if (this.state !== 'open') {
      return settlers.reject(new GatewayError(ErrorCode.disconnected, 'The gateway is not connected'));
    }
    const id = this.#nextId++;
    const text = JSON.stringify({ jsonrpc: '2.0', id, method, params }, jsonForm);
    this.#calls.set(id, settlers);
    this.#socket?.send(text);
  }

  call<T>(method: string, params: object = {}): Promise<T> {
    return new Promise((resolve, reject) => this.send(method, params, { resolve, reject }));
  }

  close(): void {
    if (this.state !== 'closed') this.#drop('closed');
  }

  #connect(): void {
    const socket = (this.#socket = this.#open());
    const current = (): boolean => socket === this.#socket;
    socket.addEventListener('open', () => {
      if (!current()) return;
      this.#retry = FIRST_RETRY;
      this.#listener.onState((this.state = 'open'));
    });
    socket.addEventListener('message', ({ data }) => current() && this.#receive(String(data)));
    socket.addEventListener('close', ({ code }) => current() && this.#drop('connecting', code));
    socket.addEventListener('error', () => current() && this.#drop('connecting'));
    this.#silentPeriods = 0;
    this.#watch();
  }

  /** A phone that changes networks is never told that its connection is dead. */
  #watch(): void {
    if (this.#keepAlive === Infinity) return;
    this.#timer = setTimeout(() => {
      if (++this.#silentPeriods > 2) return this.#drop('connecting');
      if (this.#silentPeriods === 2) this.call('info').catch(() => undefined);
      this.#watch();
    }, this.#keepAlive);
  }

  #receive(text: string): void {
    this.#silentPeriods = 0;
    const { id, method, params = {}, result, error } = JSON.parse(text) as Incoming;
    if (method !== undefined) return this.#listener.onNotification(method, params);
    const call = this.#calls.get(id ?? 0);
    this.#calls.delete(id ?? 0);
    if (error) call?.reject(new GatewayError(error.code, error.message));
    else call?.resolve(result);
  }

  #drop(state: 'connecting' | 'closed', code?: number): void {
    const socket = this.#socket;
    this.#socket = undefined;
    this.state = state;
    socket?.close();
    clearTimeout(this.#timer);
    if (state === 'connecting') {
      this.#timer = setTimeout(() => this.#connect(), this.#retry);
      this.#retry = Math.min(2 * this.#retry, LAST_RETRY);
    }
    const why = code === TOO_BIG ? ', because a message was larger than its maxMessageBytes' : '';
    const error = new GatewayError(ErrorCode.disconnected, `The connection to the gateway ended${why}`);
    for (const call of this.#calls.values()) call.reject(error);
    this.#calls.clear();
    this.#listener.onState(state);
  }
}
