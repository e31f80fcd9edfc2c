import { badParameter, PreconditionError } from '../core/errors.js';
import { READER_EVENTS } from '../core/statuses.js';
import { Group } from '../domain/group.js';
import type { DomainParticipant } from '../domain/participant.js';
import type { GroupQos, ReaderOptions } from '../qos/options.js';
import { ContentFilteredTopic } from '../topic/content-filtered-topic.js';
import { Topic } from '../topic/topic.js';
import { DataReader, type AnyReader, type ReaderEvents } from './data-reader.js';
import { EVERYTHING, select, stateBits, type StateMask } from './selection.js';
import { Sequencer } from './sequencer.js';

export type SubscriberEvents = ReaderEvents & { dataOnReaders: [subscriber: Subscriber] };

/** Readers that share partitions and a presentation. */
export class Subscriber extends Group<SubscriberEvents> {
  /** @internal Present if the presentation decides when samples become visible. */
  sequencer: Sequencer | undefined;
  /** @internal Whether `getDataReaders` has listed samples in order, so that each access returns one. */
  listing = false;
  /** @internal Its readers are fed by discovery, and are not announced. */
  builtin = false;
  #accessDepth = 0;

  /** @internal */
  constructor(participant: DomainParticipant, qos: GroupQos) {
    super(participant, 'subscriber', qos, [...READER_EVENTS, 'dataOnReaders']);
  }

  createReader<T, Input>(
    topic: Topic<T, Input> | ContentFilteredTopic<T, Input>,
    options: ReaderOptions = {},
  ): DataReader<T, Input> {
    this.assertOpen();
    if (!(topic instanceof Topic || topic instanceof ContentFilteredTopic)) {
      throw badParameter('The topic', 'a Topic or a ContentFilteredTopic', topic);
    }
    return this.adopt(new DataReader(this, topic, options));
  }

  readers(): AnyReader[] {
    return [...this.children].filter((child) => !child.closed) as unknown as AnyReader[];
  }

  /** Until `endAccess`, no further coherent set or group-ordered sample becomes visible. It nests. */
  beginAccess(): void {
    this.assertUsable();
    this.#accessDepth++;
    this.sequencer?.freeze(true);
  }

  endAccess(): void {
    this.assertUsable();
    if (this.#accessDepth === 0) throw new PreconditionError('endAccess() has no beginAccess() to end');
    if (--this.#accessDepth > 0) return;
    this.listing = false;
    this.sequencer?.freeze(false);
  }

  /**
   * The readers that have samples in the given states. With ordered access to the group it needs
   * `beginAccess`, and names a reader once for each sample, in order; each read or take then returns one.
   */
  getDataReaders(states: StateMask = {}): AnyReader[] {
    this.assertUsable();
    const criteria = { ...EVERYTHING, states: stateBits(states) };
    const readers = this.readers().filter((reader) => reader.holds(criteria));
    const { accessScope, orderedAccess } = this.qos.presentation;
    if (accessScope !== 'group' || !orderedAccess) return readers;
    if (this.#accessDepth === 0)
      throw new PreconditionError('With ordered access to the group, call beginAccess() first');
    this.listing = true;
    return readers
      .flatMap((reader) => select(reader.core.cache, criteria, true).map(({ order }) => ({ reader, order })))
      .sort((a, b) => a.order - b.order)
      .map(({ reader }) => reader);
  }

  /** Calls the `data` listener of each reader with unread samples; for a `dataOnReaders` listener to use. */
  notifyDataReaders(): void {
    this.assertUsable();
    const unread = { ...EVERYTHING, states: stateBits({ sampleState: 'not-read' }) };
    for (const reader of this.readers())
      if (reader.holds(unread)) reader.listenerOf('data')?.fire('data', reader);
  }

  /** @internal */
  protected override onEnable(): void {
    const { presentation } = this.qos;
    if (presentation.coherentAccess || (presentation.orderedAccess && presentation.accessScope === 'group')) {
      this.sequencer = new Sequencer(this.context, presentation);
    }
  }
}
