import {
  DISPOSED,
  implementationOf,
  UNREGISTERED,
  type EndpointData,
  type Guid,
  type RtpsWriter,
  type Timer,
} from '../../rtps/index.js';
import { codecOf, opaqueType, type Encoding } from '../../xtypes/index.js';
import type { Context } from '../core/context.js';
import { identityParameters } from '../core/inline-qos.js';
import type { LocalEndpoint } from '../domain/matcher.js';
import { SERVICE_PROPERTY } from '../domain/service-mark.js';
import { explainMismatch } from '../qos/compatibility.js';
import type { Change, Offer } from './offer.js';

/** How long a new reader has to find a writer that is still there, whose own history comes first. */
const HEAD_START = 250;

interface Recipient {
  data: EndpointData;
  /** The last change from before the match. */
  joinedAt: number;
  /** Present while the writers have their head start. */
  timer?: Timer;
}

type Audience = (reader: Guid) => boolean;

/** The writer that serves the changes of one offer, in their writers' names. */
export class Relay {
  /** The writers that make this offer now. */
  sources = 0;
  changes = 0;
  readonly encoding: Encoding;
  private readonly writer: RtpsWriter;
  private readonly local: LocalEndpoint;
  private readonly recipients = new Map<Guid, Recipient>();
  private readonly verbatim = codecOf(opaqueType('payload')).serializer('xcdr1');

  constructor(
    private readonly context: Context,
    readonly id: number,
    readonly offer: Offer,
  ) {
    const ignore = (): void => undefined;
    const { topicName, typeName, keyed, qos, type } = offer;
    this.encoding = qos.dataRepresentation[0] === 'xcdr2' ? 'xcdr2' : 'xcdr1';
    this.writer = context.engine.createWriter({
      keyed,
      reliable: true,
      durable: true,
      keepLast: true,
      listener: { onWritable: ignore, onAcknowledged: ignore, onReaderReady: ignore },
    });
    const { guid } = this.writer;
    this.local = {
      guid,
      topicName,
      type: { guid, side: 'writer', typeName, type: type?.type },
      ignoreLocal: false,
      match: (reader) => this.match(reader),
      unmatch: (reader) => this.unmatch(reader),
      onIncompatibleQos: ignore,
      onInconsistentType: ignore,
    };
  }

  /** What was sent before this is history to every reader. */
  announce(): void {
    const { topicName, typeName, qos, type } = this.offer;
    this.context.matcher.add(this.local);
    this.writer.announce({
      topicName,
      typeName,
      qos: { ...qos, reliability: 'reliable', history: qos.durabilityService.history },
      typeInformation: type && this.context.types.offer(type.type),
      properties: [SERVICE_PROPERTY],
    });
  }

  /** `from` is the original writer, if it is still there. Returns the number by which to `withdraw` it. */
  send({ origin, time, disposal, keyHash, payload }: Change, from: EndpointData | undefined): number {
    return this.writer.write(payload && this.verbatim, payload!, time.seconds, time.nanoseconds, {
      status: disposal ? DISPOSED : 0,
      keyHash,
      inlineQos: identityParameters(undefined, origin),
      audience: this.audience(from, true),
    });
  }

  /**
   * Tells other vendors' readers that the relay does not write the instance, so that it is alive only while a
   * real writer is. Ours know that of a service.
   */
  unregister({ time, keyHash, payload }: Change, from: EndpointData | undefined): number {
    return this.writer.write(payload && this.verbatim, payload!, time.seconds, time.nanoseconds, {
      status: UNREGISTERED,
      keyHash,
      audience: this.audience(from, false),
    });
  }

  withdraw(number: number): void {
    this.writer.remove(number);
  }

  close(): void {
    for (const { timer } of this.recipients.values()) timer?.cancel();
    this.writer.close();
    this.context.matcher.remove(this.local);
  }

  private match(data: EndpointData): void {
    const known = this.recipients.get(data.guid);
    const recipient: Recipient = Object.assign(known ?? { joinedAt: 0 }, { data });
    this.recipients.set(data.guid, recipient);
    const join = (): void => {
      recipient.timer = undefined;
      this.writer.match(recipient.data);
    };
    if (!known) recipient.joinedAt = this.writer.lastSequenceNumber;
    if (!known && this.sources > 0 && this.changes > 0 && isStarling(data))
      recipient.timer = this.context.clock.setTimer(HEAD_START, join);
    else if (!recipient.timer) join();
  }

  private unmatch(reader: Guid): void {
    this.recipients.get(reader)?.timer?.cancel();
    this.recipients.delete(reader);
    this.writer.unmatch(reader);
  }

  /**
   * Other vendors' readers cannot tell a duplicate, so they are spared what its writer has sent them: all that
   * came while both were there. It is a closure of its own, so that it keeps no payload alive.
   */
  private audience(from: EndpointData | undefined, forStarling: boolean): Audience {
    const number = this.writer.lastSequenceNumber + 1;
    return (guid) => {
      const reader = this.recipients.get(guid);
      if (!reader || reader.data.qos.durability === 'volatile') return false;
      if (isStarling(reader.data)) return forStarling;
      return !from || number <= reader.joinedAt || explainMismatch(from, reader.data).length > 0;
    };
  }
}

function isStarling({ participant }: EndpointData): boolean {
  return implementationOf(participant) === 'starling';
}
