import { randomBytes } from 'node:crypto';
import type { Clock, Timer } from '../../../dcps/index.js';
import type { Connection, Connector } from '../../transports/index.js';
import { checkInteger } from '../session/check-integer.js';
import { Budget } from '../session/budget.js';
import { Session, type SessionListener } from '../session/session.js';
import { visitBatch } from '../wire/decode.js';
import { encodeMessage } from '../wire/encode.js';
import {
  CloseReason,
  describeClose,
  VERSION,
  type Accept,
  type Message,
  type Nat,
} from '../wire/messages.js';
import * as wire from '../wire/properties.js';
import { ZenohError, type ZenohClientOptions } from './options.js';

const FIRST_RETRY = 100;
const LAST_RETRY = 1000;
/** A KeepAlive is also how a client finds that the broker has restarted. */
const MAX_SILENCE = 2000;
const REFUSALS: number[] = [
  CloseReason.authentication,
  CloseReason.version,
  CloseReason.sequenceSize,
  CloseReason.parameter,
];

export interface InitiatorListener extends Pick<SessionListener, 'onMessage' | 'onReady' | 'onProblem'> {
  /** `resumed` says that the broker still had the session; otherwise `session` is a new one. */
  onOpen(resumed: boolean): void;
  onPong(hash: Nat): void;
  /** Trying again would not help. */
  onRefused(error: ZenohError): void;
  onStateChange(): void;
}

/** A client's side of session management: it opens, keeps the lease, and opens again whenever the session is in doubt. */
export class Initiator {
  state: 'opening' | 'open' | 'asleep' | 'closing' | 'closed' = 'opening';
  session: Session | undefined;
  /** Why the last attempt failed. */
  trouble = 'the broker does not answer';
  readonly conduits: number;
  readonly maxSampleSize: number;
  private readonly pid: Uint8Array;
  private readonly open: Uint8Array;
  private readonly mtu: number;
  private readonly sequenceBits: number;
  private readonly lease: number;
  private brokerLease = Infinity;
  private connection: Connection | undefined;
  private connecting: Promise<void> | undefined;
  private timer: Timer | undefined;
  private heardAt = 0;
  private sentAt = 0;

  constructor(
    private readonly connector: Connector,
    options: ZenohClientOptions,
    private readonly clock: Clock,
    private readonly listener: InitiatorListener,
  ) {
    const { lease = 10_000, authentication } = options;
    const { DEFAULT_SEQUENCE_BITS: usualBits, DEFAULT_MTU } = wire;
    this.lease = lease === Infinity ? lease : checkInteger('lease', lease, 1);
    this.mtu = checkInteger('mtu', options.mtu ?? DEFAULT_MTU, wire.MIN_MTU, wire.MAX_MTU);
    this.sequenceBits = checkInteger(
      'sequenceBits',
      options.sequenceBits ?? usualBits,
      wire.MIN_SEQUENCE_BITS,
      wire.MAX_SEQUENCE_BITS,
    );
    this.conduits = checkInteger('conduits', options.conduits ?? 1, 1, 128);
    this.maxSampleSize = checkInteger('maxSampleSize', options.maxSampleSize ?? 4 * 2 ** 20, 1);
    this.pid = randomBytes(this.mtu < 64 ? 4 : 16);
    const properties = wire.propertyList({
      conduits: this.conduits > 1 ? this.conduits : undefined,
      sequenceBits: this.sequenceBits === usualBits ? undefined : this.sequenceBits,
      authentication,
      mtu: options.mtu,
      resumable: new Uint8Array(0),
    });
    const tenths = lease === Infinity ? 0 : Math.ceil(lease / 100);
    this.open = encodeMessage({
      kind: 'open',
      version: VERSION,
      pid: this.pid,
      lease: tenths,
      locators: [],
      properties,
    });
    if (this.open.length > this.mtu) {
      throw new RangeError(
        `mtu is ${this.mtu}, and an Open with these options takes ${this.open.length} bytes`,
      );
    }
  }

  /** Sends Open until it is accepted. The id stays the same, so a session that still exists goes on. */
  reopen(delay = FIRST_RETRY): void {
    this.enter('opening');
    this.timer = this.clock.setTimer(delay, () => this.reopen(Math.min(2 * delay, LAST_RETRY)));
    if (this.connection) this.connection.send(this.open);
    else this.connecting ??= this.connect().finally(() => (this.connecting = undefined));
  }

  /** Nothing is sent or received until `reopen`. */
  sleep(): void {
    this.session?.batcher.flush();
    if (this.state === 'open') this.connection?.send(encodeMessage({ kind: 'keepalive', pid: this.pid }));
    this.enter('asleep');
  }

  /** Sends Close. The state becomes `closed` when the broker answers. */
  sayGoodbye(): void {
    this.session?.batcher.flush();
    const expectsAnswer = this.state === 'open';
    this.connection?.send(encodeMessage({ kind: 'close', pid: this.pid, reason: CloseReason.success }));
    this.enter(expectsAnswer ? 'closing' : 'closed');
  }

  async release(): Promise<void> {
    this.enter('closed');
    this.session?.close();
    const { connection } = this;
    this.connection = undefined;
    await connection?.close();
  }

  private enter(state: Initiator['state']): void {
    this.timer?.cancel();
    const changed = state !== this.state;
    this.state = state;
    if (changed) this.listener.onStateChange();
  }

  private async connect(): Promise<void> {
    let connection: Connection | undefined;
    const onClosed = (): void => {
      if (!connection || connection !== this.connection) return;
      this.connection = undefined;
      void connection.close();
      if (this.state === 'open') this.reopen();
    };
    try {
      connection = await this.connector((batch) => this.onBatch(batch), onClosed);
    } catch (error) {
      this.trouble = (error as Error).message;
      return;
    }
    if (this.state === 'closed') return connection.close();
    this.connection = connection;
    if (this.state === 'opening') connection.send(this.open);
  }

  private onBatch(batch: Uint8Array): void {
    if (this.state === 'asleep' || this.state === 'closed') return;
    this.heardAt = this.clock.now();
    this.session?.beginBatch(batch.length, this.heardAt);
    const fault = visitBatch(batch, (message) => this.onMessage(message));
    if (fault)
      this.listener.onProblem('malformed', `a batch from the broker was cut off because ${fault.message}`);
  }

  private onMessage(message: Message): void {
    if (message.kind === 'accept') {
      if (this.state === 'opening' && Buffer.compare(message.openPid, this.pid) === 0) this.onAccept(message);
    } else if (message.kind === 'close') {
      this.onClose(message.reason);
    } else if (this.state === 'open') {
      if (message.kind === 'pong') this.listener.onPong(message.hash);
      this.session?.receive(message);
    }
  }

  private onClose(reason: number): void {
    this.trouble = `the broker closed the session: ${describeClose(reason)}`;
    if (this.state === 'closing') this.enter('closed');
    else if (this.state === 'open') this.reopen();
    else if (REFUSALS.includes(reason) || (!this.session && reason === CloseReason.resources)) {
      this.listener.onRefused(new ZenohError(this.trouble, reason));
    }
  }

  private onAccept({ lease, properties }: Accept): void {
    const { clock, conduits, mtu, sequenceBits, maxSampleSize, listener } = this;
    const offered = wire.findProperty(properties, wire.PropertyId.conduits);
    if (offered?.length === 1 && offered[0] < conduits) {
      return listener.onRefused(
        new ZenohError(`conduits is ${conduits}, and the broker has ${offered[0]}`, CloseReason.parameter),
      );
    }
    const resumed =
      this.session !== undefined && wire.findProperty(properties, wire.PropertyId.resumable) !== undefined;
    if (!resumed) {
      this.session?.close();
      const budget = new Budget((conduits + 1) * maxSampleSize + 2 ** 20);
      this.session = new Session(
        { clock, conduits, mtu, sequenceBits, maxSampleSize, budget },
        {
          ...listener,
          send: (batch) => this.send(batch),
          onUnknownConduit: (id) =>
            listener.onRefused(new ZenohError(`the broker used conduit ${id}, and there are ${conduits}`)),
        },
      );
    }
    this.brokerLease = lease === 0 ? Infinity : Number(lease) * 100;
    this.sentAt = resumed ? -Infinity : clock.now();
    this.enter('open');
    this.keepAlive();
    listener.onOpen(resumed);
  }

  /** What a session in doubt sends is dropped; its reliable channels repair that if it goes on. */
  private send(batch: Uint8Array): void {
    if (this.state !== 'open') return;
    this.sentAt = this.clock.now();
    this.connection?.send(batch);
  }

  private keepAlive(): void {
    const now = this.clock.now();
    if (now - this.heardAt >= this.brokerLease) return this.reopen();
    const interval = Math.min(this.lease / 3, MAX_SILENCE);
    if (now - this.sentAt >= interval) {
      this.sentAt = now;
      this.session?.batcher.addMessage(0, { kind: 'keepalive', pid: this.pid });
      this.session?.synchBestEffort();
    }
    this.timer = this.clock.setTimer(Math.max(1, this.sentAt + interval - now), () => this.keepAlive());
  }
}
