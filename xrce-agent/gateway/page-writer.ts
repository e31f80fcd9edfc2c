import type { DataWriter, Guid, WriteOptions } from '../../dcps/index.js';
import type { Encoding } from '../../xtypes/index.js';
import type { Matches } from './matches.js';
import type { Notice } from './outbox.js';
import { PageEndpoint, type EndpointPlan } from './page-endpoint.js';
import { invalidParams, type PageQos } from './params.js';
import { TwinWriters } from './twin-writers.js';
import { padded } from './variant-type.js';

export type Change = 'write' | 'dispose' | 'unregisterInstance';

/** A reader that does not keep up must not hold a page's call for ever. */
const WRITE_TIMEOUT = 5000;

export class PageWriter extends PageEndpoint {
  private readonly writer: DataWriter;
  private readonly twins: TwinWriters | undefined;

  constructor(matches: Matches, plan: EndpointPlan, post: (notice: Notice) => void) {
    super(matches, plan, post);
    this.writer = this.onTopic(plan.type, {}, (topic) => this.participant.createWriter(topic, plan.qos));
    const watch = (writer: DataWriter): void => void writer.on('publicationMatched', matches.touch);
    watch(this.writer);
    this.writer.on('offeredDeadlineMissed', this.onDeadlineMissed);
    try {
      if (plan.anyVariant) this.twins = new TwinWriters(this.writer, plan.type, plan.qos, watch);
    } catch (error) {
      void this.release();
      throw error;
    }
    this.startReporting();
  }

  get guid(): Guid {
    return this.writer.guid;
  }

  async change(kind: Change, json: unknown): Promise<void> {
    const { twins } = this;
    const value = this.plan.type.fromJson(json) as object;
    const by = (twin: Encoding | undefined): WriteOptions => ({
      timeout: WRITE_TIMEOUT,
      audience: twins && ((reader) => twins.twinFor(reader) === twin),
    });
    await Promise.all([
      this.writer[kind](value, by(undefined)),
      ...[...(twins?.writers ?? [])].map(([twin, writer]) => writer[kind](padded(value), by(twin))),
    ]);
  }

  update(qos: PageQos = {}, filter: string | undefined): void {
    if (filter !== undefined) throw invalidParams('a writer has no filter');
    const { partition, ...policies } = qos;
    for (const writer of this.writers) {
      writer.setQos(policies);
      if (partition !== undefined) writer.publisher.setQos({ partition });
    }
    this.twins?.setQos(qos);
  }

  protected matched(): Guid[] {
    return this.writers.flatMap((writer) => writer.matchedReaders().map(({ guid }) => guid));
  }

  protected release(): Promise<unknown> {
    this.twins?.close();
    return Promise.all(this.writers.map((writer) => writer.close().then(() => writer.topic.close())));
  }

  private get writers(): DataWriter[] {
    return [this.writer, ...(this.twins?.writers.values() ?? [])];
  }
}
