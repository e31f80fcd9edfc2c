import {
  AlreadyClosedError,
  type DataReader,
  type DataWriter,
  type OpaqueSample,
  type Topic,
} from '../dcps/index.js';
import type { TypeSupport } from '../xtypes/index.js';
import type { Rule } from './arguments.js';
import type { Context } from './context.js';
import { describe, hashOf, interfaceName, type TypeDescription } from './interfaces/type-description.js';
import { ddsTopicName, ddsTypeName, expandName, fullName, type Channel, type NodeName } from './names.js';
import { ddsQos, type QosChoice } from './qos.js';
import { formatUserData } from './user-data.js';
import type { Clock } from './waiting.js';

export interface Closable {
  close(): Promise<void>;
}

export interface EndpointSpec<T> {
  topic: Topic<T>;
  /** The type whose hash is announced. */
  type: TypeSupport<unknown, never>;
  qos?: QosChoice;
  ids?: Record<string, string>;
}

/** What a node does for its publishers, services and the rest: names, DDS endpoints and their graph entries. */
export class Host {
  readonly clock: Clock;
  closed = false;
  readonly #entities = new Set<Closable>();
  readonly #types = new Map<string, TypeSupport<unknown, never>>();

  constructor(
    readonly context: Context,
    readonly node: NodeName,
    private readonly rules: readonly Rule[],
    /** Tells of a failure in the user's callback, or of a peer that cannot be served. */
    readonly report: (message: string) => void,
  ) {
    this.clock = context.participant.clock;
    context.graph.announcer.addNode(this, node);
  }

  resolveName(name: string, kind: 'topic' | 'service'): string {
    const expanded = expandName(name, this.node);
    return this.rules.find((rule) => rule.from === expanded && (rule.only ?? kind) === kind)?.to ?? expanded;
  }

  /** ROS 2 matches by type name, and announces no type information. */
  messageTopic<T>(name: string, type: TypeSupport<T>): Topic<T> {
    this.#checkOpen();
    hashOf(type.type);
    const options = { typeName: ddsTypeName(interfaceName(type.type)), typeInformation: false };
    return this.context.participant.createTopic(ddsTopicName('topic', name), type, options);
  }

  /** A service's payloads differ by dialect, so they pass as bytes. */
  payloadTopic(channel: Channel, name: string, type: TypeSupport): Topic<OpaqueSample> {
    this.#checkOpen();
    hashOf(type.type);
    return this.context.participant.createOpaqueTopic(ddsTopicName(channel, name), {
      typeName: ddsTypeName(interfaceName(type.type)),
    });
  }

  createWriter<T>(spec: EndpointSpec<T>): DataWriter<T> {
    const options = {
      ...ddsQos('writer', spec.qos),
      dataRepresentation: 'xcdr1',
      autodispose: false,
      maxBlockingTime: Infinity,
    } as const;
    const writer = this.context.participant.createWriter(spec.topic, {
      ...options,
      userData: this.#userData(spec),
    });
    this.context.graph.announcer.addEndpoint(this, writer.guid, 'writer');
    return writer;
  }

  createReader<T>(spec: EndpointSpec<T>): DataReader<T> {
    const reader = this.context.participant.createReader(spec.topic, {
      ...ddsQos('reader', spec.qos),
      userData: this.#userData(spec),
    });
    this.context.graph.announcer.addEndpoint(this, reader.guid, 'reader');
    return reader;
  }

  /** The entity closes with the node. */
  adopt(entity: Closable): void {
    this.#entities.add(entity);
  }

  async release(
    entity: Closable,
    ...endpoints: (Closable & { guid: string; topic: Closable })[]
  ): Promise<void> {
    for (const endpoint of endpoints) {
      await endpoint.close();
      await endpoint.topic.close();
      this.context.graph.announcer.removeEndpoint(this, endpoint.guid);
    }
    this.#entities.delete(entity);
  }

  /** The description of a type that this node has used. */
  description(hash: string): TypeDescription | undefined {
    const support = this.#types.get(hash);
    return support && describe(support.type);
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.#entities].map((entity) => entity.close()));
    this.context.graph.announcer.removeNode(this);
  }

  #userData({ type, ids }: Pick<EndpointSpec<unknown>, 'type' | 'ids'>): Uint8Array {
    const typehash = hashOf(type.type);
    this.#types.set(typehash, type);
    return formatUserData({ ...ids, typehash });
  }

  #checkOpen(): void {
    if (this.closed) throw new AlreadyClosedError(`The node ${fullName(this.node)}`);
  }
}
