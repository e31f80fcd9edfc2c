import { isDeepStrictEqual } from 'node:util';
import type { Creation } from '../definitions/create.js';
import type { Definition, EndpointDefinition, TopicDefinition } from '../definitions/definition.js';
import { AGENT_DECIDES_DOMAIN, Flag, ObjectKind, objectName, Status } from '../wire/constants.js';
import { XrceError } from '../wire/errors.js';
import type { AgentContext } from './context.js';
import type { Endpoint, MiddlewareParticipant, Owner } from './middleware.js';

export interface XrceObject extends Creation {
  id: number;
  participant: MiddlewareParticipant;
  /** The objects that it is deleted with: its parent and its topic. */
  needs: XrceObject[];
  endpoint?: Endpoint;
}

export interface TableOwner extends Owner {
  onCreated(object: XrceObject, description: string): void;
  onDeleted(object: XrceObject): void;
}

function parentKind({ kind }: Definition): keyof typeof ObjectKind {
  return kind === 'writer' ? 'publisher' : kind === 'reader' ? 'subscriber' : 'participant';
}

/** The objects of one client, which outlive the session that created them. */
export class ObjectTable {
  private readonly objects = new Map<number, XrceObject>();
  private closed = false;

  constructor(
    private readonly context: AgentContext,
    private readonly owner: TableOwner,
  ) {}

  get size(): number {
    return this.objects.size;
  }

  get(id: number): XrceObject | undefined {
    return this.objects.get(id);
  }

  /** Returns the status, or throws or rejects with the refusal. */
  create(id: number, flags: number, creation: Creation): number | Promise<number> {
    const existing = this.objects.get(id);
    if (existing) {
      const same =
        existing.parent === creation.parent && isDeepStrictEqual(existing.definition, creation.definition);
      if (flags & Flag.REUSE && same) return Status.OK_MATCHED;
      if (!(flags & Flag.REPLACE)) {
        throw flags & Flag.REUSE
          ? new XrceError(Status.ERR_MISMATCH, 'it exists with another definition')
          : new XrceError(
              Status.ERR_ALREADY_EXISTS,
              'it exists, and the client asked neither to reuse nor to replace it',
            );
      }
    } else {
      this.checkRoom();
    }
    const { definition, parent } = creation;
    if (definition.kind !== 'participant') return this.createChild(id, creation);
    const domainId =
      parent === AGENT_DECIDES_DOMAIN ? (this.context.domainId ?? definition.domainId ?? 0) : parent;
    const request = { name: definition.name, domainId, interfaces: definition.interfaces };
    const add = (participant: MiddlewareParticipant): number =>
      this.add({ id, ...creation, participant, needs: [] }, `"${definition.name}" on domain ${domainId}`);
    const participant = this.context.middleware.createParticipant(request, this.owner);
    return participant instanceof Promise ? participant.then(add) : add(participant);
  }

  /** Deletes an object with all that needs it. */
  delete(id: number): void {
    const object = this.objects.get(id);
    if (!object) throw new XrceError(Status.ERR_UNKNOWN_REFERENCE, 'it does not exist');
    if (!object.endpoint) {
      for (const other of this.objects.values()) if (other.needs.includes(object)) this.delete(other.id);
    }
    this.objects.delete(id);
    this.context.entityCount--;
    this.owner.onDeleted(object);
    object.endpoint?.close();
    if (object.definition.kind === 'participant') object.participant.close();
  }

  close(): void {
    this.closed = true;
    for (const id of this.objects.keys()) this.delete(id);
  }

  private checkRoom(): void {
    const { maxEntities, maxTotalEntities } = this.context.limits;
    if (this.objects.size >= maxEntities) {
      throw new XrceError(
        Status.ERR_RESOURCES,
        `the client has ${maxEntities} objects already (maxEntities)`,
      );
    }
    if (this.context.entityCount >= maxTotalEntities) {
      throw new XrceError(
        Status.ERR_RESOURCES,
        `the agent has ${maxTotalEntities} objects already (maxTotalEntities)`,
      );
    }
  }

  /** The object that this replaces goes only now, so that a refusal loses nothing. */
  private add(object: XrceObject, description: string): number {
    if (this.closed) {
      // The client went while its participant was joining the domain.
      object.participant.close();
      return Status.ERR_UNKNOWN_REFERENCE;
    }
    if (this.objects.has(object.id)) this.delete(object.id);
    this.objects.set(object.id, object);
    this.context.entityCount++;
    this.owner.onCreated(object, description);
    return Status.OK;
  }

  private createChild(id: number, creation: Creation): number {
    const { definition } = creation;
    const parent = this.objects.get(creation.parent);
    if (parent?.definition.kind !== parentKind(definition)) {
      const reason = `its parent, ${objectName(creation.parent)}, is not a ${parentKind(definition)} that exists`;
      throw new XrceError(Status.ERR_UNKNOWN_REFERENCE, reason);
    }
    const { participant } = parent;
    const object: XrceObject = { id, ...creation, participant, needs: [parent] };
    switch (definition.kind) {
      case 'topic':
        this.checkTopic(object, definition);
        return this.add(object, `"${definition.name}" of type "${definition.typeName}"`);
      case 'writer':
      case 'reader':
        return this.createEndpoint(object, definition, parent);
      case 'requester':
      case 'replier':
        object.endpoint = participant.createService(definition);
        return this.add(
          object,
          `for "${definition.service}" on "${definition.requestTopic}" and "${definition.replyTopic}"`,
        );
      default:
        return this.add(object, `in ${objectName(parent.id)}`);
    }
  }

  private createEndpoint(object: XrceObject, definition: EndpointDefinition, group: XrceObject): number {
    const wanted = definition.topic;
    const found = this.findTopic(object.participant, (topic, id) => wanted === id || wanted === topic.name);
    if (!found) {
      const name = typeof wanted === 'string' ? `topic "${wanted}"` : objectName(wanted);
      throw new XrceError(Status.ERR_UNKNOWN_REFERENCE, `its participant has no ${name}`);
    }
    object.needs.push(found.object);
    const topic = { ...found.topic, keyed: found.topic.keyed || definition.keyed };
    const qos = { ...('qos' in group.definition && group.definition.qos), ...definition.qos };
    object.endpoint = object.participant[definition.kind === 'writer' ? 'createWriter' : 'createReader'](
      topic,
      qos,
    );
    const history = qos.history === 'keep-all' ? qos.history : `last ${qos.history}`;
    return this.add(object, `on "${topic.name}" (${qos.reliability}, ${qos.durability}, ${history})`);
  }

  private checkTopic({ id, participant }: XrceObject, { name, typeName }: TopicDefinition): void {
    if (name === '' || typeName === '')
      throw new XrceError(Status.ERR_DDS_ERROR, 'a topic needs a name and a type name');
    const other = this.findTopic(
      participant,
      (topic, its) => its !== id && topic.name === name && topic.typeName !== typeName,
    );
    if (other) {
      throw new XrceError(
        Status.ERR_DDS_ERROR,
        `its participant has "${name}" with type "${other.topic.typeName}", not "${typeName}"`,
      );
    }
  }

  private findTopic(
    participant: MiddlewareParticipant,
    matches: (topic: TopicDefinition, id: number) => boolean,
  ): { object: XrceObject; topic: TopicDefinition } | undefined {
    for (const object of this.objects.values()) {
      const topic = object.definition;
      if (topic.kind === 'topic' && object.participant === participant && matches(topic, object.id))
        return { object, topic };
    }
    return undefined;
  }
}
