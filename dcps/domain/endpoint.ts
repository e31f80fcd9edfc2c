import {
  defaultPolicies,
  type EndpointDescription,
  type EndpointPolicies,
  type Guid,
} from '../../rtps/index.js';
import { Entity, type EntitySetup } from '../core/entity.js';
import { addCount } from '../core/statuses.js';
import { Waiters } from '../core/waiters.js';
import { POLICY_IDS, type Mismatch, type RequestedPolicy } from '../qos/compatibility.js';
import type { AllPolicies, GroupQos, Resolved } from '../qos/options.js';
import { applyQos, splitGroupQos } from '../qos/resolve.js';
import type { TopicBinding } from '../topic/topic.js';
import type { Group } from './group.js';
import type { LocalEndpoint } from './matcher.js';

export interface EndpointSetup<Qos> extends Pick<EntitySetup, 'events' | 'statuses'> {
  side: 'writer' | 'reader';
  group: Group<unknown>;
  binding: TopicBinding;
  qos: Qos;
}

const GUID_UNKNOWN = '0'.repeat(32);

/** What writers and readers share: QoS, the announcement, and taking part in matching. */
export abstract class Endpoint<Events, Own, Options> extends Entity<Events, Own> {
  /** @internal */
  readonly waiters: Waiters;
  readonly #side: 'writer' | 'reader';
  readonly #group: Group<unknown>;
  readonly #binding: TopicBinding;
  #qos: Resolved<Options>;
  #local: LocalEndpoint | undefined;

  /** @internal */
  constructor({ side, group, binding, qos, ...rest }: EndpointSetup<Resolved<Options>>) {
    const label = `The ${side} of ${JSON.stringify(binding.name)}`;
    super({ ...rest, context: group.context, parent: group, label });
    this.waiters = new Waiters(group.context.clock);
    this.#side = side;
    this.#group = group;
    this.#binding = binding;
    this.#qos = qos;
  }

  /** All zeros until the endpoint is enabled. */
  get guid(): Guid {
    return this.#local?.guid ?? GUID_UNKNOWN;
  }

  /** Its own policies and those of its publisher or subscriber, with the defaults filled in. */
  get qos(): Resolved<Options> & Resolved<GroupQos> {
    return Object.freeze({ ...this.#group.qos, ...this.#qos });
  }

  /**
   * Changes policies and matches again. One made by the short form takes those of its publisher or
   * subscriber too. Throws a `QosError`, and then nothing has changed.
   */
  setQos(changes: Options & GroupQos): void {
    this.assertOpen();
    const { group, own } = this.#group.implicit
      ? splitGroupQos<Options>(changes)
      : { group: {}, own: changes };
    const qos = applyQos(
      this.#side,
      this.#qos as Partial<AllPolicies>,
      own,
      this.enabled,
    ) as Resolved<Options>;
    this.checkQos(qos);
    this.#group.changeQos(group);
    this.#qos = qos;
    if (this.enabled) this.onQos();
    this.announce();
  }

  /** @internal */
  announce(): void {
    if (this.#local && !this.closed) this.publish(this.#describe());
  }

  /** @internal */
  protected get ownQos(): Resolved<Options> {
    return this.#qos;
  }

  /** @internal */
  protected checkQos(_qos: Resolved<Options>): void {}

  /** @internal The policies of an enabled endpoint changed. */
  protected onQos(): void {}

  /** @internal Hands the announcement to the engine. */
  protected publish(_description: EndpointDescription): void {}

  /** @internal */
  protected join(guid: Guid, matches: Pick<LocalEndpoint, 'match' | 'unmatch'>): void {
    const { name, typeName, announcedType, onInconsistentType } = this.#binding;
    this.#local = {
      guid,
      topicName: name,
      type: { guid, side: this.#side, typeName, type: announcedType },
      ignoreLocal: (this.#qos as Partial<AllPolicies>).ignoreLocal ?? false,
      match: (remote) => matches.match(remote),
      unmatch: (remote) => matches.unmatch(remote),
      onIncompatibleQos: (mismatches) => this.#countIncompatible(mismatches),
      onInconsistentType,
    };
    this.context.matcher.add(this.#local);
    this.announce();
  }

  /** @internal */
  protected leave(): void {
    if (this.#local) this.context.matcher.remove(this.#local);
    this.#binding.users.delete(this);
    if (this.#group.implicit) void this.#group.close();
  }

  /** @internal */
  protected matchHint(): string {
    return this.#local ? this.context.matcher.hint(this.#local) : '';
  }

  #describe(): EndpointDescription {
    const binding = this.#binding;
    const given: Partial<AllPolicies> = { ...this.qos, topicData: binding.topicData() };
    const defaults = Object.entries(defaultPolicies(this.#side)) as [keyof EndpointPolicies, unknown][];
    const qos = Object.fromEntries(defaults.map(([name, value]) => [name, given[name] ?? value]));
    return {
      topicName: binding.name,
      typeName: binding.typeName,
      qos: qos as unknown as EndpointPolicies,
      groupGuid: this.#group.guid,
      typeInformation: binding.typeInformation(),
      properties: given.properties?.length ? given.properties : undefined,
    };
  }

  #countIncompatible(mismatches: Mismatch[]): void {
    const status = addCount(
      this.raise(this.#side === 'writer' ? 'offeredIncompatibleQos' : 'requestedIncompatibleQos'),
    );
    status.lastPolicy = mismatches[0].policy;
    status.lastPolicyId = POLICY_IDS[status.lastPolicy as RequestedPolicy];
    status.policies = { ...status.policies };
    for (const { policy } of mismatches) status.policies[policy] = (status.policies[policy] ?? 0) + 1;
  }
}
