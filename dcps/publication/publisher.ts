import { badParameter, PreconditionError } from '../core/errors.js';
import { groupDigest } from '../core/group-digest.js';
import { WRITER_EVENTS } from '../core/statuses.js';
import type { WaitOptions } from '../core/waiters.js';
import { Group } from '../domain/group.js';
import type { DomainParticipant } from '../domain/participant.js';
import type { GroupQos, WriterOptions } from '../qos/options.js';
import { Topic } from '../topic/topic.js';
import { CoherentSet, type Placement } from './coherent-set.js';
import { DataWriter, type AnyWriter, type WriterEvents } from './data-writer.js';
import type { PublisherState } from './write-path.js';

/** Writers that share partitions and a presentation. */
export class Publisher extends Group<WriterEvents> {
  /** @internal */
  readonly state: PublisherState = { plain: true, suspended: false, place: () => this.#place() };
  #set: CoherentSet | undefined;
  #setDepth = 0;
  #suspensions = 0;
  #groupSequenceNumber = 0;

  /** @internal */
  constructor(participant: DomainParticipant, qos: GroupQos) {
    super(participant, 'publisher', qos, WRITER_EVENTS);
  }

  createWriter<T, Input>(topic: Topic<T, Input>, options: WriterOptions = {}): DataWriter<T, Input> {
    this.assertOpen();
    if (!(topic instanceof Topic)) throw badParameter('The topic', 'a Topic, from createTopic', topic);
    return this.adopt(new DataWriter(this, topic, options));
  }

  writers(): AnyWriter[] {
    return [...this.children].filter((child) => !child.closed) as unknown as AnyWriter[];
  }

  /** Readers with coherent access get all the changes from here to `endCoherentChanges`, or none. It nests. */
  beginCoherentChanges(): void {
    this.assertUsable();
    // Without coherent access on offer no reader can ask for it, so there is nothing to mark.
    if (this.#setDepth++ === 0 && this.qos.presentation.coherentAccess) this.#set = new CoherentSet();
    this.#review();
  }

  endCoherentChanges(): void {
    this.assertUsable();
    if (this.#setDepth === 0)
      throw new PreconditionError('endCoherentChanges() has no beginCoherentChanges() to end');
    const set = this.#set;
    if (--this.#setDepth > 0 || !set) return;
    this.#set = undefined;
    this.#review();
    if (set.first === 0) return;
    const writers = this.writers().filter((writer) => writer.enabled);
    const group = this.#numbersChanges()
      ? { sequenceNumber: ++this.#groupSequenceNumber, digest: groupDigest(writers.map(({ guid }) => guid)) }
      : undefined;
    for (const writer of writers) writer.path?.endSet(set, group);
    set.release();
  }

  /** Holds writes back until `resumePublications`, so that they leave together. It nests. */
  suspendPublications(): void {
    this.assertUsable();
    this.#suspensions++;
    this.#review();
  }

  resumePublications(): void {
    this.assertUsable();
    if (this.#suspensions === 0)
      throw new PreconditionError('resumePublications() has no suspendPublications() to end');
    this.#suspensions--;
    this.#review();
    for (const writer of this.writers()) writer.proceed();
  }

  /** Resolves when each writer's `waitForAcknowledgments` does. */
  async waitForAcknowledgments(options?: WaitOptions): Promise<void> {
    this.assertUsable();
    const writers = this.writers().filter((writer) => writer.enabled);
    await Promise.all(writers.map((writer) => writer.waitForAcknowledgments(options)));
  }

  /** @internal */
  protected override onEnable(): void {
    this.#review();
  }

  #numbersChanges(): boolean {
    const { accessScope, coherentAccess, orderedAccess } = this.qos.presentation;
    return accessScope === 'group' && (coherentAccess || orderedAccess);
  }

  #review(): void {
    this.state.suspended = this.#suspensions > 0;
    this.state.plain = !this.state.suspended && !this.#set && !this.#numbersChanges();
  }

  #place(): Placement | undefined {
    const set = this.#set;
    const numbered = this.#numbersChanges();
    if (!set && !numbered) return undefined;
    const groupSequenceNumber = ++this.#groupSequenceNumber;
    if (set) set.first ||= groupSequenceNumber;
    return { set, groupSequenceNumber: numbered ? groupSequenceNumber : 0 };
  }
}
