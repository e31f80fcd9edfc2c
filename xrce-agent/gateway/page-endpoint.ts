import type { DomainParticipant, Guid, Topic, TopicOptions } from '../../dcps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import type { EndpointStatus } from './browser/protocol.js';
import type { Matches } from './matches.js';
import { shortProblems } from './network.js';
import type { Notice } from './outbox.js';
import type { PageQos } from './params.js';

export interface EndpointPlan {
  topic: string;
  type: TypeSupport;
  qos: PageQos;
  anyVariant: boolean;
}

/** A writer or reader that lives as long as its page, and keeps the page told of its status. */
export abstract class PageEndpoint {
  protected readonly participant: DomainParticipant;
  protected deadlinesMissed = 0;
  protected closed = false;
  private reported = '';
  private stopWatching: (() => void) | undefined;

  constructor(
    protected readonly matches: Matches,
    protected readonly plan: EndpointPlan,
    protected readonly post: (notice: Notice) => void,
  ) {
    this.participant = matches.participant;
  }

  abstract get guid(): Guid;
  abstract update(qos: PageQos | undefined, filter: string | undefined): void;
  protected abstract matched(): Guid[];
  protected abstract release(): Promise<unknown>;

  async close(): Promise<void> {
    this.closed = true;
    this.stopWatching?.();
    await this.release();
  }

  /** Leaves no topic behind if the entity is refused. */
  protected onTopic<T>(type: TypeSupport, options: TopicOptions, create: (topic: Topic) => T): T {
    const topic = this.participant.createTopic(this.plan.topic, type, options);
    try {
      return create(topic);
    } catch (error) {
      void topic.close();
      throw error;
    }
  }

  protected startReporting(): void {
    this.stopWatching = this.matches.onChange(() => this.report());
    this.matches.touch();
  }

  protected readonly onDeadlineMissed = ({ totalCountChange }: { totalCountChange: number }): void => {
    this.deadlinesMissed += totalCountChange;
    this.matches.touch();
  };

  private report(): void {
    const own = this.participant.discovery.endpoint(this.guid);
    if (!own) return;
    const matched = new Set(this.matched());
    const others = this.matches.endpoints(own.topicName).filter(({ side }) => side !== own.side);
    const unmatched = others.filter(({ guid }) => !matched.has(guid));
    const problems = unmatched.flatMap(
      (other) =>
        (own.side === 'writer' ? this.matches.problems(own, other) : this.matches.problems(other, own)) ?? [],
    );
    const status: EndpointStatus = {
      guid: own.guid,
      matched: others.length - unmatched.length,
      problems: shortProblems(problems),
      deadlinesMissed: this.deadlinesMissed,
    };
    const text = JSON.stringify(status);
    if (text === this.reported) return;
    this.reported = text;
    this.post({ method: 'status', key: 'status', bytes: text.length, params: () => status });
  }
}
