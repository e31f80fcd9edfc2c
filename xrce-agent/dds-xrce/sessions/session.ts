import type { Clock } from '../../../dcps/index.js';
import type { Link } from '../../transports/index.js';
import { decodeCreate } from '../definitions/create.js';
import { Budget } from '../streams/budget.js';
import type { StreamContext } from '../streams/context.js';
import { Streams } from '../streams/streams.js';
import {
  CLIENT_ID,
  Flag,
  hex,
  nameOf,
  NO_STREAM,
  objectName,
  Status,
  Submessage,
} from '../wire/constants.js';
import { asRefusal, malformed, statusName, XrceError } from '../wire/errors.js';
import { REQUEST_SIZE, type SessionAddress, type SubmessageReader } from '../wire/message.js';
import { decodeReadData } from '../wire/read-data.js';
import { BITMAP_SIZE } from '../wire/reliability-payloads.js';
import { encodeInfo, encodeStatus, encodeTimestampReply } from '../wire/session-payloads.js';
import type { AgentContext } from './context.js';
import { Deliveries } from './deliveries.js';
import type { AgentLimits } from './limits.js';
import type { ProxyClient } from './proxy-client.js';

/** Requests wait while this many answers do, so that a client that never acknowledges cannot pile them up. */
const MAX_BACKLOG = 256;

/** The requests and deliveries of one client between two resets of its streams. */
export class Session implements StreamContext {
  /** As many as one ACKNACK can ask for; few clients hold more. */
  readonly window = BITMAP_SIZE;
  readonly clock: Clock;
  readonly budget: Budget;
  readonly limits: AgentLimits;
  readonly streams = new Streams(this);
  readonly deliveries: Deliveries;
  /** Streams whose last sample DDS has not yet taken. */
  private readonly blocked = new Set<number>();

  constructor(
    private readonly context: AgentContext,
    private readonly client: ProxyClient,
    readonly address: SessionAddress,
    readonly mtu: number,
  ) {
    this.clock = context.clock;
    this.limits = context.limits;
    this.budget = new Budget(context.limits.maxClientBytes, 'maxClientBytes', context.budget);
    this.deliveries = new Deliveries(this, this.streams, client, context.maxSampleSize);
  }

  get link(): Link | undefined {
    return this.client.link;
  }

  transmit(message: Uint8Array): void {
    this.client.transmit(message);
  }

  accepts(stream: number): boolean {
    return !this.client.joining && !this.blocked.has(stream) && this.streams.backlog(stream) < MAX_BACKLOG;
  }

  onSubmessage(submessage: SubmessageReader, stream: number): void {
    switch (submessage.id) {
      case Submessage.WRITE_DATA:
        return this.write(submessage, stream);
      case Submessage.CREATE:
        return this.answer(submessage, stream, 'create', (request) =>
          this.create(request, submessage, stream),
        );
      case Submessage.DELETE:
        return this.answer(submessage, stream, 'delete', (request) => this.delete(request, stream));
      case Submessage.READ_DATA:
        return this.answer(submessage, stream, 'read from', (request) => this.read(request, submessage));
      case Submessage.GET_INFO:
        return this.streams.send(NO_STREAM, encodeInfo(submessage.request(), true));
      case Submessage.TIMESTAMP:
        return this.streams.send(NO_STREAM, encodeTimestampReply(submessage.cdr(), this.clock.wallClock()));
      case Submessage.RESET:
        return this.client.reset();
      // The answers to a liveliness probe: the standard's, and what eProsima's client sends.
      case Submessage.INFO:
      case Submessage.CREATE_CLIENT:
        return;
      default:
        throw malformed(
          `submessage ${nameOf(Submessage, submessage.id) ?? hex(submessage.id)} does not belong on stream ${hex(stream)}`,
        );
    }
  }

  onRefusal(refusal: XrceError, stream: number, request?: number): void {
    if (request !== undefined) this.refuse(request, stream, 'take a submessage for', refusal);
    else this.client.warn(`input ${refusal.status}`, `dropped a message: ${refusal.message}`);
  }

  onAcknowledged(): void {
    this.streams.resume();
    this.deliveries.pump();
  }

  close(): void {
    this.deliveries.close();
    this.streams.close();
  }

  private answer(
    submessage: SubmessageReader,
    stream: number,
    verb: string,
    act: (request: number) => void,
  ): void {
    const request = submessage.request();
    try {
      act(request);
    } catch (error) {
      this.refuse(request, stream, verb, asRefusal(error));
    }
  }

  private refuse(request: number, stream: number, verb: string, { status, message }: XrceError): void {
    const what = `${verb} ${objectName(request & 0xffff)}`;
    this.client.warn(`${what} ${status}`, `refused to ${what} with ${statusName(status)}: ${message}`);
    this.reply(request, stream, status);
  }

  private reply(request: number, stream: number, status: number): void {
    try {
      this.streams.reply(stream, encodeStatus(request, status));
    } catch (error) {
      this.onRefusal(asRefusal(error), stream);
    }
  }

  private create(request: number, submessage: SubmessageReader, stream: number): void {
    if (this.client.joining)
      throw new XrceError(Status.ERR_RESOURCES, 'a participant is still joining its domain');
    const creation = decodeCreate(submessage, this.context.profiles, this.limits.maxDefinitionSize);
    const status = this.client.objects.create(request & 0xffff, submessage.flags, creation);
    if (typeof status === 'number') return this.reply(request, stream, status);
    this.client.holdUntil(
      status.then(
        (late) => this.reply(request, stream, late),
        (error: unknown) => this.refuse(request, stream, 'create', asRefusal(error)),
      ),
    );
  }

  private delete(request: number, stream: number): void {
    const objectId = request & 0xffff;
    if (objectId === CLIENT_ID) {
      this.reply(request, stream, Status.OK);
      return this.client.remove('closed its session');
    }
    this.client.objects.delete(objectId);
    this.client.note(`deleted ${objectName(objectId)}`);
    this.reply(request, stream, Status.OK);
  }

  /** Success has no STATUS. */
  private read(request: number, submessage: SubmessageReader): void {
    const source = this.client.objects.get(request & 0xffff)?.endpoint?.samples;
    if (!source)
      throw new XrceError(Status.ERR_UNKNOWN_REFERENCE, 'there is no such reader, requester or replier');
    this.deliveries.start(request, source, decodeReadData(submessage.cdr(REQUEST_SIZE)));
  }

  /** WRITE_DATA is never answered. */
  private write(submessage: SubmessageReader, stream: number): void {
    const request = submessage.request();
    const endpoint = this.client.objects.get(request & 0xffff)?.endpoint;
    if (!endpoint?.write) {
      const name = objectName(request & 0xffff);
      return this.client.warn(
        `write ${name}`,
        `dropped a sample for ${name}: there is no such writer, requester or replier`,
      );
    }
    if (submessage.flags & Flag.FORMAT)
      throw malformed(`data format ${hex(submessage.flags & Flag.FORMAT)} is not supported`);
    // Stream 0 cannot be held, so there a sample that would have to wait is dropped.
    if (this.blocked.has(stream)) throw new XrceError(Status.ERR_RESOURCES, 'DDS has no room for the sample');
    const room = endpoint.write(submessage.body(), submessage.littleEndian, request);
    if (!room) return;
    this.blocked.add(stream);
    this.client.guard(
      room.then(() => {
        this.blocked.delete(stream);
        this.streams.resume();
      }),
    );
  }
}
