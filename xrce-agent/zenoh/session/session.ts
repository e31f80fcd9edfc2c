import type { Clock } from '../../../dcps/index.js';
import {
  isReliable,
  isSequenced,
  type Declaration,
  type Frag,
  type Message,
  type Nat,
  type Sequenced,
} from '../wire/messages.js';
import { Batcher } from './batcher.js';
import { BestEffortChannel } from './best-effort.js';
import type { Budget } from './budget.js';
import type { ChannelContext } from './context.js';
import { ReliableReceiver } from './reliable-receiver.js';
import { ReliableSender } from './reliable-sender.js';
import { SequenceSpace } from './sequence-space.js';

export interface SessionSettings {
  clock: Clock;
  sequenceBits: number;
  mtu: number;
  /** The peer may use the ids below this. */
  conduits: number;
  /** Whether a conduit marker holds to the end of its batch, as zhe's does. */
  stickyMarker?: boolean;
  maxSampleSize: number;
  budget: Budget;
}

export interface SessionListener {
  send(batch: Uint8Array): void;
  onMessage(message: Sequenced, conduit: Conduit): void;
  /** The conduit's reliable channel has room again. */
  onReady(conduit: Conduit): void;
  onUnknownConduit(id: Nat): void;
  onProblem(counter: string, explanation: string): void;
}

/** A pair of channels. */
export class Conduit {
  readonly sender: ReliableSender;
  readonly receiver: ReliableReceiver;
  readonly bestEffort: BestEffortChannel;

  constructor(
    readonly id: number,
    context: ChannelContext,
    listener: SessionListener,
  ) {
    const deliver = (message: Sequenced): void => listener.onMessage(message, this);
    this.sender = new ReliableSender(id, context, () => listener.onReady(this));
    this.receiver = new ReliableReceiver(id, context, deliver);
    this.bestEffort = new BestEffortChannel(id, context, deliver);
  }

  declare(declarations: Declaration[], committed: boolean, onAcknowledged?: () => void): void {
    this.sender.send({ kind: 'declare', sync: false, sn: 0, committed, declarations }, onAcknowledged);
  }
}

/** The conduits of an established session, which are the same for a client and a broker. It has no socket. */
export class Session {
  readonly batcher: Batcher;
  readonly space: SequenceSpace;
  readonly conduits = new Map<number, Conduit>();
  /** The conduit that the next message is on. */
  marked = 0;
  closed = false;
  private readonly context: ChannelContext;
  private readonly listener: SessionListener;
  private fragment: Frag | undefined;
  private batchSize = 0;
  private now = 0;

  constructor(
    private readonly settings: SessionSettings,
    listener: SessionListener,
  ) {
    const { clock, budget, maxSampleSize } = settings;
    this.listener = {
      send: (batch) => this.closed || listener.send(batch),
      onMessage: (message, conduit) => this.closed || listener.onMessage(message, conduit),
      onReady: (conduit) => this.closed || listener.onReady(conduit),
      onUnknownConduit: (id) => listener.onUnknownConduit(id),
      onProblem: (counter, explanation) => listener.onProblem(counter, explanation),
    };
    this.batcher = new Batcher(settings.mtu, clock, this.listener.send);
    this.space = new SequenceSpace(settings.sequenceBits);
    const { batcher, space } = this;
    this.context = { clock, batcher, space, budget, maxSampleSize, onProblem: this.listener.onProblem };
  }

  conduit(id: number): Conduit {
    let conduit = this.conduits.get(id);
    if (!conduit) this.conduits.set(id, (conduit = new Conduit(id, this.context, this.listener)));
    return conduit;
  }

  /** Comes before the messages of each batch. */
  beginBatch(size: number, now: number): void {
    this.marked = 0;
    this.fragment = undefined;
    this.batchSize = size;
    this.now = now;
    for (const { sender } of this.conduits.values()) sender.onPeerHeard();
  }

  /** Takes any message, and acts on those of conduits and on Ping. */
  receive(message: Message): void {
    if (this.closed) return;
    if (message.kind === 'frag') return void (this.fragment = message);
    if (message.kind === 'conduit') {
      if (message.id < this.settings.conduits) this.marked = Number(message.id);
      else this.listener.onUnknownConduit(message.id);
      return;
    }
    const { marked, fragment, now } = this;
    this.fragment = undefined;
    if (!this.settings.stickyMarker) this.marked = 0;
    if (isSequenced(message)) {
      const conduit = this.conduit(marked);
      if (isReliable(message)) conduit.receiver.receive(message, fragment, this.batchSize);
      else conduit.bestEffort.receive(message, fragment, now);
    } else if (message.kind === 'acknack') {
      this.conduit(marked).sender.onAckNack(message);
    } else if (message.kind === 'synch') {
      if (message.reliable) this.conduit(marked).receiver.onSynch(message);
      else this.conduit(marked).bestEffort.onSynch(message, now);
    } else if (message.kind === 'ping') {
      this.batcher.addMessage(0, { kind: 'pong', hash: message.hash });
    }
  }

  /** Not for zhe, which would take these for the reliable channel's. */
  synchBestEffort(): void {
    for (const { bestEffort } of this.conduits.values()) bestEffort.synch();
  }

  close(): void {
    this.closed = true;
    for (const { sender } of this.conduits.values()) sender.close();
    this.settings.budget.close();
  }
}
