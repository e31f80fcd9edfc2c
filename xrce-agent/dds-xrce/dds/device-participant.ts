import { DdsError, type DomainParticipant, type Guid } from '../../../dcps/index.js';
import { TypeDefinitionError } from '../../../xtypes/index.js';
import type { EndpointQos, ServiceDefinition, TopicDefinition } from '../definitions/definition.js';
import type { Endpoint, MiddlewareParticipant, Owner } from '../sessions/middleware.js';
import { Budget } from '../streams/budget.js';
import { Status } from '../wire/constants.js';
import { XrceError } from '../wire/errors.js';
import type { Domain, DomainSettings } from './domain-pool.js';
import type { EndpointHost } from './endpoint-host.js';
import { Inlet } from './inlet.js';
import type { KnownTopic } from './known-topic.js';
import type { AgentObserver, ObservedParticipant } from './observer.js';
import { Outlet } from './outlet.js';
import { Replier } from './replier.js';
import { Requester } from './requester.js';

function refusingForDds(create: () => Endpoint): Endpoint {
  try {
    return create();
  } catch (error) {
    const refused = error instanceof DdsError || error instanceof TypeDefinitionError;
    throw refused ? new XrceError(Status.ERR_DDS_ERROR, error.message) : error;
  }
}

/** One XRCE participant: a set of endpoints in the DDS participant of its domain. */
export class DeviceParticipant implements MiddlewareParticipant, EndpointHost {
  readonly dds: DomainParticipant;
  private readonly observed: ObservedParticipant;

  constructor(
    private readonly domain: Domain,
    private readonly settings: DomainSettings,
    readonly owner: Owner,
    name: string,
    private readonly onClose: () => void,
  ) {
    this.dds = domain.dds;
    this.observed = { clientKey: owner.clientKey, name, dds: this.dds };
    this.tell((observer) => observer.onParticipantCreated?.(this.observed));
  }

  createWriter(topic: TopicDefinition, qos: EndpointQos): Endpoint {
    return this.onKnownTopic(topic, (known, release) => new Outlet(this, known, topic.keyed, qos, release));
  }

  createReader(topic: TopicDefinition, qos: EndpointQos): Endpoint {
    return this.onKnownTopic(
      topic,
      (known, onClosed) => new Inlet(this, known, topic.keyed, qos, { onClosed }),
    );
  }

  createService(service: ServiceDefinition): Endpoint {
    return refusingForDds(() => new (service.kind === 'requester' ? Requester : Replier)(this, service));
  }

  close(): void {
    this.tell((observer) => observer.onParticipantDeleted?.(this.observed));
    this.onClose();
  }

  createReaderBudget(): Budget {
    return new Budget(this.settings.limits.maxReaderBytes, 'maxReaderBytes', this.settings.budget);
  }

  isOwn(writer: Guid): boolean {
    return this.domain.owners.get(writer) === this.owner;
  }

  onOpened(endpoint: Guid): void {
    this.domain.owners.set(endpoint, this.owner);
    this.tell((observer) => observer.onEndpointCreated?.(this.observed, endpoint));
  }

  onClosed(endpoint: Guid): void {
    this.domain.owners.delete(endpoint);
    this.tell((observer) => observer.onEndpointDeleted?.(this.observed, endpoint));
  }

  private onKnownTopic(
    topic: TopicDefinition,
    create: (known: KnownTopic, release: () => void) => Endpoint,
  ): Endpoint {
    const { catalogue } = this.domain;
    return refusingForDds(() => {
      const known = catalogue.find(topic.name, topic.typeName);
      try {
        return create(known, () => catalogue.release(known));
      } finally {
        catalogue.release(known);
      }
    });
  }

  private tell(event: (observer: AgentObserver) => void): void {
    const { observer, log } = this.settings;
    try {
      if (observer) event(observer);
    } catch (error) {
      log.repeated(
        'observer',
        `the observer failed for participant "${this.observed.name}": ${String(error)}`,
      );
    }
  }
}
