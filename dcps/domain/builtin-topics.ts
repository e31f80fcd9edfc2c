/** The built-in topics (DDS 1.4 §2.2.5): discovery, read like any other data. */
import { isDeepStrictEqual } from 'node:util';
import {
  defaultPolicies,
  DISPOSED,
  UNREGISTERED,
  type EndpointData,
  type ParticipantData,
} from '../../rtps/index.js';
import { opaqueType, type TypeSupport } from '../../xtypes/index.js';
import { badParameter } from '../core/errors.js';
import type { Resolved, TopicQos } from '../qos/options.js';
import { defaultQos } from '../qos/resolve.js';
import { CachedSample, MatchedWriter } from '../subscription/cached.js';
import type { DataReader } from '../subscription/data-reader.js';
import { Origin, Span } from '../subscription/duplicates.js';
import { Subscriber } from '../subscription/subscriber.js';
import { opaqueFormat } from '../topic/formats.js';
import { Topic } from '../topic/topic.js';
import type { DiscoveryChange } from './discovery.js';
import type { DomainParticipant } from './participant.js';

/** A topic that some endpoint announces. */
export interface TopicData {
  name: string;
  typeName: string;
  /** As the first endpoint on it has them. */
  qos: Resolved<TopicQos>;
}

/** The data of each built-in topic. `key` is the GUID, or a topic's name. */
export interface BuiltinTopicData {
  DCPSParticipant: ParticipantData & { key: string };
  DCPSPublication: EndpointData & { key: string };
  DCPSSubscription: EndpointData & { key: string };
  DCPSTopic: TopicData & { key: string };
}

/** A topic that `builtinReader` can read. */
export type BuiltinTopicName = keyof BuiltinTopicData;

type Keyed = { key: string };

const TYPE_NAMES: Record<BuiltinTopicName, string> = {
  DCPSParticipant: 'DDS::ParticipantBuiltinTopicData',
  DCPSPublication: 'DDS::PublicationBuiltinTopicData',
  DCPSSubscription: 'DDS::SubscriptionBuiltinTopicData',
  DCPSTopic: 'DDS::TopicBuiltinTopicData',
};

/** Makes each built-in reader on first use, and keeps it fed. */
export class BuiltinTopics {
  readonly subscriber: Subscriber;
  private readonly readers = new Map<BuiltinTopicName, DataReader<Keyed>>();
  /** The last sample of each live instance, so that a repeat is not delivered. */
  private readonly latest = new WeakMap<object, Keyed>();
  /** Stands as the writer of every built-in sample. */
  private readonly source: MatchedWriter;

  constructor(private readonly participant: DomainParticipant) {
    this.subscriber = participant.adopt(new Subscriber(participant, {}));
    this.subscriber.builtin = true;
    this.subscriber.enable();
    const data = { guid: participant.guid, qos: defaultPolicies('writer') } as EndpointData;
    this.source = new MatchedWriter(data, new Origin(), new Span());
  }

  reader(name: BuiltinTopicName): DataReader<Keyed> {
    if (!Object.hasOwn(TYPE_NAMES, name))
      throw badParameter('The name', `one of ${Object.keys(TYPE_NAMES).join(', ')}`, name);
    let reader = this.readers.get(name);
    if (reader && !reader.closed) return reader;
    const typeName = TYPE_NAMES[name];
    const format = opaqueFormat({ typeName, keyed: true });
    format.codec = { ...format.codec, instanceKey: (data) => (data as Keyed).key, keyValue: (data) => data };
    const type = opaqueType(typeName, { keyed: true }) as unknown as TypeSupport<Keyed>;
    const topic = new Topic(this.participant, name, type, format, {
      reliability: 'reliable',
      durability: 'transient-local',
    });
    // Without a limit, the departures that nobody takes would pile up.
    reader = this.subscriber.createReader(topic, { autopurgeDisposedDelay: 60_000 });
    this.readers.set(name, reader);
    const { discovery } = this.participant;
    if (name === 'DCPSParticipant')
      for (const data of discovery.participants()) this.onParticipant(data, 'added');
    else for (const data of discovery.endpoints()) this.onEndpoint(data, 'added', name);
    return reader;
  }

  onParticipant(data: ParticipantData, change: DiscoveryChange): void {
    this.put('DCPSParticipant', { key: data.guid, ...data }, change);
  }

  onEndpoint(data: EndpointData, change: DiscoveryChange, only?: BuiltinTopicName): void {
    const { discovery } = this.participant;
    const name = data.side === 'writer' ? 'DCPSPublication' : 'DCPSSubscription';
    // §2.2.5: a participant's own entities are left out.
    if ((only ?? name) === name && !discovery.isLocal(data))
      this.put(name, { key: data.guid, ...data }, change);
    if ((only ?? 'DCPSTopic') !== 'DCPSTopic' || !this.readers.has('DCPSTopic')) return;
    const first = discovery.endpoints(data.topicName).find((endpoint) => !discovery.isLocal(endpoint));
    const { topicName, typeName, qos } = first ?? data;
    const topic = { key: topicName, name: topicName, typeName, qos: defaultQos('topic', qos) };
    this.put('DCPSTopic', topic, first ? 'changed' : 'removed');
  }

  private put(name: BuiltinTopicName, data: Keyed, change: DiscoveryChange): void {
    const reader = this.readers.get(name);
    if (!reader || reader.closed) return;
    const { cache, backlog } = reader.core;
    const removed = change === 'removed';
    const known = cache.instances.get(data.key);
    const latest = known && this.latest.get(known);
    if (removed ? !latest : isDeepStrictEqual(latest, data)) return;
    const instance = known ?? cache.instances.create(data.key, data, undefined);
    if (removed) this.latest.delete(instance);
    else this.latest.set(instance, data);
    const time = this.participant.context.clock.wallClock();
    const [seconds, nanoseconds] = [Math.floor(time / 1000), Math.floor((time % 1000) * 1e6)];
    const status = removed ? DISPOSED | UNREGISTERED : 0;
    backlog.offer(
      new CachedSample(removed ? latest : data, instance, this.source, status, 0, seconds, nanoseconds, {
        time,
      }),
    );
  }
}
