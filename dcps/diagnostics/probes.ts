/**
 * Tells whether writers send, by listening. A probe is a best-effort, volatile reader: no writer waits for it,
 * repairs for it or replays to it. It is opened only where each writer that would see it is compatible with it
 * and has a reader already, so it neither raises an incompatible-QoS status nor releases a writer that waits
 * for its first reader. It closes as soon as it has heard its writers.
 */
import type { EndpointData, Guid } from '../../rtps/index.js';
import { DdsError } from '../core/errors.js';
import type { DomainParticipant } from '../domain/participant.js';
import { partitionMatching } from '../qos/adapt.js';
import { partitionsMatch } from '../qos/partition.js';
import type { DataReader } from '../subscription/data-reader.js';
import type { OpaqueSample } from '../topic/formats.js';
import { PROBE_PROPERTY } from './conventions.js';
import type { TopicPairings } from './pairings.js';

export interface Hearing {
  /** `in-part`: samples were sent, and none arrived whole. */
  heard: 'yes' | 'in-part' | 'no';
  /** For how long it was listened to. */
  duration: number;
}

interface Probe {
  reader: DataReader<OpaqueSample>;
  writers: EndpointData[];
  checkedAt: number;
}

const MAX_PROBES = 500;

const kindOf = ({ typeName, keyed, qos }: EndpointData): string =>
  JSON.stringify([typeName, keyed, qos.ownership]);

/** The writers that each harmless probe on a topic would hear. */
function plan({ name, writers, pairings }: TopicPairings): Map<string, EndpointData[]> {
  const cohorts = new Set(pairings.filter(({ state }) => state === 'matched').map((one) => one.writers));
  const matched = new Set([...cohorts].flat());
  const plans = new Map<string, EndpointData[]>();
  for (const [writer] of cohorts) {
    const [partition, kind] = [partitionMatching(writer.qos.partition), kindOf(writer)];
    const touched = writers.filter(({ qos }) => partitionsMatch(qos.partition, partition));
    if (!touched.includes(writer) || touched.some((one) => !matched.has(one) || kindOf(one) !== kind))
      continue;
    plans.set(JSON.stringify([name, partition, kind]), [writer, ...touched.filter((one) => one !== writer)]);
  }
  return plans;
}

export class Probes {
  private readonly open = new Map<string, Probe>();
  private readonly hearings = new Map<Guid, Hearing>();

  constructor(private readonly participant: DomainParticipant) {}

  /** Undefined if it was not listened to. */
  hearingOf({ guid }: EndpointData): Hearing | undefined {
    return this.hearings.get(guid);
  }

  /** Whether a writer that has not been heard has had less than this long. */
  isEarlierThan(duration: number): boolean {
    const isEarly = ({ guid }: EndpointData): boolean => {
      const hearing = this.hearings.get(guid);
      return hearing?.heard !== 'yes' && (hearing?.duration ?? 0) < duration;
    };
    return [...this.open.values()].some(({ writers }) => writers.some(isEarly));
  }

  /** Listens to the matched writers of these topics, and to no others. */
  follow(topics: TopicPairings[]): void {
    this.check();
    const plans = new Map(topics.flatMap((topic) => [...plan(topic)]));
    for (const key of this.open.keys()) if (!plans.has(key)) this.end(key);
    for (const guid of this.hearings.keys()) {
      if (!this.participant.discovery.endpoint(guid)) this.hearings.delete(guid);
    }
    for (const [key, writers] of plans) {
      const probe = this.open.get(key);
      if (probe) probe.writers = writers;
      else if (!this.hasHeard(writers) && this.open.size < MAX_PROBES) this.begin(key, writers);
    }
  }

  /** Returns whether a probe has ended, and so made room for another. */
  check(): boolean {
    const before = this.open.size;
    for (const key of this.open.keys()) this.read(key);
    return this.open.size < before;
  }

  close(): void {
    for (const key of this.open.keys()) this.end(key);
  }

  private hasHeard(writers: EndpointData[]): boolean {
    return writers.every(({ guid }) => this.hearings.get(guid)?.heard === 'yes');
  }

  private begin(key: string, writers: EndpointData[]): void {
    const { participant } = this;
    const [{ topicName, typeName, keyed, qos }] = writers;
    let reader: DataReader<OpaqueSample>;
    try {
      reader = participant.createReader(participant.createOpaqueTopic(topicName, { typeName, keyed }), {
        reliability: 'best-effort',
        durability: 'volatile',
        partition: partitionMatching(qos.partition),
        ownership: qos.ownership,
        latencyBudget: Infinity,
        properties: [PROBE_PROPERTY],
      });
    } catch (error) {
      // A peer may announce a name that we refuse for an entity of our own.
      if (error instanceof DdsError) return;
      throw error;
    }
    this.open.set(key, { reader, writers, checkedAt: participant.clock.now() });
    reader.on('data', () => {
      if (reader.closed) return;
      reader.take();
      this.read(key);
    });
  }

  private read(key: string): void {
    const probe = this.open.get(key);
    if (!probe) return;
    const { reader, writers, checkedAt } = probe;
    const now = (probe.checkedAt = this.participant.clock.now());
    const broken = reader.counters.received === 0 && reader.getStatus('sampleLost').totalCount > 0;
    for (const { guid } of writers) {
      const hearing = this.hearings.get(guid) ?? { heard: 'no', duration: 0 };
      this.hearings.set(guid, hearing);
      if (hearing.heard === 'yes') continue;
      hearing.duration += now - checkedAt;
      if (reader.receivedFrom(guid) > 0) hearing.heard = 'yes';
      else if (broken) hearing.heard = 'in-part';
    }
    if (this.hasHeard(writers)) this.end(key);
  }

  private end(key: string): void {
    const reader = this.open.get(key)?.reader;
    this.open.delete(key);
    void reader?.close().then(() => reader.topic.close());
  }
}
