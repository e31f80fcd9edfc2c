import { Channel, type ConnectionState, type ConnectOptions } from './channel.js';
import {
  ErrorCode,
  GatewayError,
  type EndpointOptions,
  type EndpointStatus,
  type GatewayInfo,
  type GetOptions,
  type Json,
  type Network,
  type PutOptions,
  type Qos,
  type ReaderOptions,
  type ResourceInfo,
  type Sample,
  type SubscribeOptions,
} from './protocol.js';

/** What a subscription, writer or reader tells besides samples. */
export interface Listeners {
  /** For a writer or a reader: its matches, near misses or missed deadlines changed. */
  onStatus?: (status: EndpointStatus) => void;
  /** This many instances were given up, because the page was too far behind. */
  onDropped?: (count: number) => void;
  /** It could not be made again after a reconnection. The next one tries again. */
  onError?: (error: Error) => void;
}

/** Lasts until it is closed, across reconnections. */
export interface Subscription {
  close(): Promise<void>;
}

/** A DDS reader that belongs to this page. */
export interface Reader extends Subscription {
  /** Changes the filter, or policies that DDS lets change. */
  update(changes: { qos?: Qos; filter?: string }): Promise<void>;
}

/** A DDS writer that belongs to this page. */
export interface Writer<T = Json> extends Subscription {
  /** Settles when the writer has accepted the value. */
  write(value: T): Promise<void>;
  dispose(key: Partial<T>): Promise<void>;
  unregister(key: Partial<T>): Promise<void>;
  /** Changes policies that DDS lets change. */
  update(changes: { qos: Qos }): Promise<void>;
}

/** Something that the gateway holds for this page, with all that is needed to ask for it again. */
interface Stream extends Listeners {
  method: string;
  kind: 'subscription' | 'endpoint';
  params: { qos?: Qos; [name: string]: unknown };
  deliver?: (params: never) => void;
  /** Absent while the gateway does not have it. */
  id?: number;
}

/** A page's connection to `starling gateway`. It reconnects until closed, and calls fail meanwhile. */
export class GatewayClient {
  readonly #channel: Channel;
  readonly #streams = new Set<Stream>();
  readonly #byId = new Map<unknown, Stream>();

  /** Starts to connect; `connect` also waits for that. */
  constructor(url: string | URL, options: ConnectOptions = {}) {
    this.#channel = new Channel(url, options, {
      onState: (state) => {
        this.#restore(state);
        options.onState?.(state);
      },
      onNotification: (method, params) => this.#dispatch(method, params),
    });
  }

  get state(): ConnectionState {
    return this.#channel.state;
  }

  info(): Promise<GatewayInfo> {
    return this.#channel.call('info');
  }

  /** The resources that have writers or readers now. */
  list(selection?: string): Promise<ResourceInfo[]> {
    return this.#channel.call('list', { selection });
  }

  /** What durable resources keep, and the latest of what volatile ones send meanwhile. */
  get<T = Json>(selection: string, options: GetOptions = {}): Promise<Sample<T>[]> {
    return this.#channel.call('get', { ...options, selection });
  }

  /** Writes one value, and settles once the reliable readers have acknowledged it. */
  put(resource: string, value: unknown, options: PutOptions = {}): Promise<{ readers: number }> {
    return this.#channel.call('put', { ...options, resource, value });
  }

  /** Follows the selected resources, also those that appear later. */
  subscribe<T = Json>(
    selection: string,
    listener: (sample: Sample<T>) => void,
    options: SubscribeOptions & Listeners = {},
  ): Promise<Subscription> {
    return this.#add(describe('subscribe', 'subscription', { ...options, selection }, listener));
  }

  /** Tells of participants, endpoints, matches and near misses, at once and after each change. */
  watchNetwork(listener: (network: Network) => void, options: Listeners = {}): Promise<Subscription> {
    return this.#add(describe('watchNetwork', 'subscription', options, listener));
  }

  /** A reader with exactly the given QoS. It also tells of disposals and lost writers. */
  async createReader<T = Json>(
    topic: string,
    listener: (sample: Sample<T>) => void,
    options: ReaderOptions & Listeners = {},
  ): Promise<Reader> {
    const stream = describe('createReader', 'endpoint', { ...options, topic }, listener);
    return { ...(await this.#add(stream)), update: (changes) => this.#update(stream, changes) };
  }

  /** A writer with exactly the given QoS. */
  async createWriter<T = Json>(topic: string, options: EndpointOptions & Listeners = {}): Promise<Writer<T>> {
    const stream = describe('createWriter', 'endpoint', { ...options, topic });
    return {
      ...(await this.#add(stream)),
      write: (value) => this.#callOn(stream, 'write', { value }),
      dispose: (value) => this.#callOn(stream, 'dispose', { value }),
      unregister: (value) => this.#callOn(stream, 'unregister', { value }),
      update: (changes) => this.#update(stream, changes),
    };
  }

  /** Ends the connection, and with it the page's subscriptions, writers and readers. */
  close(): void {
    this.#streams.clear();
    this.#channel.close();
  }

  async #add(stream: Stream): Promise<Subscription> {
    this.#streams.add(stream);
    try {
      await this.#open(stream);
    } catch (error) {
      this.#streams.delete(stream);
      throw error;
    }
    return { close: () => this.#remove(stream) };
  }

  #open(stream: Stream): Promise<void> {
    return new Promise((resolve, reject) => {
      const opened = (result: Record<string, number>): void => {
        this.#byId.set((stream.id = result[stream.kind]), stream);
        resolve(this.#streams.has(stream) ? undefined : this.#remove(stream));
      };
      this.#channel.send(stream.method, stream.params, { resolve: opened, reject });
    });
  }

  async #remove(stream: Stream): Promise<void> {
    const { id, kind } = stream;
    this.#streams.delete(stream);
    stream.id = undefined;
    if (!this.#byId.delete(id)) return;
    const method = kind === 'endpoint' ? 'deleteEndpoint' : 'unsubscribe';
    // It fails only if the connection ends, which removes the stream too.
    await this.#channel.call(method, { [kind]: id }).catch(() => undefined);
  }

  async #callOn(stream: Stream, method: string, params: object): Promise<void> {
    if (stream.id === undefined) {
      const why = this.#streams.has(stream) ? 'is not connected' : 'is closed';
      throw new GatewayError(ErrorCode.disconnected, `The endpoint ${why}`);
    }
    await this.#channel.call(method, { ...params, endpoint: stream.id });
  }

  async #update(stream: Stream, changes: { qos?: Qos; filter?: string }): Promise<void> {
    await this.#callOn(stream, 'updateEndpoint', changes);
    const { qos, filter } = stream.params;
    stream.params = { ...stream.params, filter: changes.filter ?? filter, qos: { ...qos, ...changes.qos } };
  }

  #restore(state: ConnectionState): void {
    this.#byId.clear();
    for (const stream of this.#streams) {
      stream.id = undefined;
      if (state !== 'open') continue;
      this.#open(stream).catch((error: GatewayError) => {
        if (error.code !== ErrorCode.disconnected) (stream.onError ?? console.error)(error);
      });
    }
  }

  #dispatch(method: string, { subscription, endpoint, ...params }: Record<string, unknown>): void {
    const stream = this.#byId.get(subscription ?? endpoint);
    if (method === 'status') stream?.onStatus?.(params as never);
    else if (method === 'dropped') stream?.onDropped?.(params.count as number);
    else if (method === 'sample' || method === 'network') stream?.deliver?.(params as never);
  }
}

function describe<T extends Listeners>(
  method: string,
  kind: Stream['kind'],
  { onStatus, onDropped, onError, ...params }: T,
  deliver?: Stream['deliver'],
): Stream {
  return { method, kind, params, deliver, onStatus, onDropped, onError };
}

/** Connects to a gateway by its `ws:` or `http:` address. Rejects if the first attempt fails. */
export function connect(url: string | URL, options: ConnectOptions = {}): Promise<GatewayClient> {
  return new Promise((resolve, reject) => {
    let connected = false;
    const onState = (state: ConnectionState): void => {
      connected ||= state === 'open';
      if (connected) {
        resolve(client);
        options.onState?.(state);
      } else if (state === 'connecting') {
        client.close();
        // Browsers do not tell a page why a handshake failed.
        const hint = 'If it is running, its terminal says why it refused: the origin, the host or the token';
        reject(new GatewayError(ErrorCode.disconnected, `Cannot connect to the gateway. ${hint}`));
      }
    };
    const client = new GatewayClient(url, { ...options, onState });
  });
}
