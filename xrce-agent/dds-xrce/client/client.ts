import { randomInt } from 'node:crypto';
import { AlreadyClosedError, nodeEnvironment, type Clock } from '../../../dcps/index.js';
import type { Connection, Connector } from '../../transports/index.js';
import { DEFAULT_MTU } from '../wire/session-payloads.js';
import { ClientObjects } from './client-objects.js';
import { XrceParticipant } from './client-participant.js';
import { ClientSession } from './client-session.js';
import { participantForm } from './creation.js';

const CLOSE_TIMEOUT = 1000;

/** Settings of an {@link XrceClient}. */
export interface XrceClientOptions {
  /** Tells this device from all others, from 1 to 2^32 - 1; random by default. */
  key?: number;
  /** The largest message; 508 by default. */
  mtu?: number;
  /** How long to wait for an answer; 10 s by default. */
  timeout?: number;
  /** How often to check that the agent still has the session; 1 s by default, `Infinity` for never. */
  pingPeriod?: number;
  /** Asks the agent to delete this client's objects when it has been gone for this long. */
  livelinessTimeout?: number;
  /** Called when the client has made its session and objects again, after the agent lost them. */
  onReconnect?: () => void;
  /** @internal */
  clock?: Clock;
}

/** A small DDS-XRCE client, for tests and for simulating devices. It outlives a restart of its agent. */
export class XrceClient {
  readonly key: number;
  private readonly session: ClientSession;
  private readonly objects: ClientObjects;
  private connection: Connection | undefined;
  private watching: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  /** Opens a session, as in `XrceClient.connect(overUdp(8888))`. */
  static async connect(connector: Connector, options: XrceClientOptions = {}): Promise<XrceClient> {
    const client = new XrceClient(connector, options);
    try {
      await client.dial();
      await client.session.open();
    } catch (error) {
      await client.release();
      throw error;
    }
    client.watching = client.watch();
    return client;
  }

  private constructor(
    private readonly connector: Connector,
    private readonly options: XrceClientOptions,
  ) {
    const {
      key = randomInt(1, 2 ** 32),
      mtu = DEFAULT_MTU,
      timeout = 10_000,
      livelinessTimeout,
      clock = nodeEnvironment,
    } = options;
    const properties = new Map<string, string>();
    if (livelinessTimeout !== undefined)
      properties.set('uxr_hl', String(Math.ceil(livelinessTimeout)).padStart(6, '0'));
    this.key = key;
    const send = (message: Uint8Array): void => this.connection?.send(message);
    this.session = new ClientSession(
      { clientKey: key, sessionId: 0x81, mtu, properties },
      clock,
      send,
      timeout,
    );
    this.objects = new ClientObjects(this.session);
  }

  /** The domain is 0 by default; 255 leaves it to the agent. For micro-ROS, the name is the node's. */
  async createParticipant({
    domainId = 0,
    name,
  }: { domainId?: number; name?: string } = {}): Promise<XrceParticipant> {
    return new XrceParticipant(
      this.objects,
      await this.objects.create('participant', participantForm(name), domainId),
    );
  }

  /** Whether the agent has this client's session. Rejects if it does not answer. */
  ping(): Promise<boolean> {
    return this.session.ping();
  }

  /** How many milliseconds the agent's clock is ahead of this one. */
  clockOffset(): Promise<number> {
    return this.session.clockOffset();
  }

  /** Waits until the agent has all that was written on the reliable stream. */
  flush(): Promise<void> {
    return this.session.until(() => this.session.acknowledged, 'to what was written');
  }

  /** Closes the session, which deletes its objects. It waits up to a second for each of the last two answers. */
  close(): Promise<void> {
    const { session } = this;
    this.closing ??= (async () => {
      await session.inTime(() => session.acknowledged, CLOSE_TIMEOUT);
      // An agent that is gone has nothing left to close.
      await session.close(CLOSE_TIMEOUT).catch(() => undefined);
      await this.release();
    })();
    return this.closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async dial(): Promise<void> {
    this.connection ??= await this.connector(
      (message) => this.session.receive(message),
      () => (this.connection = undefined),
    );
  }

  private async release(): Promise<void> {
    this.session.abandon(new AlreadyClosedError('the client'));
    await this.watching;
    await this.connection?.close();
  }

  /** An agent that is merely silent keeps the session; only its own word that it has none starts a new one. */
  private async watch(): Promise<void> {
    const { session } = this;
    const { pingPeriod = 1000, onReconnect } = this.options;
    while (!this.closing) {
      try {
        await session.inTime(() => false, pingPeriod);
        const redialled = !this.connection;
        await this.dial();
        const intact = session.isOpen && !redialled && (await session.ping(pingPeriod));
        if (intact || this.closing) continue;
        await session.open(() => this.objects.restore());
      } catch {
        // The agent is still away; try again.
        continue;
      }
      onReconnect?.();
    }
  }
}
