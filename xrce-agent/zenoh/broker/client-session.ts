import type { Timer } from '../../../dcps/index.js';
import type { Link } from '../../transports/index.js';
import { Budget } from '../session/budget.js';
import { Session, type Conduit } from '../session/session.js';
import { CloseReason, Status, type Declare, type Nat, type Sequenced } from '../wire/messages.js';
import { DdsBacklog } from './dds-backlog.js';
import { Refusal } from './description.js';
import { Outbox } from './outbox.js';
import type { Bottleneck, Router, Source } from './router.js';
import { Scope } from './scope.js';
import type { BrokerContext } from './settings.js';
import type { Terms } from './terms.js';
import { DECLARATION_COST, sizeOf, type Change, type GlobalSelections } from './transaction.js';

/** Answers that may wait for a client, beside one for each of its declarations. */
const MAX_ANSWERS = 8192;

/** zhe takes one step through its tables for each turn of its loop, and has about 130 to take before its Commit. */
const NUDGES = 256;
const NUDGE_DELAY = 300;
const NUDGE_INTERVAL = 5;

export interface SessionHost {
  pid: Uint8Array;
  context: BrokerContext;
  router: Router;
  globals: GlobalSelections;
  send(session: ClientSession, batch: Uint8Array): void;
  end(session: ClientSession, reason: number, explanation: string): void;
}

interface Uncommitted {
  changes: Change[];
  bytes: number;
  /** The first declaration that there was no room for. */
  overflow?: Nat;
}

/** What the broker does with one client's declarations, samples and pulls. */
export class ClientSession {
  readonly session: Session;
  readonly scope: Scope;
  private readonly outbox: Outbox;
  private readonly uncommitted = new Map<Conduit, Uncommitted>();
  private readonly inbound: Budget;
  private readonly budgets: Budget[];
  private readonly dds: DdsBacklog;
  private nudgeTimer: Timer | undefined;

  constructor(
    readonly pid: Uint8Array,
    readonly terms: Terms,
    /** Absent while its connection is down. */
    public link: Link | undefined,
    private readonly host: SessionHost,
  ) {
    const { context } = host;
    const { clock, limits } = context;
    const { maxSampleSize, maxConduits: conduits } = limits;
    this.budgets = [
      2 * maxSampleSize + 2 ** 20,
      limits.maxQueuedBytes,
      limits.maxDeclarations * DECLARATION_COST,
    ].map((limit) => new Budget(limit, context.budget));
    const [budget, queued, inbound] = this.budgets;
    this.inbound = inbound;
    this.dds = new DdsBacklog(limits.maxQueuedBytes);
    this.session = new Session(
      { ...terms, clock, conduits, stickyMarker: terms.zhe, maxSampleSize, budget },
      {
        send: (batch) => host.send(this, batch),
        onMessage: (message, conduit) => this.onMessage(message, conduit),
        onReady: (conduit) => this.outbox.serve(conduit),
        onUnknownConduit: (id) =>
          host.end(
            this,
            CloseReason.parameter,
            `it used conduit ${id}, and there are ${conduits} (maxConduits)`,
          ),
        onProblem: (counter, explanation) => context.count(counter, `${this.label}: ${explanation}`),
      },
    );
    this.outbox = new Outbox(
      context,
      this.session,
      terms,
      queued,
      () => this.label,
      (id) => this.scope.meanings.has(id),
    );
    this.scope = new Scope(this, context, host.router, host.globals, this.outbox);
  }

  get label(): string {
    return `client ${Buffer.from(this.pid).toString('hex')}${this.link ? ` at ${this.link.id}` : ''}`;
  }

  close(): void {
    const conduit = this.session.conduit(0);
    this.nudgeTimer?.cancel();
    this.session.close();
    this.scope.close(conduit);
    for (const budget of this.budgets) budget.close();
  }

  private onMessage(message: Sequenced, conduit: Conduit): void {
    switch (message.kind) {
      case 'stream':
        return this.publish(message.prid ?? message.id, message.payload, message.reliable, conduit);
      case 'write':
        return this.publish(message.uri, message.payload, message.reliable, conduit);
      case 'batch':
        for (const { prid, payload } of message.samples)
          this.publish(prid ?? message.id, payload, message.reliable, conduit);
        return;
      case 'declare':
        return this.onDeclare(message, conduit);
      case 'pull': {
        const subscriber = this.scope.subscribers.get(message.id);
        if (subscriber) return subscriber.pull(Number(message.maxSamples ?? Infinity));
        this.host.context.count(
          'badPull',
          `${this.label} pulled ${message.id}, to which it is not subscribed`,
        );
      }
    }
  }

  private publish(key: Nat | string, payload: Uint8Array, reliable: boolean, conduit: Conduit): void {
    const { context, router } = this.host;
    let source: Source;
    try {
      if (payload.length > context.limits.maxSampleSize)
        throw new Error(`it has ${payload.length} bytes (maxSampleSize)`);
      source = this.scope.source(key);
    } catch (error) {
      return context.count('badSample', `a sample of ${this.label} was dropped: ${(error as Error).message}`);
    }
    let bottleneck = router.route(source, payload, reliable);
    if (source.outlet?.accepting) bottleneck = this.forward(source, payload, reliable, conduit) ?? bottleneck;
    if (bottleneck && reliable) bottleneck.whenRelieved(conduit.receiver.pause());
  }

  private forward(
    { outlet, origin }: Source,
    payload: Uint8Array,
    reliable: boolean,
    conduit: Conduit,
  ): Bottleneck | undefined {
    const { dds } = this;
    if (!reliable && dds.full) {
      return void this.host.context.count(
        'ddsBusy',
        `a best-effort sample of ${origin.uri} was dropped: its DDS readers are behind`,
      );
    }
    const written = outlet?.write(payload);
    if (!written) return undefined;
    dds.add(written, payload.length);
    // A durable sample is acknowledged to its publisher only once it is safe.
    if (reliable && outlet?.durable) void written.then(conduit.receiver.hold());
    return dds.congested ? dds : undefined;
  }

  private onDeclare({ committed, declarations }: Declare, conduit: Conduit): void {
    const { context } = this.host;
    const answers = this.session.conduit(conduit.id < this.terms.conduits ? conduit.id : 0);
    const changes: Change[] = [];
    for (const declaration of declarations) {
      if (declaration.kind === 'result') continue;
      if (declaration.kind === 'commit') this.onCommit(declaration.commitId, conduit, answers);
      else if (committed) changes.push(declaration);
      else this.keep(declaration, conduit);
    }
    const refusal = changes.length > 0 && this.tryCommit(changes, answers);
    if (refusal)
      return this.host.end(
        this,
        CloseReason.declaration,
        `its declaration of ${refusal.id} was refused: ${refusal.message}`,
      );
    if (answers.sender.backlogLength > context.limits.maxDeclarations + MAX_ANSWERS) {
      this.host.end(this, CloseReason.resources, 'it declares and does not acknowledge the answers');
    }
  }

  private keep(change: Change, conduit: Conduit): void {
    const pending = this.uncommitted.get(conduit) ?? { changes: [], bytes: 0 };
    this.uncommitted.set(conduit, pending);
    if (this.terms.zhe && this.terms.lease !== Infinity) this.nudgeTimer ??= this.nudge(NUDGES, NUDGE_DELAY);
    const size = sizeOf('properties' in change ? change : {});
    if (!this.inbound.take(size)) return void (pending.overflow ??= change.id);
    pending.changes.push(change);
    pending.bytes += size;
  }

  /** The loop of zhe's subscriber example turns only when a datagram comes, so its first Commit needs some. */
  private nudge(left: number, delay: number): Timer {
    return this.host.context.clock.setTimer(delay, () => {
      if (left === 0 || this.uncommitted.size === 0) return;
      this.session.batcher.addMessage(0, { kind: 'keepalive', pid: this.host.pid });
      this.nudgeTimer = this.nudge(left - 1, NUDGE_INTERVAL);
    });
  }

  private onCommit(commitId: number, conduit: Conduit, answers: Conduit): void {
    const { changes = [], bytes = 0, overflow } = this.uncommitted.get(conduit) ?? {};
    this.uncommitted.delete(conduit);
    this.inbound.give(bytes);
    const refusal =
      overflow === undefined
        ? this.tryCommit(changes, answers)
        : new Refusal(Status.tooLarge, overflow, 'the transaction is too large (maxDeclarations, maxBytes)');
    if (refusal)
      this.host.context.count(
        'refused',
        `the declaration of ${refusal.id} by ${this.label} was refused: ${refusal.message}`,
      );
    answers.declare([{ kind: 'result', commitId, status: refusal?.status ?? 0, id: refusal?.id }], false);
  }

  private tryCommit(changes: Change[], answers: Conduit): Refusal | undefined {
    try {
      return void this.scope.commit(changes, answers);
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }
}
