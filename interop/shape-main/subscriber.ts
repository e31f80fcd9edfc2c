import type { DataReader, DomainParticipant, Sample, Subscriber, Topic } from '../../dcps/public.js';
import type { ShapeType } from '../shapes/shape-type.js';
import { createTopics, instanceLine, mainLoop, sampleLine, statusLine, totals } from './common.js';
import type { SubscriberSettings } from './settings.js';

const stateNames = {
  disposed: 'NOT_ALIVE_DISPOSED_INSTANCE_STATE',
  'no-writers': 'NOT_ALIVE_NO_WRITERS_INSTANCE_STATE',
};

function createReader(
  participant: DomainParticipant,
  subscriber: Subscriber,
  topic: Topic<ShapeType>,
  { filter, qos, print }: SubscriberSettings,
): DataReader<ShapeType> {
  let source: Parameters<typeof subscriber.createReader<ShapeType, ShapeType>>[0] = topic;
  try {
    if (filter) {
      const name = `${topic.name}_filtered`;
      source = participant.createContentFilteredTopic(name, topic, filter.expression, filter.parameters);
    }
  } catch (error) {
    print('failed to create content filtered topic');
    throw error;
  }
  const reader = subscriber.createReader(source, qos);
  print(`Create reader for topic: ${source.name}`);

  const report = (status: string, detail: string): void => print(statusLine(status, topic.name, detail));
  reader.on('subscriptionMatched', ({ currentCount, currentCountChange }) =>
    report('subscription_matched', `matched writers ${currentCount} (change = ${currentCountChange})`),
  );
  reader.on('requestedIncompatibleQos', ({ lastPolicyId, lastPolicy }) =>
    report('requested_incompatible_qos', `${lastPolicyId} (${lastPolicy})`),
  );
  reader.on('requestedDeadlineMissed', (status) => report('requested_deadline_missed', totals(status)));
  reader.on('livelinessChanged', ({ aliveCount, notAliveCount }) =>
    report('liveliness_changed', `(alive = ${aliveCount}, not_alive = ${notAliveCount})`),
  );
  return reader;
}

function* samplesOf(
  reader: DataReader<ShapeType>,
  { access, byInstance }: SubscriberSettings,
): Generator<Sample<ShapeType>> {
  if (!byInstance) return yield* reader[access]();
  const next = access === 'read' ? 'readNextInstance' : 'takeNextInstance';
  for (let samples = reader[next](undefined); samples.length > 0;) {
    yield* samples;
    samples = reader[next](samples[0].info.instanceHandle);
  }
}

/** Prints what the readers hold, once in each period. */
export async function runShapeSubscriber(
  participant: DomainParticipant,
  settings: SubscriberSettings,
  signal: AbortSignal,
): Promise<void> {
  const topics = createTopics(participant, settings);
  const subscriber = participant.createSubscriber(settings.group);
  const topicNames = new Map(
    topics.map((topic) => [createReader(participant, subscriber, topic, settings), topic.name]),
  );
  const { accessScope, coherentAccess, orderedAccess } = settings.group.presentation ?? {};

  await mainLoop(settings, signal, (iteration) => {
    const lines: string[] = [];
    if (coherentAccess) lines.push(`Reading coherent sets, iteration ${iteration}`);
    if (orderedAccess) lines.push(`Reading with ordered access, iteration ${iteration}`);
    subscriber.beginAccess();
    // Order across topics comes from visiting the readers as listed, for one sample each (DDS 1.4 §2.2.2.5.2.10).
    const inGroupOrder = accessScope === 'group' && orderedAccess;
    const readers = inGroupOrder
      ? (subscriber.getDataReaders() as DataReader<ShapeType>[])
      : topicNames.keys();
    for (const reader of readers) {
      const name = topicNames.get(reader) as string;
      for (const { data, info } of inGroupOrder ? reader[settings.access]() : samplesOf(reader, settings)) {
        if (info.validData) lines.push(sampleLine(name, data));
        if (info.instanceState !== 'alive' && info.sampleRank === 0) {
          lines.push(instanceLine(name, data.color, stateNames[info.instanceState]));
        }
      }
    }
    subscriber.endAccess();
    lines.forEach((line) => settings.print(line));
  });
}
