import { EventEmitter } from 'node:events';
import type { Dispatcher } from './dispatcher.js';
import { badParameter } from './errors.js';

type Listener<Arguments> = (...args: Arguments extends unknown[] ? Arguments : never) => unknown;
type AnyListener = (...args: unknown[]) => unknown;

/** An EventEmitter with typed events, whose listeners cannot break the caller by throwing. */
export class Emitter<Events> extends EventEmitter {
  readonly #dispatcher: Dispatcher;
  readonly #events: readonly string[];

  /** @internal */
  constructor(dispatcher: Dispatcher, events: readonly string[]) {
    super();
    this.#dispatcher = dispatcher;
    this.#events = events;
  }

  override on<K extends keyof Events & string>(event: K, listener: Listener<Events[K]>): this;
  override on(event: never, listener: never): this;
  override on(event: string, listener: unknown): this {
    // The helpers of node:events listen for 'error' on whatever they are given.
    if (!this.#events.includes(event) && !['error', 'newListener', 'removeListener'].includes(event)) {
      throw badParameter('The event', `one of ${this.#events.join(', ')}`, event);
    }
    super.on(event, listener as AnyListener);
    this.onListener(event);
    return this;
  }

  override addListener<K extends keyof Events & string>(event: K, listener: Listener<Events[K]>): this;
  override addListener(event: never, listener: never): this;
  override addListener(event: string, listener: unknown): this {
    return this.on(event as never, listener as never);
  }

  override once<K extends keyof Events & string>(event: K, listener: Listener<Events[K]>): this;
  override once(event: never, listener: never): this;
  override once(event: string, listener: unknown): this {
    return super.once(event, listener as AnyListener);
  }

  /** @internal */
  protected onListener(_event: string): void {}

  /** @internal */
  fire(event: string, ...args: unknown[]): void {
    for (const listener of this.rawListeners(event) as AnyListener[]) {
      try {
        const result = listener.apply(this, args);
        if (result instanceof Promise) result.catch((error) => this.#dispatcher.onError(error, event));
      } catch (error) {
        this.#dispatcher.onError(error, event);
      }
    }
  }
}
