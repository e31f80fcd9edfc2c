import type { DomainParticipant, Guid } from '../../../dcps/index.js';
import type { Owner } from '../sessions/middleware.js';
import type { Budget } from '../streams/budget.js';

/** What an endpoint needs from the XRCE participant that it is in. */
export interface EndpointHost {
  readonly dds: DomainParticipant;
  readonly owner: Owner;
  createReaderBudget(): Budget;
  isOwn(writer: Guid): boolean;
  onOpened(endpoint: Guid): void;
  onClosed(endpoint: Guid): void;
}

interface Closable {
  close(): Promise<void>;
}

/** Each endpoint has a topic of its own, which must not stay behind if the endpoint is refused. */
export function onOwnTopic<Topic extends Closable, Endpoint extends { guid: Guid }>(
  host: EndpointHost,
  topic: Topic,
  create: (topic: Topic) => Endpoint,
): { endpoint: Endpoint; close(): void } {
  try {
    const endpoint = create(topic) as Endpoint & Closable;
    host.onOpened(endpoint.guid);
    return {
      endpoint,
      close() {
        host.onClosed(endpoint.guid);
        void endpoint.close().then(() => topic.close());
      },
    };
  } catch (error) {
    void topic.close();
    throw error;
  }
}
