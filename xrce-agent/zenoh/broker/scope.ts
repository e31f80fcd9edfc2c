import { Budget } from '../session/budget.js';
import type { Conduit } from '../session/session.js';
import { Status, type Nat } from '../wire/messages.js';
import { describe, Refusal, type Description } from './description.js';
import type { Outbox } from './outbox.js';
import { Source, type Router } from './router.js';
import type { BrokerContext } from './settings.js';
import { Subscriber } from './subscriber.js';
import {
  anonymousName,
  costOf,
  DECLARATION_COST,
  sizeOf,
  Transaction,
  type Change,
  type GlobalSelections,
  type Meaning,
} from './transaction.js';

/** What one session has declared, and the sources and subscribers that this makes. */
export class Scope {
  readonly meanings = new Map<Nat, Meaning>();
  readonly subscribers = new Map<Nat, Subscriber>();
  private readonly publishers = new Map<Nat, Source>();
  /** What is written without a publisher, by id or by URI, the most recently used last. */
  private readonly implicit = new Map<Nat | string, Source>();
  private recent: Source | undefined;
  private readonly budget: Budget;
  private readonly implicitBudget: Budget;

  constructor(
    private readonly owner: object,
    private readonly context: BrokerContext,
    private readonly router: Router,
    private readonly globals: GlobalSelections,
    private readonly outbox: Outbox,
  ) {
    this.budget = new Budget(context.limits.maxDeclarations * DECLARATION_COST, context.budget);
    this.implicitBudget = new Budget(Math.max(this.budget.limit / 4, 256 * DECLARATION_COST), context.budget);
  }

  /** Applies all of the changes, or throws a Refusal and applies none. The answers go on `conduit`. */
  commit(changes: readonly Change[], conduit: Conduit): void {
    const transaction = new Transaction(this.meanings, this.globals, this.context);
    transaction.run(changes);
    const { outcome, moves } = transaction;
    let growth = 0;
    for (const [id, meaning] of outcome) growth += costOf(meaning) - costOf(this.meanings.get(id));
    if (growth <= 0) this.budget.give(-growth);
    else if (!this.budget.take(growth))
      throw new Refusal(
        Status.noSpace,
        changes[0].id,
        'the session has too many declarations (maxDeclarations, maxBytes)',
      );
    // A subscriber that a Binding moves keeps the samples that wait for it.
    const moved = new Map<Nat, Subscriber>();
    for (const [newId, id] of moves) {
      const subscriber = this.subscribers.get(id);
      if (!subscriber || outcome.get(newId)?.subscriber !== this.meanings.get(id)?.subscriber) continue;
      this.subscribers.delete(id);
      moved.set(newId, subscriber);
    }
    for (const [id, meaning] of outcome) this.change(id, meaning, conduit, moved.get(id));
  }

  /** The source of StreamData or WriteData. Throws if the id or the URI is ill-formed. */
  source(key: Nat | string): Source {
    const declared = typeof key === 'string' ? undefined : this.publishers.get(key);
    if (declared) return declared;
    let source = this.implicit.get(key);
    if (source && source === this.recent) return source;
    if (source) {
      this.implicit.delete(key);
    } else {
      source = new Source(this.nameOf(key), this.owner);
      while (!this.implicitBudget.take(sizeOf(source.description))) {
        if (this.implicit.size === 0) throw new Error('no memory is left for its resource (maxBytes)');
        this.dropImplicit(this.implicit.keys().next().value as Nat | string);
      }
      this.router.addSource(source);
    }
    this.implicit.set(key, (this.recent = source));
    return source;
  }

  close(conduit: Conduit): void {
    for (const id of [...this.meanings.keys()]) this.change(id, undefined, conduit);
    for (const key of this.implicit.keys()) this.dropImplicit(key);
    this.budget.close();
  }

  private nameOf(key: Nat | string): Description {
    if (typeof key !== 'string') return this.meanings.get(key)?.name ?? anonymousName(key, this.context);
    const name = describe(key, []);
    if (name.selection.predicate !== undefined || name.selection.markers.length > 1)
      throw new Error(`${name.uri} is a selection`);
    return this.router.declaredAs(name) ?? name;
  }

  private dropImplicit(key: Nat | string): void {
    const source = this.implicit.get(key);
    if (!source) return;
    this.implicit.delete(key);
    this.implicitBudget.give(sizeOf(source.description));
    this.router.removeSource(source);
  }

  private change(id: Nat, now: Meaning | undefined, conduit: Conduit, moved?: Subscriber): void {
    const before = this.meanings.get(id);
    if (now) this.meanings.set(id, now);
    else this.meanings.delete(id);
    this.shareGlobal(id, before, now);
    if (before?.name !== now?.name) {
      this.dropImplicit(id);
      this.outbox.yieldId(id);
      if (before) this.router.removeResource(before.name);
      if (now) this.router.addResource(now.name);
    }
    if (before?.publisher !== now?.publisher) this.replacePublisher(id, now?.publisher, conduit);
    if (before?.subscriber === now?.subscriber) return;
    const old = this.subscribers.get(id);
    this.subscribers.delete(id);
    if (old) this.router.removeSubscriber(old);
    old?.close();
    if (!now?.subscriber) return;
    const subscriber = moved ?? new Subscriber(id, now.subscriber, this.owner, this.outbox, conduit);
    subscriber.id = id;
    this.subscribers.set(id, subscriber);
    if (!moved) this.router.addSubscriber(subscriber);
  }

  private replacePublisher(id: Nat, description: Description | undefined, conduit: Conduit): void {
    const old = this.publishers.get(id);
    this.publishers.delete(id);
    if (old) this.router.removeSource(old);
    if (!description) return;
    // A publisher sends only once it has been told of a subscriber with its own id (draft §2.3).
    const tell = (matched: boolean): void => {
      if (this.outbox.session.closed) return;
      conduit.declare(
        [
          matched
            ? { kind: 'subscriber', id, mode: 'push', properties: [] }
            : { kind: 'forget-subscriber', id },
        ],
        true,
      );
    };
    const source = new Source(description, this.owner, tell);
    source.matched = old?.matched ?? false;
    this.dropImplicit(id);
    this.publishers.set(id, source);
    this.router.addSource(source);
  }

  private shareGlobal(id: Nat, before: Meaning | undefined, now: Meaning | undefined): void {
    const change = Number(now?.global === true) - Number(before?.global === true);
    const name = (now ?? before)?.name;
    if (!name || !(now?.global || before?.global)) return;
    const shared = this.globals.get(id) ?? { name, users: 0 };
    shared.users += change;
    if (shared.users > 0) this.globals.set(id, shared);
    else this.globals.delete(id);
  }
}
