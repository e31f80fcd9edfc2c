import {
  partitionsMatch,
  type ContentFilteredTopic,
  type DataReader,
  type EndpointData,
  type Guid,
} from '../../dcps/index.js';
import { formatSelection, resourceAt, ResourceSample } from '../resources/index.js';
import type { Matches } from './matches.js';
import type { Notice } from './outbox.js';
import { PageEndpoint, type EndpointPlan } from './page-endpoint.js';
import type { PageQos } from './params.js';
import { sampleNotice } from './samples.js';
import { isVariant, tolerantType } from './variant-type.js';

export interface ReaderPlan extends EndpointPlan {
  filter: string;
  separator: string;
}

interface Source {
  endpoint: EndpointData;
  resource: string;
}

/** Writers that have left are remembered for the sake of their last samples. */
const MAX_SOURCES = 1024;

export class PageReader extends PageEndpoint {
  private reader!: DataReader;
  private filtered!: ContentFilteredTopic;
  private readonly sources = new Map<Guid, Source>();

  constructor(
    matches: Matches,
    protected override readonly plan: ReaderPlan,
    post: (notice: Notice) => void,
  ) {
    super(matches, plan, post);
    this.open(true);
    this.startReporting();
  }

  get guid(): Guid {
    return this.reader.guid;
  }

  update(qos: PageQos = {}, filter: string | undefined): void {
    const { partition, ...policies } = qos;
    this.reader.setQos(policies);
    if (partition !== undefined) this.reader.subscriber.setQos({ partition });
    this.plan.qos = { ...this.plan.qos, ...qos };
    if (filter === undefined) return;
    this.filtered.setExpression(filter);
    this.plan.filter = filter;
  }

  protected matched(): Guid[] {
    return this.reader.matchedWriters().map(({ guid }) => guid);
  }

  protected release(): Promise<void> {
    const { reader, filtered } = this;
    return reader.close().then(() => filtered.relatedTopic.close());
  }

  private open(typeInformation: boolean): void {
    const { participant, plan } = this;
    this.onTopic(plan.anyVariant ? tolerantType(plan.type) : plan.type, { typeInformation }, (topic) => {
      const filtered = participant.createContentFilteredTopic(`${plan.topic}Filtered`, topic, plan.filter);
      const reader = participant.createReader(filtered, plan.qos);
      if (this.reader) void this.release();
      [this.reader, this.filtered] = [reader, filtered];
      if (plan.anyVariant && typeInformation)
        topic.on('inconsistentTopic', () => void this.matchByName(reader));
    });
    this.reader.on('data', (reader) => this.take(reader));
    this.reader.on('requestedDeadlineMissed', this.onDeadlineMissed);
    this.reader.on('subscriptionMatched', ({ lastHandle }) => {
      if (lastHandle) this.sourceOf(lastHandle);
      this.matches.touch();
    });
  }

  /**
   * A variant's writer refuses a reader that shows another type, so the reader starts again without showing
   * one. A second reader beside it would not do, since ownership is decided within one.
   */
  private async matchByName(refused: DataReader): Promise<void> {
    const { participant, plan } = this;
    const matched = new Set(this.matched());
    const variants = await Promise.all(
      participant.discovery
        .endpoints(plan.topic)
        .filter(
          ({ side, guid, typeInformation }) => side === 'writer' && typeInformation && !matched.has(guid),
        )
        .map((writer) => isVariant(participant, writer, plan.type)),
    );
    if (this.closed || refused !== this.reader || !variants.includes(true)) return;
    this.take(refused);
    try {
      this.open(false);
    } catch {
      // At the participant's limits the reader stays as it is, and the writer shows as a near miss.
    }
  }

  private take(reader: DataReader): void {
    if (reader.closed) return;
    const { type } = this.plan;
    for (const { data, info } of reader.take()) {
      const source = this.sourceOf(info.writerGuid);
      if (!source) continue;
      const instance = `${reader.guid}.${info.instanceHandle}`;
      const sample = new ResourceSample(source.resource, data, source.endpoint, type, info, instance);
      const notice = sampleNotice(sample, () => this.participant.clock.wallClock());
      if (notice) this.post(notice);
    }
  }

  private sourceOf(guid: Guid): Source | undefined {
    const endpoint = this.participant.discovery.endpoint(guid);
    const known = this.sources.get(guid);
    if (!endpoint || endpoint === known?.endpoint) return known;
    const own = [this.plan.qos.partition ?? []].flat();
    const partition = endpoint.qos.partition.find((name) => partitionsMatch([name], own)) ?? '';
    const place = { partition, topic: this.plan.topic };
    const resource = formatSelection(resourceAt(place, endpoint.qos.durability, this.plan.separator));
    if (this.sources.size >= MAX_SOURCES) this.sources.delete(this.sources.keys().next().value as Guid);
    return this.sources.set(guid, { endpoint, resource }).get(guid);
  }
}
