import { nodeEnvironment, TimeoutError, Waiters, type Clock, type WaitOptions } from '../../../dcps/index.js';
import {
  checkMarkers,
  formatSelection,
  parseResource,
  parseSelection,
  type Selection,
} from '../../resources/index.js';
import type { Connector } from '../../transports/index.js';
import { checkInteger } from '../session/check-integer.js';
import type { Conduit, Session } from '../session/session.js';
import { describeStatus, type Declaration, type Nat, type Sequenced } from '../wire/messages.js';
import { dataMessages, type DataMessage } from './data-messages.js';
import { Declarations, type Declared } from './declarations.js';
import type { ZenohPublisher, ZenohSample, ZenohSubscriber } from './entities.js';
import { Initiator } from './initiator.js';
import { connectorFor, scout, type ZenohScoutOptions } from './locator.js';
import {
  declaredProperties,
  scheduleOf,
  ZenohError,
  type ZenohClientOptions,
  type ZenohResourceOptions,
  type ZenohSubscribeOptions,
} from './options.js';
import { Pinger } from './pinger.js';
import { WriteQueue } from './write-queue.js';

const DEFAULT_TIMEOUT = 10_000;
const LINGER = 1000;
const GOODBYE = 250;

/** A client of the Zenoh draft of 2017. It opens again, and declares again, if its broker restarts. */
export class ZenohClient {
  readonly #clock: Clock;
  readonly #options: ZenohClientOptions;
  readonly #initiator: Initiator;
  readonly #waiters: Waiters;
  readonly #declarations = new Declarations(() => this.#onDeclarations());
  readonly #queues: WriteQueue[];
  readonly #pinger: Pinger;
  readonly #warned = new Set<string>();
  /** While a new session is being told the declarations, nobody knows which publishers are matched. */
  #redeclaring = false;
  #failure: Error | undefined;
  #closing: Promise<void> | undefined;

  private constructor(connector: Connector, options: ZenohClientOptions) {
    this.#options = options;
    this.#clock = options.clock ?? nodeEnvironment;
    this.#waiters = new Waiters(this.#clock);
    this.#pinger = new Pinger(this.#clock, this.#waiters, (hash) =>
      this.#session.batcher.addMessage(0, { kind: 'ping', hash }),
    );
    const notify = (): void => this.#waiters.notify();
    this.#initiator = new Initiator(connector, options, this.#clock, {
      onOpen: (resumed) => resumed || this.#startOver(),
      onMessage: (message, conduit) => this.#onMessage(message, conduit),
      onReady: ({ id }) => this.#queues[id].pump(),
      onPong: (hash) => this.#pinger.onPong(hash),
      onProblem: (counter, explanation) => this.#warn(counter, explanation),
      onRefused: (error) => void this.#fail(error),
      onStateChange: () => queueMicrotask(notify),
    });
    this.#queues = Array.from({ length: this.#initiator.conduits }, () => new WriteQueue(notify));
  }

  /** Opens a session. `broker` is `udp/HOST[:PORT]`, `tcp/HOST[:PORT]`, `serial/DEVICE[@BAUD]` or a connector. */
  static async connect(broker: string | Connector, options: ZenohClientOptions = {}): Promise<ZenohClient> {
    const client = new ZenohClient(typeof broker === 'string' ? connectorFor(broker) : broker, options);
    client.#initiator.reopen();
    await client.#untilOpen(options).catch(async (error: Error) => {
      await client.#fail(error);
      throw error;
    });
    return client;
  }

  /** The locators of the brokers that answer a Scout. */
  static scout(options?: ZenohScoutOptions): Promise<string[]> {
    return scout(options);
  }

  /** Whether it has a session with all of its declarations, as far as it knows. */
  get connected(): boolean {
    return this.#initiator.state === 'open' && !this.#redeclaring;
  }

  async publisher(uri: string, options: ZenohResourceOptions = {}): Promise<ZenohPublisher> {
    const reliable = options.reliable ?? true;
    const entity = await this.#declare(parseResource(uri), options, (id) => ({
      kind: 'publisher',
      id,
      properties: [],
    }));
    const { id, conduit } = entity;
    const send = async (payloads: readonly Uint8Array[]): Promise<void> => {
      if (!this.#declarations.own.has(id)) throw new ZenohError(`the publisher of ${entity.uri} is closed`);
      const copies = payloads.map((payload) => this.#copy(payload));
      // The draft forbids sending what nobody wants.
      if (!entity.matched && this.connected) return;
      let last: Promise<void> | undefined;
      this.#checkRoom(conduit);
      for (const message of dataMessages(id, reliable, copies, this.#session.batcher.room(conduit))) {
        last?.catch(() => undefined);
        last = this.#send(message, conduit);
      }
      return last;
    };
    return {
      resource: entity.uri,
      get matched() {
        return entity.matched;
      },
      waitForSubscribers: (wait) =>
        this.#until(() => entity.matched, `a subscriber to ${entity.uri}`, wait, Infinity),
      write: (payload) => send([payload]),
      writeBatch: send,
      close: async (wait) => {
        if (!this.#failure) await this.flush({ timeout: DEFAULT_TIMEOUT, ...wait });
        await this.#forget(entity, wait);
      },
    };
  }

  async subscribe(
    selection: string,
    listener: (sample: ZenohSample) => void,
    options: ZenohSubscribeOptions = {},
  ): Promise<ZenohSubscriber> {
    const { mode = 'push' } = options;
    const schedule = scheduleOf(options);
    const role = (id: number): Declaration => ({ kind: 'subscriber', id, mode, schedule, properties: [] });
    const entity = await this.#declare(parseSelection(selection), options, role, listener);
    const pull = async (maxSamples?: number, wait?: WaitOptions): Promise<number> => {
      if (mode === 'push' || mode === 'periodic-push')
        throw new ZenohError(`a subscriber in ${mode} mode does not pull`);
      if (maxSamples !== undefined) checkInteger('maxSamples', maxSamples, 1);
      await this.#untilOpen(wait);
      if (!this.#declarations.own.has(entity.id))
        throw new ZenohError(`the subscriber to ${entity.uri} is closed`);
      const [before, number] = [entity.received, ++entity.pullsSent];
      const pullId = 1 + (number % 15);
      this.#session
        .conduit(entity.conduit)
        .sender.send({ kind: 'pull', sync: false, sn: 0, id: entity.id, pullId, maxSamples });
      await this.#until(
        () => entity.pullsEnded >= number,
        `the samples of ${entity.uri}`,
        wait,
        DEFAULT_TIMEOUT + (schedule?.period ?? 0),
      );
      return entity.received - before;
    };
    return { selection: entity.uri, pull, close: (wait) => this.#forget(entity, wait) };
  }

  /** Writes one sample by its resource's name, with no declaration. It resolves as a publisher's `write` does. */
  async write(
    uri: string,
    payload: Uint8Array,
    options: Pick<ZenohResourceOptions, 'reliable' | 'conduit'> = {},
  ): Promise<void> {
    const resource = parseResource(uri);
    checkMarkers(resource);
    const message = {
      reliable: options.reliable ?? true,
      sync: false,
      sn: 0,
      uri: formatSelection(resource),
    };
    const conduit = this.#conduitOf(options);
    this.#checkRoom(conduit);
    return this.#send({ kind: 'write', ...message, payload: this.#copy(payload) }, conduit);
  }

  /** Waits until the broker has acknowledged every reliable write. It does so for a durable one once that is kept. */
  flush(options?: WaitOptions): Promise<void> {
    return this.#until(
      () => this.#queues.every(({ length }) => length === 0),
      'the broker to acknowledge',
      options,
      Infinity,
    );
  }

  /** The round trip to the broker, in milliseconds. */
  ping(options?: WaitOptions): Promise<number> {
    return this.#pinger.ping({ timeout: DEFAULT_TIMEOUT, ...options });
  }

  /** Renews the lease, then sends and receives nothing until `wake`. The broker keeps the samples meanwhile. */
  sleep(): void {
    if (!this.#failure && !this.#closing) this.#initiator.sleep();
  }

  /** Resolves with whether the session had lasted. If not, it has been declared anew, and samples were missed. */
  async wake(options?: WaitOptions): Promise<boolean> {
    const before = this.#session;
    if (this.#initiator.state === 'asleep') this.#initiator.reopen();
    await this.#untilOpen(options);
    return this.#session === before;
  }

  /** Waits up to a second for acknowledgements, then says goodbye. */
  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #session(): Session {
    return this.#initiator.session as Session;
  }

  async #until(
    condition: () => boolean,
    what: string,
    options: WaitOptions | undefined,
    timeout = DEFAULT_TIMEOUT,
  ): Promise<void> {
    const awaited = (): string =>
      this.#initiator.state === 'opening' ? `${what}: ${this.#initiator.trouble}` : what;
    await this.#waiters.until(condition, awaited, {
      timeout: options?.timeout ?? timeout,
      signal: options?.signal,
    });
  }

  #untilOpen(options: WaitOptions | undefined): Promise<void> {
    return this.#until(() => this.connected, 'a session', options);
  }

  #conduitOf({ conduit = 0 }: { conduit?: number }): number {
    return checkInteger('conduit', conduit, 0, this.#initiator.conduits - 1);
  }

  #copy(payload: Uint8Array): Uint8Array {
    if (!(payload instanceof Uint8Array)) throw new TypeError('a payload is a Uint8Array');
    checkInteger("the payload's length (maxSampleSize)", payload.length, 0, this.#initiator.maxSampleSize);
    return Buffer.from(payload);
  }

  #checkRoom(conduit: number): void {
    if (this.#failure) throw this.#failure;
    const { bytes } = this.#queues[conduit];
    if (bytes <= (this.#options.maxWaitingBytes ?? 64 * 2 ** 20)) return;
    throw new ZenohError(`${bytes} bytes wait for the broker (maxWaitingBytes): await each write`);
  }

  #send(message: DataMessage, conduit: number): Promise<void> | undefined {
    if (message.reliable) return this.#queues[conduit].push(message);
    if (this.connected) this.#session.conduit(conduit).bestEffort.send(message);
    return undefined;
  }

  async #declare(
    selection: Selection,
    options: ZenohResourceOptions,
    role: (id: number) => Declaration,
    listener?: Declared['listener'],
  ): Promise<Declared> {
    if (this.#failure) throw this.#failure;
    checkMarkers(selection);
    const conduit = this.#conduitOf(options);
    const isSelection = selection.predicate !== undefined;
    const name = {
      id: this.#declarations.newId(isSelection),
      uri: formatSelection(selection),
      properties: declaredProperties(options),
    };
    const { id, uri } = name;
    const declarations: Declaration[] = [
      isSelection ? { kind: 'selection', global: false, ...name } : { kind: 'resource', ...name },
      role(id),
    ];
    const resource = formatSelection({ ...selection, predicate: undefined });
    const entity: Declared = {
      id,
      uri,
      resource,
      conduit,
      declarations,
      listener,
      status: undefined,
      matched: false,
      received: 0,
      pullsSent: 0,
      pullsEnded: 0,
    };
    this.#declarations.add(entity);
    try {
      await this.#until(() => entity.status !== undefined, `the broker to accept ${uri}`, options);
      if (entity.status)
        throw new ZenohError(
          `the broker refused ${uri}: ${describeStatus(entity.status)}; its log has the cause`,
          entity.status,
        );
      return entity;
    } catch (error) {
      if (!this.#failure) this.#declarations.remove(entity);
      throw error;
    }
  }

  async #forget(entity: Declared, options: WaitOptions | undefined): Promise<void> {
    if (this.#failure) return;
    this.#declarations.remove(entity);
    entity.pullsEnded = entity.pullsSent;
    await this.#until(() => this.#declarations.settled, `the broker to forget ${entity.uri}`, options);
  }

  #startOver(): void {
    for (const queue of this.#queues) queue.detach();
    this.#redeclaring = true;
    this.#declarations.startOver(this.#session);
    this.#onDeclarations();
  }

  #onDeclarations(): void {
    if (this.#redeclaring && this.#declarations.settled) {
      this.#redeclaring = false;
      for (const { status, uri } of this.#declarations.own.values()) {
        if (status) this.#warn(uri, `the broker now refuses ${uri}: ${describeStatus(status)}`);
      }
      this.#queues.forEach((queue, id) => queue.attach(this.#session.conduit(id)));
    }
    this.#waiters.notify();
  }

  #onMessage(message: Sequenced, conduit: Conduit): void {
    if (message.kind === 'declare') return this.#declarations.onDeclare(message, conduit.id);
    if (message.kind !== 'stream' && message.kind !== 'batch') return;
    const entity = this.#declarations.own.get(message.id);
    if (!entity) return;
    if (message.kind === 'stream') return this.#deliver(entity, message.prid, message.payload);
    for (const { prid, payload } of message.samples) this.#deliver(entity, prid, payload);
    if (message.samples.length > 0) return;
    entity.pullsEnded++;
    this.#waiters.notify();
  }

  #deliver(entity: Declared, prid: Nat | undefined, payload: Uint8Array): void {
    const actual = prid === undefined ? undefined : this.#declarations.brokers.get(prid);
    entity.received++;
    try {
      entity.listener?.(actual ? { ...actual, payload } : { resource: entity.resource, payload });
    } catch (error) {
      this.#warn('listener', `the listener of ${entity.uri} threw: ${String(error)}`);
    }
  }

  #warn(subject: string, message: string): void {
    if (this.#options.warn) this.#options.warn(message);
    else if (!this.#warned.has(subject))
      console.warn(`starling-dds: ${JSON.stringify(message).slice(1, -1)}`);
    this.#warned.add(subject);
  }

  #fail(error: Error): Promise<void> {
    const failure = (this.#failure ??= error);
    for (const queue of this.#queues) queue.fail(failure);
    const released = this.#initiator.release();
    this.#waiters.close(() => failure);
    return released;
  }

  async #shutDown(): Promise<void> {
    const patiently = (error: unknown): void => {
      if (!(error instanceof TimeoutError) && error !== this.#failure) throw error;
    };
    if (this.connected) await this.flush({ timeout: LINGER }).catch(patiently);
    const unsent = this.#queues.reduce((sum, { length }) => sum + length, 0);
    if (unsent > 0)
      this.#warn(
        'unacknowledged',
        `the client closed with ${unsent} writes that the broker had not acknowledged`,
      );
    this.#initiator.sayGoodbye();
    await this.#until(() => this.#initiator.state === 'closed', 'a Close', { timeout: GOODBYE }).catch(
      patiently,
    );
    await this.#fail(new ZenohError('the client is closed'));
  }
}
