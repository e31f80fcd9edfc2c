import { StatusCondition } from './conditions.js';
import type { Context } from './context.js';
import { Emitter } from './emitter.js';
import { AlreadyClosedError, badParameter, PreconditionError } from './errors.js';
import { STATUS_NAMES, type Statuses, type StatusName } from './statuses.js';

const BITS = Object.fromEntries(STATUS_NAMES.map((name, i) => [name, 1 << i])) as Record<StatusName, number>;

/** An entity, whatever its events. */
export type AnyEntity = Entity<unknown, unknown>;

export interface EntitySetup {
  context: Context;
  parent: AnyEntity | undefined;
  /** As errors name it, such as `The writer of "Square"`. */
  label: string;
  events: readonly string[];
  statuses?: Partial<Statuses>;
}

/** What all entities share: a life cycle, statuses, and listeners (DDS 1.4 §2.2.2.1.1). */
export abstract class Entity<Events, Own = object> extends Emitter<Events> {
  /** @internal */
  readonly context: Context;
  /** @internal */
  readonly label: string;
  /** @internal */
  readonly children = new Set<AnyEntity>();
  readonly #parent: AnyEntity | undefined;
  readonly #statuses: Partial<Statuses>;
  #changed = 0;
  #posted = 0;
  #enabled = false;
  #closed = false;
  #closing: Promise<void> | undefined;
  #condition: StatusCondition | undefined;

  /** @internal */
  constructor({ context, parent, label, events, statuses = {} }: EntitySetup) {
    super(context.dispatcher, events);
    this.context = context;
    this.label = label;
    this.#parent = parent;
    this.#statuses = statuses;
  }

  get enabled(): boolean {
    return this.#enabled;
  }

  /** True from the moment `close` is called. */
  get closed(): boolean {
    return this.#closed;
  }

  get statusCondition(): StatusCondition {
    return (this.#condition ??= new StatusCondition(() => this.statusChanges(), this.context.clock));
  }

  /** The statuses that have changed since they were last read or given to a listener. */
  statusChanges(): StatusName[] {
    return STATUS_NAMES.filter((name) => this.#changed & BITS[name]);
  }

  /** Reads a status, which resets its `...Change` fields. */
  getStatus<K extends keyof Own & StatusName>(name: K): Own[K] {
    if (!Object.hasOwn(this.#statuses, name)) {
      throw badParameter('The status', `one of [${Object.keys(this.#statuses).join(', ')}]`, name);
    }
    const status = this.#statuses[name as keyof Statuses] as unknown as Record<string, unknown>;
    const copy = { ...status };
    for (const field in status) if (field.endsWith('Change')) status[field] = 0;
    this.#changed &= ~BITS[name];
    return copy as Own[K];
  }

  /** Starts an entity that was created under `autoenable: false`. */
  enable(): void {
    this.assertOpen();
    if (this.#enabled) return;
    if (this.#parent && !this.#parent.enabled) {
      throw new PreconditionError(`${this.label} cannot be enabled before the entity that created it`);
    }
    this.#enabled = true;
    this.onEnable();
    if (this.enablesChildren()) for (const child of this.children) child.enable();
  }

  /** Closes this entity and all that it created. Calling it again gives the same promise. */
  close(): Promise<void> {
    if (this.#closed) return this.#closing ?? Promise.resolve();
    this.#closed = true;
    this.#condition?.detachEverywhere(this.closedError);
    this.#closing = this.onClose().finally(() => this.#parent?.children.delete(this));
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal One line in `console.log`, in place of the whole participant's workings. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `[${this.label}${this.#closed ? ', closed' : ''}]`;
  }

  /** @internal */
  readonly closedError = (): Error => new AlreadyClosedError(this.label);

  /** @internal */
  assertOpen(): void {
    if (this.#closed) throw this.closedError();
  }

  /** @internal */
  assertUsable(): void {
    this.assertOpen();
    if (!this.#enabled)
      throw new PreconditionError(`${this.label} is not enabled: call enable()`, 'not-enabled');
  }

  /** @internal ENTITY_FACTORY decides whether the child starts now. */
  adopt<Child extends AnyEntity>(child: Child): Child {
    this.children.add(child);
    try {
      if (this.#enabled && this.enablesChildren()) child.enable();
    } catch (error) {
      void child.close();
      throw error;
    }
    return child;
  }

  /** @internal Marks a status as changed, and returns it for the caller to update. */
  raise<K extends keyof Statuses>(name: K): Statuses[K] {
    this.#changed |= BITS[name];
    this.#post(name);
    return this.#statuses[name] as Statuses[K];
  }

  /** @internal For the two statuses that have no fields. */
  flag(name: 'data' | 'dataOnReaders', changed: boolean): void {
    const bit = name === 'data' ? BITS.data : BITS.dataOnReaders;
    if (!changed) {
      this.#changed &= ~bit;
      return;
    }
    this.#changed |= bit;
    this.#condition?.signal();
  }

  /** @internal The nearest entity that listens for an event (§2.2.4.3.1). */
  listenerOf(name: StatusName): AnyEntity | undefined {
    return this.listenerCount(name) > 0 ? (this as AnyEntity) : this.#parent?.listenerOf(name);
  }

  /** @internal Whether a WaitSet holds the status condition. */
  get watched(): boolean {
    return this.#condition !== undefined && this.#condition.waitSets.size > 0;
  }

  /** @internal A listener that comes late still hears of what is unread. */
  protected override onListener(event: string): void {
    if (Object.hasOwn(this.#statuses, event)) this.#post(event as keyof Statuses);
    for (const child of this.children) child.onListener(event);
  }

  /** @internal */
  protected enablesChildren(): boolean {
    return true;
  }

  /** @internal */
  protected onEnable(): void {}

  /** @internal */
  protected async onClose(): Promise<void> {
    await Promise.all([...this.children].map((child) => child.close()));
  }

  #post(name: keyof Statuses): void {
    const bit = BITS[name];
    if (this.#posted & bit) return;
    this.#posted |= bit;
    this.context.dispatcher.post(() => {
      this.#posted &= ~bit;
      if (this.#closed || !(this.#changed & bit)) return;
      const listener = this.listenerOf(name);
      if (listener) listener.fire(name, this.getStatus(name as keyof Own & StatusName), this);
      else this.#condition?.signal();
    });
  }
}
