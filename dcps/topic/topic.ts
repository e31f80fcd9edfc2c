import type { DynamicType, SampleCodec, TypeSupport } from '../../xtypes/index.js';
import { Entity } from '../core/entity.js';
import { badParameter, PreconditionError, show } from '../core/errors.js';
import { addCount, topicStatuses, type StatusEvents, type TopicStatuses } from '../core/statuses.js';
import type { DomainParticipant } from '../domain/participant.js';
import type { AllPolicies, Resolved, TopicQos } from '../qos/options.js';
import { applyQos, defaultQos } from '../qos/resolve.js';

/** The options of `createTopic`. */
export interface TopicOptions extends TopicQos {
  /** The name to announce, if not the type's own. */
  typeName?: string;
  /** False announces no type information, so that matching goes by the type's name. */
  typeInformation?: boolean;
}

/** A writer or a reader. */
export interface TopicUser {
  readonly closed: boolean;
  readonly filteredBy?: object;
  announce(): void;
}

/** How a topic's samples look on the wire and in discovery. */
export interface TopicFormat {
  typeName: string;
  keyed: boolean;
  codec: SampleCodec;
  keyHash(value: unknown): Uint8Array | undefined;
  /** Whether samples are OpaqueSamples. */
  opaque: boolean;
  /** The type for filters; absent if samples are not decoded. */
  model: DynamicType | undefined;
  /** The type that matching compares; absent if it goes by name. */
  announcedType: DynamicType | undefined;
  typeInformation(): Uint8Array | undefined;
}

/** A topic as its writers and readers see it. */
export interface TopicBinding extends TopicFormat {
  name: string;
  users: Set<TopicUser>;
  topicData(): Uint8Array;
  onInconsistentType(): void;
}

const MAX_NAME_BYTES = 256;

export function checkName(what: string, name: unknown): string {
  if (
    typeof name === 'string' &&
    name !== '' &&
    !name.includes('\0') &&
    Buffer.byteLength(name) <= MAX_NAME_BYTES
  ) {
    return name;
  }
  throw badParameter(what, `a string of 1 to ${MAX_NAME_BYTES} bytes without NUL`, name);
}

/** A name and a type. `T` is a value as it is read, and `Input` what may be written. */
export class Topic<T = unknown, Input = T> extends Entity<StatusEvents<TopicStatuses, Topic>, TopicStatuses> {
  readonly participant: DomainParticipant;
  readonly name: string;
  /** The name that discovery announces. */
  readonly typeName: string;
  readonly type: TypeSupport<T, Input>;
  /** @internal */
  readonly binding: TopicBinding;
  #qos: Resolved<TopicQos>;
  readonly #given = new Set<string>();

  /** @internal */
  constructor(
    participant: DomainParticipant,
    name: string,
    type: TypeSupport<T, Input>,
    format: TopicFormat,
    qos: TopicQos,
  ) {
    const label = `The topic ${show(name)}`;
    super({
      context: participant.context,
      parent: participant,
      label,
      events: ['inconsistentTopic'],
      statuses: topicStatuses(),
    });
    this.participant = participant;
    this.name = checkName('A topic name', name);
    this.typeName = checkName('A type name', format.typeName);
    this.type = type;
    this.binding = {
      ...format,
      name,
      users: new Set(),
      topicData: () => this.#qos.topicData,
      onInconsistentType: () => void addCount(this.raise('inconsistentTopic')),
    };
    this.#qos = defaultQos('topic');
    this.setQos(qos);
  }

  get qos(): Resolved<TopicQos> {
    return this.#qos;
  }

  /** New `topicData` is announced at once; other policies go to the writers and readers created later. */
  setQos(changes: TopicQos): void {
    this.assertOpen();
    this.#qos = applyQos('topic', this.#qos, changes, this.enabled);
    for (const [name, value] of Object.entries(changes)) if (value !== undefined) this.#given.add(name);
    for (const user of this.binding.users) user.announce();
  }

  /** Rejects while a writer or a reader still uses the topic. */
  override close(): Promise<void> {
    if (this.participant.closed || [...this.binding.users].every((user) => user.closed)) return super.close();
    return Promise.reject(
      new PreconditionError(`${this.label} is in use: close its writers and readers first`),
    );
  }

  /** @internal The policies that were set on the topic, for a new writer or reader of `participant`. */
  inheritedBy(participant: DomainParticipant): Partial<AllPolicies> {
    this.assertOpen();
    if (participant !== this.participant)
      throw new PreconditionError(`${this.label} belongs to another participant`);
    return Object.fromEntries(Object.entries(this.#qos).filter(([name]) => this.#given.has(name)));
  }
}
