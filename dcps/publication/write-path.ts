import { DISPOSED, UNREGISTERED, type Clock, type Parameter, type RtpsWriter } from '../../rtps/index.js';
import { flattenKey, type Encoding, type SampleCodec, type Serializer } from '../../xtypes/index.js';
import type { Context } from '../core/context.js';
import { RESOLVED } from '../core/dispatcher.js';
import { badParameter, messageOf, PreconditionError } from '../core/errors.js';
import {
  identityParameters,
  PID_COHERENT_SET,
  PID_GROUP_COHERENT_SET,
  PID_GROUP_SEQ_NUM,
  PID_WRITER_GROUP_INFO,
  SEQUENCE_NUMBER_UNKNOWN,
  sequenceNumberParameter,
} from '../core/inline-qos.js';
import { checkWaitOptions } from '../core/waiters.js';
import type { Lease } from '../domain/liveliness.js';
import { outlivesWriter } from '../domain/service-mark.js';
import type { Resolved, WriterOptions } from '../qos/options.js';
import type { TopicBinding } from '../topic/topic.js';
import type { CoherentSet, Placement } from './coherent-set.js';
import type { Audience, MatchedReaders } from './matched-readers.js';
import { evenNanoseconds, toTime, type Time, type WriteOptions } from './write-options.js';
import { WriteQueue, type WaitingWrite } from './write-queue.js';
import type { WriterHistory } from './writer-history.js';

/** What a write needs of its publisher. */
export interface PublisherState {
  /** Whether changes need neither a placement nor holding back. */
  plain: boolean;
  suspended: boolean;
  place(): Placement | undefined;
}

export interface WritePathSetup {
  engine: RtpsWriter;
  context: Context;
  topic: TopicBinding;
  publisher: PublisherState;
  history: WriterHistory;
  readers: MatchedReaders;
  lease: Lease | undefined;
  qos: Resolved<WriterOptions>;
  label: string;
}

interface Change {
  status: number;
  /** The value, or just its key. */
  value: unknown;
  serializer: Serializer<unknown> | undefined;
  payload: unknown;
  time: Time;
  inlineQos: Parameter[];
  audience: Audience | undefined;
  placement: Placement | undefined;
  receipt: { sequenceNumber: number } | undefined;
}

const SERIALIZED: Serializer<Buffer> = {
  maxSize: (payload) => payload.length,
  write: (payload, bytes, _view, offset) => offset + payload.copy(bytes, offset),
};

export function serialize(serializer: Serializer<unknown>, value: unknown): Buffer {
  const bytes = Buffer.allocUnsafe(serializer.maxSize(value));
  return bytes.subarray(
    0,
    serializer.write(value, bytes, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0),
  );
}

/** Turns the calls of a DataWriter into the engine's changes. */
export class WritePath {
  readonly engine: RtpsWriter;
  readonly history: WriterHistory;
  readonly queue: WriteQueue;
  readonly keySerializer: Serializer<unknown>;
  private readonly clock: Clock;
  private readonly codec: SampleCodec;
  private readonly serializer: Serializer<unknown>;
  private qos!: Resolved<WriterOptions>;
  /** Whether no policy of the writer asks for more than the fast path does. */
  private plain = false;
  /** Whether a durability service, which gets no type from this writer, needs a key hash with each sample. */
  private readonly hashesKeys: boolean;
  private unlimitedWait = true;
  /** The coherent set that this writer last wrote in, and its first change there. */
  private set: CoherentSet | undefined;
  private setStart = 0;

  constructor(private readonly setup: WritePathSetup) {
    this.engine = setup.engine;
    this.history = setup.history;
    this.clock = setup.context.clock;
    this.codec = setup.topic.codec;
    const encoding = setup.qos.dataRepresentation[0] as Encoding;
    this.serializer = this.codec.serializer(encoding);
    this.keySerializer = this.codec.keySerializer(encoding);
    this.hashesKeys = outlivesWriter(setup.qos) && setup.topic.keyed && !setup.topic.typeInformation();
    this.queue = new WriteQueue(this.engine, this.clock, setup.label);
    this.configure(setup.qos);
  }

  configure(qos: Resolved<WriterOptions>): void {
    this.qos = qos;
    this.plain =
      !this.hashesKeys && !this.history.limited && qos.lifespan === Infinity && qos.deadline === Infinity;
    this.unlimitedWait = qos.maxBlockingTime === Infinity;
    this.queue.maxBytes = qos.maxWaitingBytes;
    this.history.deadlines.setPeriod(qos.deadline, () =>
      [...this.history.instances.values()].filter((i) => !i.disposed),
    );
  }

  /** The fast path: it allocates nothing. */
  write(value: unknown): Promise<void> {
    const { engine, history, setup } = this;
    if (
      !this.plain ||
      !setup.publisher.plain ||
      setup.readers.filters.size > 0 ||
      this.queue.length > 0 ||
      engine.full
    ) {
      return this.submit(0, value, undefined);
    }
    const now = this.clock.wallClock();
    const seconds = Math.floor(now / 1000);
    const sequenceNumber = engine.write(this.serializer, value, seconds, evenNanoseconds(now, seconds));
    const instance = history.register(value);
    instance.disposed = false;
    history.add(instance, sequenceNumber);
    this.showLife();
    return this.queue.pace(this.unlimitedWait);
  }

  /** Any change, with any options. `receipt` gets its sequence number once it is accepted. */
  submit(
    status: number,
    value: unknown,
    options: WriteOptions | undefined,
    receipt?: Change['receipt'],
  ): Promise<void> {
    const { history, queue, engine } = this;
    const { publisher, readers } = this.setup;
    const change = this.prepare(status, value, options, receipt);
    // Looking for an instance needs a well-formed value, and measuring is the cheap way to check one.
    if (history.limited || status !== 0) change.serializer?.maxSize(value);
    const immediate = queue.length === 0 && !publisher.suspended && !engine.full && this.fits(change);
    if (!immediate) this.detach(change);
    change.placement = publisher.place();
    // A reader tells a whole set, and the order in a group, by seeing every change.
    if (status === 0 && readers.filters.size > 0 && !change.placement) {
      change.audience = readers.audienceOf(value, change.audience);
    }
    const { timeout = this.qos.maxBlockingTime, signal } = options ?? {};
    if (immediate) {
      this.commit(change);
      return queue.pace(timeout === Infinity && !signal);
    }
    const write: WaitingWrite = {
      bytes: change.serializer ? (change.payload as Buffer).length : 0,
      fits: () => !publisher.suspended && this.fits(change),
      run: () => this.commit(change),
    };
    if (!publisher.suspended || receipt || !queue.hasRoomFor(write.bytes))
      return queue.add(write, { timeout, signal });
    queue.enqueue(write, this.reportLate);
    return RESOLVED;
  }

  /** Ends a coherent set with a change that has no payload (RTPS 2.5 §8.7.5 and §8.7.6). */
  endSet(set: CoherentSet, group: { sequenceNumber: number; digest: Uint8Array } | undefined): void {
    const run = (): void => {
      const written = this.set === set;
      if (!written && !group) return set.release();
      const start = written ? this.setStart : this.engine.lastSequenceNumber + 1;
      const inlineQos = [sequenceNumberParameter(PID_COHERENT_SET, group ? start : SEQUENCE_NUMBER_UNKNOWN)];
      if (group) {
        inlineQos.push(
          sequenceNumberParameter(PID_GROUP_SEQ_NUM, group.sequenceNumber),
          sequenceNumberParameter(PID_GROUP_COHERENT_SET, set.first),
          { id: PID_WRITER_GROUP_INFO, value: group.digest },
        );
      }
      const { seconds, nanoseconds } = this.now();
      const marker = this.engine.write(undefined, undefined, seconds, nanoseconds, {
        inlineQos,
        audience: this.setup.readers.readsMarkers,
      });
      set.whenReleased(() => this.history.retire(marker));
      set.release();
    };
    set.hold();
    if (this.queue.length === 0) run();
    else this.queue.enqueue({ bytes: 0, fits: () => true, run }, this.reportLate);
  }

  /** For a writer that closes (DDS 1.4 §2.2.3.21). These changes push no sample out of the history. */
  disposeAll(): void {
    const { topic, publisher } = this.setup;
    for (const { keyValue, disposed } of this.history.instances.values()) {
      if (disposed) continue;
      const change = this.prepare(DISPOSED | UNREGISTERED, keyValue, undefined, undefined);
      // An opaque instance without a key hash has no name on the wire.
      if (topic.keyed && !topic.model && !topic.keyHash(keyValue)) continue;
      // Outside a set that is still open, the change would pass for its end.
      change.placement = publisher.place();
      this.send(this.serveFlatKeyReaders(change));
    }
  }

  showLife(): void {
    const { lease, context } = this.setup;
    if (lease !== undefined) context.liveliness.renew(lease);
    if (context.liveliness.needsActivity) context.liveliness.noteActivity();
  }

  private readonly reportLate = (error?: unknown): void => {
    if (error === undefined) return;
    const { context, label } = this.setup;
    context.reporter.report(
      'write-failed',
      this.engine.guid,
      `${label} lost a change that was held back: ${messageOf(error)}`,
    );
  };

  private now(): Time {
    const now = this.clock.wallClock();
    const seconds = Math.floor(now / 1000);
    return { seconds, nanoseconds: evenNanoseconds(now, seconds) };
  }

  private prepare(
    status: number,
    value: unknown,
    options: WriteOptions | undefined,
    receipt: Change['receipt'],
  ): Change {
    checkWaitOptions(options);
    const { timestamp, relatedSampleIdentity, originalWriter, audience } = options ?? {};
    let serializer: Serializer<unknown> | undefined = status === 0 ? this.serializer : this.keySerializer;
    if (status !== 0 && this.setup.topic.opaque && !(value as { payload?: Uint8Array })?.payload?.length) {
      serializer = undefined;
    }
    return {
      status,
      value,
      serializer,
      payload: value,
      time: timestamp === undefined ? this.now() : { ...toTime(timestamp) },
      inlineQos: identityParameters(relatedSampleIdentity, originalWriter),
      audience: audience === undefined ? undefined : this.guard(audience),
      placement: undefined,
      receipt,
    };
  }

  /** The engine calls an audience, so it must not throw. */
  private guard(audience: Audience): Audience {
    if (typeof audience !== 'function') throw badParameter('audience', 'a function', audience);
    return (reader) => {
      try {
        return audience(reader);
      } catch (error) {
        this.setup.context.dispatcher.onError(error, 'audience');
        return false;
      }
    };
  }

  /** Copies what the change needs, as the caller may reuse the value while the change waits. */
  private detach(change: Change): void {
    if (change.serializer) {
      change.payload = serialize(change.serializer, change.value);
      change.serializer = SERIALIZED as Serializer<unknown>;
    }
    change.value = this.codec.keyValue(change.value);
  }

  private fits({ status, value }: Change): boolean {
    if (status & UNREGISTERED && !this.history.find(value)) {
      throw new PreconditionError(`${this.setup.label} has not written or registered that instance`);
    }
    return !this.history.limited || this.history.makeRoom(value);
  }

  private send({ status, value, serializer, payload, time, inlineQos, audience, placement }: Change): number {
    const { topic } = this.setup;
    // A reader finds the instance of typed data in the payload, so that needs no hash.
    const keyHash =
      topic.keyed && (status !== 0 || topic.opaque || this.hashesKeys) ? topic.keyHash(value) : undefined;
    const set = placement?.set;
    const setStart = set === this.set ? this.setStart : this.engine.lastSequenceNumber + 1;
    if (placement) inlineQos.push(...placementParameters(placement, setStart));
    const options = { status, keyHash, inlineQos: inlineQos.length > 0 ? inlineQos : undefined, audience };
    const sequenceNumber = this.engine.write(serializer, payload, time.seconds, time.nanoseconds, options);
    this.set = set;
    this.setStart = setStart;
    return sequenceNumber;
  }

  /** Sends the end of an instance to the readers that need another form of its key. Returns it for the rest. */
  private serveFlatKeyReaders(change: Change): Change {
    const { topic, readers } = this.setup;
    const { readsFlatKeys } = readers;
    // A coherent set must have no gaps.
    if (!topic.model || change.placement || ![...readers.all.keys()].some(readsFlatKeys)) return change;
    const flat = flattenKey(topic.model, serialize(this.keySerializer, change.value));
    if (!flat) return change;
    const among =
      (flatReaders: boolean): Audience =>
      (reader) =>
        readsFlatKeys(reader) === flatReaders && (change.audience?.(reader) ?? true);
    const serializer = SERIALIZED as Serializer<unknown>;
    this.history.retire(
      this.send({ ...change, serializer, payload: Buffer.from(flat), audience: among(true) }),
    );
    return { ...change, audience: among(false) };
  }

  private commit(change: Change): void {
    const { history } = this;
    const { status, time } = change;
    const set = change.placement?.set;
    const sequenceNumber = this.send(status === 0 ? change : this.serveFlatKeyReaders(change));
    if (change.receipt) change.receipt.sequenceNumber = sequenceNumber;
    if (set) history.joinSet(sequenceNumber, set);
    const instance = history.register(change.value);
    instance.disposed = (status & DISPOSED) !== 0;
    history.add(instance, sequenceNumber);
    if (status & UNREGISTERED) history.unregister(instance, sequenceNumber);
    else if (status !== 0) history.deadlines.stop(instance);
    else history.deadlines.renew(instance);
    if (status === 0 && this.qos.lifespan !== Infinity) {
      const age = this.clock.wallClock() - (time.seconds * 1000 + time.nanoseconds / 1e6);
      history.expireAt(sequenceNumber, this.clock.now() - age + this.qos.lifespan);
    }
    this.showLife();
  }
}

function placementParameters({ set, groupSequenceNumber }: Placement, setStart: number): Parameter[] {
  const parameters = set ? [sequenceNumberParameter(PID_COHERENT_SET, setStart)] : [];
  if (groupSequenceNumber === 0) return parameters;
  parameters.push(sequenceNumberParameter(PID_GROUP_SEQ_NUM, groupSequenceNumber));
  if (set) parameters.push(sequenceNumberParameter(PID_GROUP_COHERENT_SET, set.first));
  return parameters;
}
