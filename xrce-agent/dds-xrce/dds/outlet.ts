import { RESOLVED, type DataWriter, type OpaqueSample, type Topic } from '../../../dcps/index.js';
import { SampleError, type Encoding } from '../../../xtypes/index.js';
import type { EndpointQos } from '../definitions/definition.js';
import type { Endpoint } from '../sessions/middleware.js';
import { onOwnTopic, type EndpointHost } from './endpoint-host.js';
import type { KnownTopic } from './known-topic.js';
import { plainLayout } from './plain-layout.js';
import { encapsulate } from './sample-format.js';

const MAX_INSTANCES = 65_536;
const MAX_RECENT_SAMPLES = 16;
const MAX_RECENT_SIZE = 4096;

interface Binding {
  endpoint: DataWriter<unknown, unknown>;
  close(): void;
  keyed: boolean;
  encoding: Encoding;
}

/** A client's writer. Its DDS writer is replaced if what is learned of the topic keeps it from matching. */
export class Outlet implements Endpoint {
  private binding: Binding;
  /** What a durable writer hands on to its replacement. */
  private readonly recent: Buffer[] = [];

  constructor(
    private readonly host: EndpointHost,
    private readonly topic: KnownTopic,
    private readonly declaredKeyed: boolean,
    private readonly qos: EndpointQos,
    private readonly onClosed?: () => void,
  ) {
    this.binding = this.bind();
    topic.users.add(this.adapt);
  }

  get writer(): DataWriter<unknown, unknown> {
    return this.binding.endpoint;
  }

  write(body: Buffer, littleEndian: boolean): Promise<void> | undefined {
    const payload = encapsulate(body, littleEndian);
    if (this.qos.durability !== 'volatile' && payload.length <= MAX_RECENT_SIZE) {
      if (this.recent.push(payload) > MAX_RECENT_SAMPLES) this.recent.shift();
    }
    return this.publish(payload);
  }

  readonly onFailure = (error: Error): void => {
    if (!this.writer.closed)
      this.host.owner.warn(
        `write ${this.topic.name}`,
        `a sample on "${this.topic.name}" was lost: ${error.message}`,
      );
  };

  close(): void {
    this.topic.users.delete(this.adapt);
    this.binding.close();
    this.onClosed?.();
  }

  private publish(payload: Buffer): Promise<void> | undefined {
    try {
      const accepted = this.writer.write(this.sampleOf(payload));
      return accepted === RESOLVED ? undefined : accepted.catch(this.onFailure);
    } catch (error) {
      if (!(error instanceof SampleError)) throw error;
      this.onFailure(
        new Error(`${error.message}; build the device and its peers from one definition of the type`),
      );
      return undefined;
    }
  }

  /** The bytes pass untouched unless a type is needed, for its key or for the encoding. */
  private sampleOf(payload: Buffer): unknown {
    const { type, given } = this.topic;
    const { keyed, encoding } = this.binding;
    if (!type || (!given && !keyed && encoding === 'xcdr1')) return { payload };
    const value = plainLayout(type).decode(payload);
    if (given) return value;
    const sample: OpaqueSample = { payload: type.encode(value, { encoding }) };
    if (keyed) sample.keyHash = type.keyHash(value);
    return sample;
  }

  private bind(): Binding {
    const { dds } = this.host;
    const { name, typeName, given, encoding } = this.topic;
    const keyed = this.topic.isKeyed(this.declaredKeyed);
    const topic = given
      ? dds.createTopic(name, given, { typeName })
      : dds.createOpaqueTopic(name, { typeName, keyed });
    const options: EndpointQos = {
      ...this.qos,
      dataRepresentation: encoding,
      // A device that resets has not ended its instances.
      autodispose: false,
      resourceLimits: keyed ? { maxInstances: MAX_INSTANCES } : undefined,
    };
    return {
      keyed,
      encoding,
      ...onOwnTopic(this.host, topic as Topic, (own) => dds.createWriter(own, options)),
    };
  }

  private readonly adapt = (): void => {
    const old = this.binding;
    if (old.keyed === this.topic.isKeyed(this.declaredKeyed) && old.encoding === this.topic.encoding) return;
    this.binding = this.bind();
    old.close();
    for (const payload of this.recent) void this.publish(payload);
  };
}
