import { messageOf, type DataReader, type SampleInfo, type WaitOptions } from '../../dcps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import { RosError } from '../errors.js';
import type { Host } from '../host.js';
import type { QosChoice } from '../qos.js';

/** Gets each message. If it returns a promise, further messages wait in the history until that settles. */
export type MessageCallback<T> = (message: T, info: SampleInfo) => unknown;

/** Receives the messages of a topic, through a callback or `for await`. */
export class Subscription<T> {
  /** The DDS reader, for its statuses and events. */
  readonly reader: DataReader<T>;
  /** The absolute name, after remapping. */
  readonly topic: string;
  readonly #host: Host;
  readonly #callback: MessageCallback<T> | undefined;
  #busy = false;

  /** @internal */
  constructor(
    host: Host,
    type: TypeSupport<T>,
    topic: string,
    callback?: MessageCallback<T>,
    qos?: QosChoice,
  ) {
    this.#host = host;
    this.#callback = callback;
    this.topic = topic;
    this.reader = host.createReader({ topic: host.messageTopic(topic, type), type, qos });
    if (callback) this.reader.on('data', () => this.#deliver(callback));
    host.adopt(this);
  }

  get publisherCount(): number {
    return this.reader.matchedWriters().length;
  }

  /** Resolves once `count` publishers, one by default, are matched. */
  waitForPublishers(options?: WaitOptions & { count?: number }): Promise<void> {
    return this.reader.waitForWriters(options);
  }

  /** Takes the next message, waiting for one if need be. */
  async next(options?: WaitOptions): Promise<T> {
    this.#checkNoCallback();
    for (;;) {
      const sample = this.reader.takeNextSample();
      if (sample?.info.validData) return sample.data;
      if (!sample) await this.reader.waitForData(options);
    }
  }

  /** Ends when the subscription closes. */
  async *[Symbol.asyncIterator](): AsyncIterableIterator<T> {
    this.#checkNoCallback();
    for await (const { data } of this.reader) yield data;
  }

  close(): Promise<void> {
    return this.#host.release(this, this.reader);
  }

  #deliver(callback: MessageCallback<T>): void {
    while (!this.#busy && !this.reader.closed) {
      const sample = this.reader.takeNextSample();
      if (!sample) return;
      try {
        const outcome = sample.info.validData && callback(sample.data, sample.info);
        if (outcome instanceof Promise) void this.#resumeAfter(outcome, callback);
      } catch (error) {
        this.#failed(error);
      }
    }
  }

  async #resumeAfter(outcome: Promise<unknown>, callback: MessageCallback<T>): Promise<void> {
    this.#busy = true;
    await outcome.catch((error: unknown) => this.#failed(error));
    this.#busy = false;
    this.#deliver(callback);
  }

  #failed(error: unknown): void {
    this.#host.report(`The callback for ${this.topic} failed: ${messageOf(error)}`);
  }

  #checkNoCallback(): void {
    if (this.#callback)
      throw new RosError(`The subscription to ${this.topic} gives its messages to a callback.`);
  }
}
