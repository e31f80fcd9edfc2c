import type { DataWriter, WaitOptions } from '../../dcps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import type { Host } from '../host.js';
import { completerOf } from '../interfaces/complete.js';
import type { MessageInit } from '../interfaces/typing.js';
import type { QosChoice } from '../qos.js';

/** Publishes messages on a topic. */
export class Publisher<T> {
  /** The DDS writer, for its statuses and events. */
  readonly writer: DataWriter<T>;
  /** The absolute name, after remapping. */
  readonly topic: string;
  readonly type: TypeSupport<T>;
  readonly #host: Host;
  readonly #complete: (message: unknown) => unknown;

  /** @internal */
  constructor(host: Host, type: TypeSupport<T>, topic: string, qos?: QosChoice) {
    this.#host = host;
    this.topic = topic;
    this.type = type;
    this.writer = host.createWriter({ topic: host.messageTopic(topic, type), type, qos });
    this.#complete = completerOf(type);
    host.adopt(this);
  }

  /** Defaults fill the fields that are left out. Rejects if a field is unknown or its value does not fit. */
  publish(message?: MessageInit<T>): Promise<void> {
    try {
      return this.writer.write(this.#complete(message) as T);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  get subscriptionCount(): number {
    return this.writer.matchedReaders().length;
  }

  /** Resolves once `count` subscriptions, one by default, will get what is published next. */
  waitForSubscriptions(options?: WaitOptions & { count?: number }): Promise<void> {
    return this.writer.waitForReaders(options);
  }

  /** Resolves once every reliable subscription has all that was published. */
  waitForAcknowledgments(options?: WaitOptions): Promise<void> {
    return this.writer.waitForAcknowledgments(options);
  }

  close(): Promise<void> {
    return this.#host.release(this, this.writer);
  }
}
