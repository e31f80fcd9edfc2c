import type {
  Clock,
  Departure,
  EndpointData,
  Guid,
  ParticipantData,
  RtpsParticipant,
} from '../../rtps/index.js';
import type { Dispatcher } from '../core/dispatcher.js';
import { Emitter } from '../core/emitter.js';
import { Waiters, type WaitOptions } from '../core/waiters.js';

/** What has happened to a discovered participant or endpoint. */
export type DiscoveryChange = 'added' | 'changed' | 'removed';

export interface DiscoveryEvents {
  participant: [participant: ParticipantData, change: DiscoveryChange, how?: Departure];
  endpoint: [endpoint: EndpointData, change: DiscoveryChange, how?: Departure];
}

/** What is on the domain now: the other participants, and every writer and reader, our own included. */
export class Discovery extends Emitter<DiscoveryEvents> {
  readonly #engine: RtpsParticipant;
  readonly #dispatcher: Dispatcher;
  readonly #participants = new Map<Guid, ParticipantData>();
  readonly #endpoints = new Map<Guid, EndpointData>();
  readonly #byTopic = new Map<string, Map<Guid, EndpointData>>();
  /** @internal */
  readonly waiters: Waiters;

  /** @internal */
  constructor(engine: RtpsParticipant, clock: Clock, dispatcher: Dispatcher) {
    super(dispatcher, ['participant', 'endpoint']);
    this.setMaxListeners(0);
    this.#engine = engine;
    this.#dispatcher = dispatcher;
    this.waiters = new Waiters(clock);
  }

  /** This participant, as the others see it. */
  get self(): ParticipantData {
    return this.#engine.data;
  }

  participants(): ParticipantData[] {
    return [...this.#participants.values()];
  }

  participant(guid: Guid): ParticipantData | undefined {
    return this.#participants.get(guid);
  }

  /** Those of one topic, or all. */
  endpoints(topicName?: string): EndpointData[] {
    const endpoints = topicName === undefined ? this.#endpoints : this.#byTopic.get(topicName);
    return endpoints ? [...endpoints.values()] : [];
  }

  endpoint(guid: Guid): EndpointData | undefined {
    return this.#endpoints.get(guid);
  }

  isLocal(endpoint: EndpointData): boolean {
    return endpoint.participant.prefix === this.self.prefix;
  }

  /** Resolves with the first endpoint, present or to come, that the predicate accepts. */
  waitForEndpoint(
    predicate: (endpoint: EndpointData) => boolean,
    options?: WaitOptions,
  ): Promise<EndpointData> {
    return this.waiters.until(
      () => this.endpoints().find(predicate),
      () => 'an endpoint to be discovered',
      options,
    );
  }

  /** @internal */
  putParticipant(participant: ParticipantData): void {
    const change = this.#participants.has(participant.guid) ? 'changed' : 'added';
    this.#participants.set(participant.guid, participant);
    this.#announce('participant', participant, change);
  }

  /** @internal */
  removeParticipant(participant: ParticipantData, how: Departure): void {
    if (this.#participants.delete(participant.guid))
      this.#announce('participant', participant, 'removed', how);
  }

  /** @internal */
  putEndpoint(endpoint: EndpointData): void {
    const change = this.#endpoints.has(endpoint.guid) ? 'changed' : 'added';
    this.#endpoints.set(endpoint.guid, endpoint);
    const ofTopic = this.#byTopic.get(endpoint.topicName) ?? new Map<Guid, EndpointData>();
    this.#byTopic.set(endpoint.topicName, ofTopic.set(endpoint.guid, endpoint));
    this.#announce('endpoint', endpoint, change);
  }

  /** @internal */
  removeEndpoint(endpoint: EndpointData, how: Departure): void {
    this.#endpoints.delete(endpoint.guid);
    const ofTopic = this.#byTopic.get(endpoint.topicName);
    ofTopic?.delete(endpoint.guid);
    if (ofTopic?.size === 0) this.#byTopic.delete(endpoint.topicName);
    this.#announce('endpoint', endpoint, 'removed', how);
  }

  #announce(event: keyof DiscoveryEvents, data: object, change: DiscoveryChange, how?: Departure): void {
    this.#dispatcher.post(() => {
      this.fire(event, data, change, how);
      this.waiters.notify();
    });
  }
}
