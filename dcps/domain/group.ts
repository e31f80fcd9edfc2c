import type { Guid } from '../../rtps/index.js';
import { Entity } from '../core/entity.js';
import type { GroupQos, Resolved } from '../qos/options.js';
import { applyQos, defaultQos } from '../qos/resolve.js';
import type { TopicUser } from '../topic/topic.js';
import type { DomainParticipant } from './participant.js';

/** What publishers and subscribers share. */
export abstract class Group<Events> extends Entity<Events> {
  readonly participant: DomainParticipant;
  readonly guid: Guid;
  /** @internal Made by the short form for one endpoint, and closed with it. */
  implicit = false;
  readonly #kind: 'publisher' | 'subscriber';
  #qos: Resolved<GroupQos>;

  /** @internal */
  constructor(
    participant: DomainParticipant,
    kind: 'publisher' | 'subscriber',
    qos: GroupQos,
    events: readonly string[],
  ) {
    super({ context: participant.context, parent: participant, label: `The ${kind}`, events });
    this.participant = participant;
    this.#kind = kind;
    this.#qos = applyQos(kind, defaultQos<Resolved<GroupQos>>(kind), qos);
    this.guid = this.context.engine.createGroupGuid(kind === 'publisher' ? 'writer' : 'reader');
  }

  get qos(): Resolved<GroupQos> {
    return this.#qos;
  }

  /** Changes policies, and matches each endpoint again. */
  setQos(changes: GroupQos): void {
    this.assertOpen();
    this.changeQos(changes);
    for (const endpoint of this.children) (endpoint as unknown as TopicUser).announce();
  }

  /** @internal */
  changeQos(changes: GroupQos): void {
    this.#qos = applyQos(this.#kind, this.#qos, changes, this.enabled);
  }

  /** @internal */
  protected override enablesChildren(): boolean {
    return this.#qos.autoenable;
  }
}
