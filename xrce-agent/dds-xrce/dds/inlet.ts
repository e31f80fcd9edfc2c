import type { DataReader, OpaqueSample, Sample, SampleInfo } from '../../../dcps/index.js';
import { codecOf, SampleError } from '../../../xtypes/index.js';
import type { EndpointQos } from '../definitions/definition.js';
import type { Endpoint, SampleSource } from '../sessions/middleware.js';
import { onOwnTopic, type EndpointHost } from './endpoint-host.js';
import type { KnownTopic } from './known-topic.js';
import { ReaderHistory, type WaitingSample } from './reader-history.js';
import { bodyOf, describeEncoding, encodeBare, isPlain } from './sample-format.js';

interface Binding {
  endpoint: DataReader<OpaqueSample>;
  close(): void;
  keyed: boolean;
}

export interface InletHooks {
  /** Turns a bare sample into the payload of a DATA, or drops it. */
  shape?(body: Uint8Array, info: SampleInfo): Uint8Array | undefined;
  onClosed?(): void;
}

/**
 * A client's reader. The history that the client asked for is kept here and not in DDS, so that a burst
 * passes whole to a client that keeps up, and instances are told apart even by a type that is learned late.
 */
export class Inlet implements Endpoint, SampleSource {
  readonly samples = this;
  readonly topicName: string;
  onAvailable: (() => void) | undefined;
  private readonly history: ReaderHistory;
  private binding: Binding;
  /** Taken from DDS, and waiting for its type or for room. */
  private held: Sample<OpaqueSample> | undefined;
  private taking = false;

  constructor(
    private readonly host: EndpointHost,
    private readonly topic: KnownTopic,
    private readonly declaredKeyed: boolean,
    private readonly qos: EndpointQos,
    private readonly hooks: InletHooks,
  ) {
    this.topicName = topic.name;
    this.history = new ReaderHistory(
      qos.history === 'keep-all' ? Infinity : (qos.history ?? 1),
      host.createReaderBudget(),
    );
    this.binding = this.bind();
    topic.users.add(this.adapt);
  }

  get reader(): DataReader<OpaqueSample> {
    return this.binding.endpoint;
  }

  peek(): Uint8Array | undefined {
    for (let sample = this.history.oldest; sample; sample = this.history.oldest) {
      if (sample.expiresAt === Infinity || sample.expiresAt > this.host.dds.clock.wallClock())
        return sample.body;
      this.shift();
    }
    return undefined;
  }

  shift(): void {
    this.history.shift();
    if (this.held) this.take();
  }

  close(): void {
    this.topic.users.delete(this.adapt);
    this.binding.close();
    this.history.clear();
    this.hooks.onClosed?.();
  }

  private bind(): Binding {
    const { dds } = this.host;
    const keyed = this.topic.isKeyed(this.declaredKeyed);
    const topic = dds.createOpaqueTopic(this.topic.name, { typeName: this.topic.typeName, keyed });
    const options: EndpointQos = {
      ...this.qos,
      history: 'keep-all',
      maxCacheBytes: this.history.budget.limit,
    };
    const binding = { keyed, ...onOwnTopic(this.host, topic, (own) => dds.createReader(own, options)) };
    binding.endpoint.on('data', this.take);
    return binding;
  }

  private readonly adapt = (): void => {
    const old = this.binding;
    if (old.keyed !== this.topic.isKeyed(this.declaredKeyed)) {
      this.binding = this.bind();
      old.close();
    }
    this.take();
  };

  private readonly take = (): void => {
    if (this.taking || this.reader.closed) return;
    this.taking = true;
    try {
      while ((this.held ??= this.reader.takeNextSample()) && !this.mustWait(this.held)) {
        const sample = this.held;
        this.held = undefined;
        this.admit(sample);
      }
    } finally {
      this.taking = false;
    }
  };

  /** What is left in DDS pushes back on a reliable writer. */
  private mustWait({ data, info }: Sample<OpaqueSample>): boolean {
    if (!info.validData) return false;
    if (this.topic.resolving && (this.binding.keyed || !isPlain(data.payload))) return true;
    return this.qos.history === 'keep-all' && !this.history.hasRoomFor(data.payload.length);
  }

  private admit({ data, info }: Sample<OpaqueSample>): void {
    const { history, host } = this;
    if (!info.validData || (host.owner.deliversLocally && host.isOwn(info.writerGuid))) return;
    const sample = this.convert(data, info);
    if (!sample) return;
    history.makeWayFor(sample.instance);
    while (this.qos.history !== 'keep-all' && !history.hasRoomFor(sample.body.length)) {
      this.warn(
        'full',
        `was dropped: those that wait for the client have reached ${history.budget.exceededBy(sample.body.length)}`,
      );
      history.shift();
    }
    history.add(sample);
    this.onAvailable?.();
  }

  private convert({ payload }: OpaqueSample, info: SampleInfo): WaitingSample | undefined {
    const { type, typeName } = this.topic;
    const plain = isPlain(payload);
    let body: Uint8Array | undefined = bodyOf(payload);
    let instance: unknown = info.instanceHandle;
    if (!plain && !type) {
      return this.warn(
        'encoding',
        `is ${describeEncoding(payload)}, which the client cannot read; give the agent "${typeName}" with --idl`,
      );
    }
    if (type && (!plain || type.hasKey)) {
      try {
        const value = type.decode(payload);
        instance = codecOf(type).instanceKey(value);
        if (!plain) body = encodeBare(type, value);
      } catch (error) {
        if (!(error instanceof SampleError)) throw error;
        return this.warn('decode', `from writer ${info.writerGuid} was dropped: ${error.message}`);
      }
    }
    if (this.hooks.shape) body = this.hooks.shape(body, info);
    const lifespan = this.host.dds.discovery.endpoint(info.writerGuid)?.qos.lifespan ?? Infinity;
    return body && { body, instance, expiresAt: info.sourceTimestamp + lifespan };
  }

  private warn(subject: string, text: string): undefined {
    this.host.owner.warn(`${subject} ${this.topicName}`, `a sample on "${this.topicName}" ${text}`);
  }
}
