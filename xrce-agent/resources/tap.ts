import {
  compileFilter,
  partitionMatching,
  type DataReader,
  type DomainParticipant,
  type GroupQos,
  type ReaderOptions,
  type Topic,
} from '../../dcps/index.js';
import { isOpaque, type TypeSupport } from '../../xtypes/index.js';
import type { Entry } from './catalog.js';

/** All that tells one of a subscription's readers from another. */
export interface TapPlan {
  topic: string;
  type: TypeSupport;
  typeName: string;
  qos: ReaderOptions & GroupQos;
}

/** What a reader must ask for to receive all that this writer offers. */
export function qosFollowing({ partition, endpoint: { qos } }: Entry): TapPlan['qos'] {
  return {
    partition: partitionMatching([partition]),
    reliability: qos.reliability,
    // One reader for a durable writer and the service that relays it, since a reader drops the second copy.
    durability: qos.durability === 'persistent' ? 'transient' : qos.durability,
    ownership: qos.ownership,
    latencyBudget: qos.latencyBudget,
  };
}

export function keyOf({ topic, type, typeName, qos }: TapPlan): string {
  const { partition, reliability, durability, ownership, latencyBudget } = qos;
  const shape = isOpaque(type) ? type.hasKey : type.typeIds.complete;
  return JSON.stringify([
    topic,
    typeName,
    shape,
    partition,
    reliability,
    durability,
    ownership,
    latencyBudget,
  ]);
}

/** One DDS reader of a subscription. */
export class Tap {
  readonly reader: DataReader;
  readonly type: TypeSupport;
  /** How many writers it is there for. */
  writers = 0;
  /** Whether it stays without them. */
  declared = false;
  /** Whether a first sample has come, or all of the history. */
  answered = false;
  private readonly topic: Topic;

  constructor(
    participant: DomainParticipant,
    readonly key: string,
    { topic: name, type, typeName, qos }: TapPlan,
    predicate: string | undefined,
  ) {
    if (predicate !== undefined) {
      if (isOpaque(type)) throw new Error(`the predicate needs the type ${typeName}, which could not be had`);
      compileFilter(type.type, predicate);
    }
    this.type = type;
    const topic = (this.topic = participant.createTopic(name, type, { typeName }));
    try {
      const filtered = predicate && participant.createContentFilteredTopic(name, topic, predicate);
      this.reader = participant.createReader(filtered || topic, { history: 'keep-all', ...qos });
    } catch (error) {
      void topic.close();
      throw error;
    }
  }

  get durable(): boolean {
    return this.reader.qos.durability !== 'volatile';
  }

  async close(): Promise<void> {
    await this.reader.close();
    await this.topic.close();
  }
}
