import type { DomainParticipant, EndpointData } from '../../../dcps/index.js';
import type { TypeSupport } from '../../../xtypes/index.js';
import type { Log } from '../sessions/log.js';
import { KnownTopic } from './known-topic.js';

/** Where the agent finds types by their DDS names. What `loadIdl` returns is one. */
export interface TypeSource {
  has(name: string): boolean;
  get(name: string): TypeSupport;
}

function keyOf(topicName: string, typeName: string): string {
  return `${topicName}\0${typeName}`;
}

/** Learns from discovery about the topics that clients use in one domain. */
export class TopicCatalogue {
  private readonly topics = new Map<string, KnownTopic>();
  private readonly asked = new WeakSet<EndpointData>();

  constructor(
    private readonly dds: DomainParticipant,
    private readonly types: TypeSource | undefined,
    private readonly log: Log,
  ) {
    dds.discovery.on('endpoint', (endpoint, change) => {
      const topic = this.topics.get(keyOf(endpoint.topicName, endpoint.typeName));
      if (topic && change !== 'removed' && !dds.discovery.isLocal(endpoint)) this.learn(topic);
    });
  }

  /** Add a user to the result, or `release` it. */
  find(name: string, typeName: string): KnownTopic {
    let topic = this.topics.get(keyOf(name, typeName));
    if (!topic) {
      topic = new KnownTopic(
        name,
        typeName,
        this.types?.has(typeName) ? this.types.get(typeName) : undefined,
      );
      this.topics.set(keyOf(name, typeName), topic);
      this.learn(topic);
    }
    return topic;
  }

  release(topic: KnownTopic): void {
    if (topic.users.size === 0) this.topics.delete(keyOf(topic.name, topic.typeName));
  }

  private learn(topic: KnownTopic): void {
    if (topic.resolving || this.dds.closed) return;
    const { discovery } = this.dds;
    const peers = discovery
      .endpoints(topic.name)
      .filter((peer) => peer.typeName === topic.typeName && !discovery.isLocal(peer));
    const source = !topic.type && peers.find((peer) => peer.typeInformation && !this.asked.has(peer));
    if (!source) return topic.adapt(peers);
    this.asked.add(source);
    topic.resolving = true;
    this.dds
      .resolveType(source)
      .then(
        (type) => {
          topic.type = type;
          this.log.write('info', `learned the type "${topic.typeName}" of "${topic.name}" from discovery`);
        },
        (error: Error) =>
          this.log.write('debug', `the type of "${topic.name}" stays unknown: ${error.message}`),
      )
      .then(() => {
        topic.resolving = false;
        this.learn(topic);
      })
      .catch((error: Error) =>
        this.log.write('error', `cannot use the type of "${topic.name}": ${error.message}`),
      );
  }
}
