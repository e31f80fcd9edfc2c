import type { DataReader, DomainParticipant, EndpointData, Sample, Topic } from '../../dcps/index.js';
import { defaultPolicies, type EndpointPolicies, type Guid } from '../../rtps/index.js';
import type { JsonValue, TypeSupport } from '../../xtypes/index.js';
import { printNote } from '../terminal.js';
import { readerQosFor } from './adapt.js';
import type { GivenQos } from './options.js';

export interface SubscriptionOptions {
  qos: GivenQos;
  /** By default each writer's own. */
  type?: TypeSupport;
  raw?: boolean;
}

export interface Received {
  json: JsonValue;
  info: Sample<unknown>['info'];
}

/** A reader, for the writers of one type and one kind of QoS. */
interface Lane {
  topic: Topic;
  reader: DataReader;
  /** Absent for raw payloads. */
  type: TypeSupport | undefined;
}

interface Source {
  lane?: Lane;
  /** Whether its lane has delivered, or will deliver its history, so that other lanes are not needed. */
  settled: boolean;
  /** The last sequence number that another lane delivered before that. */
  borrowed: number;
}

const MAX_LANES = 64;
const MAX_DEPARTED = 4096;
const BATCH_BYTES = 32 * 1024;
/** A reliable writer holds the rest. */
const RELIABLE_CACHE_BYTES = 2 ** 21;

/**
 * Receives a topic from writers of any QoS and type. No one reader suits them all, so there is one for each
 * kind of writer; as a writer may match several, each sample is taken from one of them only.
 */
export class Subscription {
  private readonly lanes = new Map<string, Lane>();
  private readonly sources = new Map<Guid, Source>();
  private readonly departed = new Set<Guid>();
  private newest: Lane | undefined;
  private wake = (): void => undefined;

  constructor(
    private readonly participant: DomainParticipant,
    private readonly topicName: string,
    private readonly options: SubscriptionOptions,
  ) {
    // A reader from the start lets a publisher find us, and learn the type from us.
    if (options.type) this.laneFor(defaultPolicies('writer'), options.type);
    participant.discovery.on('endpoint', (endpoint, change) =>
      this.onEndpoint(endpoint, change === 'removed'),
    );
    for (const endpoint of participant.discovery.endpoints(topicName)) this.onEndpoint(endpoint, false);
  }

  get readers(): DataReader[] {
    return [...this.lanes.values()].map(({ reader }) => reader);
  }

  /** Until the signal aborts. While the consumer is busy, samples wait in the readers and reliable writers wait. */
  async *batches(signal: AbortSignal): AsyncGenerator<Received[]> {
    signal.addEventListener('abort', () => this.wake(), { once: true });
    while (!signal.aborted) {
      const taken = [...this.lanes.values()].map((lane) => ({
        lane,
        samples: takeBatch(lane.reader),
      }));
      if (taken.some(({ samples }) => samples.length > 0)) {
        yield taken.flatMap(({ lane, samples }) =>
          samples.filter(({ info }) => this.accepts(lane, info)).map((sample) => received(lane, sample)),
        );
      } else {
        this.tidy();
        await new Promise<void>((resolve) => (this.wake = resolve));
      }
    }
  }

  private accepts(
    lane: Lane,
    { validData, writerGuid, sequenceNumber, originalWriter }: Received['info'],
  ): boolean {
    if (!validData) return false;
    // A reader drops a durability service's copy only of what it has had itself.
    const originalLane = originalWriter && this.sources.get(originalWriter.writerGuid)?.lane;
    if (originalLane && originalLane !== lane) return false;
    const source = this.sources.get(writerGuid);
    if (!source) return true;
    if (source.lane === lane) source.settled = true;
    else if (source.settled) return false;
    if (sequenceNumber <= source.borrowed) return false;
    if (source.lane && source.lane !== lane) source.borrowed = sequenceNumber;
    return true;
  }

  private onEndpoint(endpoint: EndpointData, removed: boolean): void {
    const { guid, side, topicName } = endpoint;
    if (side !== 'writer' || topicName !== this.topicName || this.participant.closed) return;
    if (removed) {
      this.departed.add(guid);
      this.forgetDeparted(MAX_DEPARTED);
      return;
    }
    this.departed.delete(guid);
    const isNew = !this.sources.has(guid);
    if (isNew) this.sources.set(guid, { settled: false, borrowed: 0 });
    this.follow(endpoint, isNew).catch((error: Error) => {
      if (!this.participant.closed) printNote(`starling: writer ${guid} is not read: ${error.message}`);
    });
  }

  private async follow(writer: EndpointData, isNew: boolean): Promise<void> {
    const { raw, type: given } = this.options;
    const type = raw ? undefined : (given ?? (await this.typeOf(writer, isNew)));
    const source = this.sources.get(writer.guid);
    if (!source || this.departed.has(writer.guid) || this.participant.closed) return;
    const lane = this.laneFor(writer.qos, type ?? writer);
    if (source.lane !== lane) source.settled = lane.reader.qos.durability !== 'volatile';
    source.lane = lane;
    this.wake();
  }

  /** A writer that offers no type is read with that of another, if the names are equal. */
  private async typeOf(writer: EndpointData, explain: boolean): Promise<TypeSupport | undefined> {
    try {
      return await this.participant.resolveType(writer);
    } catch (error) {
      const namesake = [...this.lanes.values()].find(({ type }) => type?.name === writer.typeName)?.type;
      if (!namesake && explain && !this.participant.closed && !this.departed.has(writer.guid)) {
        const advice = 'printing raw bytes (--idl FILE --type NAME decodes them)';
        printNote(`starling: ${(error as Error).message}; ${advice}`);
      }
      return namesake;
    }
  }

  /** Given a writer instead of a type, the lane delivers its payloads. */
  private laneFor(offered: EndpointPolicies, of: TypeSupport | EndpointData): Lane {
    const qos = readerQosFor(offered, this.options.qos);
    const raw = 'guid' in of;
    const identity = raw ? [of.typeName, of.keyed] : [of.name, of.typeIds.complete];
    const key = JSON.stringify([identity, qos]);
    let lane = this.lanes.get(key);
    if (lane) return lane;
    if (this.lanes.size >= MAX_LANES) throw new Error(`the topic has over ${MAX_LANES} kinds of writer`);
    const { participant, topicName } = this;
    const topic = raw
      ? (participant.createOpaqueTopic(topicName, { typeName: of.typeName, keyed: of.keyed }) as Topic)
      : participant.createTopic(topicName, of);
    const maxCacheBytes = qos.reliability === 'reliable' ? RELIABLE_CACHE_BYTES : undefined;
    const reader = participant.createReader(topic, { ...qos, history: 'keep-all', maxCacheBytes });
    reader.on('data', () => this.wake());
    lane = this.newest = { topic, reader, type: raw ? undefined : of };
    this.lanes.set(key, lane);
    return lane;
  }

  /** Called when every reader is empty. A reader that serves no writer would only show as a mismatch. */
  private tidy(): void {
    this.forgetDeparted(0);
    if (this.lanes.size < 2) return;
    const used = new Set([...this.sources.values()].map(({ lane }) => lane));
    // A writer whose type is still on its way may turn out to need any of them.
    if (used.has(undefined)) return;
    for (const [key, lane] of this.lanes) {
      if (used.has(lane) || lane === this.newest) continue;
      this.lanes.delete(key);
      void lane.reader.close().then(() => lane.topic.close());
    }
  }

  private forgetDeparted(keep: number): void {
    for (const guid of this.departed) {
      if (this.departed.size <= keep) break;
      this.departed.delete(guid);
      this.sources.delete(guid);
    }
  }
}

/** In order of arrival; `take` would group them by instance. */
function takeBatch(reader: DataReader): Sample<unknown>[] {
  const samples: Sample<unknown>[] = [];
  for (let bytes = 0; bytes < BATCH_BYTES;) {
    const sample = reader.takeNextSample();
    if (!sample) break;
    samples.push(sample);
    bytes += Math.max(sample.info.size, 64);
  }
  return samples;
}

function received({ type }: Lane, { data, info }: Sample<unknown>): Received {
  if (type) return { json: type.toJson(data), info };
  return { json: { raw: Buffer.from((data as { payload: Uint8Array }).payload).toString('hex') }, info };
}
