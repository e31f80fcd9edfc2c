import { TimeoutError, Waiters, type Clock } from '../../../dcps/index.js';
import { Budget } from '../streams/budget.js';
import type { StreamContext } from '../streams/context.js';
import { Streams } from '../streams/streams.js';
import {
  AGENT_ID,
  CLIENT_ID,
  NO_STREAM,
  objectName,
  RELIABLE_STREAM,
  Status,
  Submessage,
} from '../wire/constants.js';
import { statusName, XrceError } from '../wire/errors.js';
import {
  asBuffer,
  encodeMessage,
  headerSize,
  REQUEST_SIZE,
  type Outgoing,
  type SubmessageReader,
} from '../wire/message.js';
import {
  encodeCreateClient,
  encodeGetInfo,
  encodeInfo,
  encodeTimestamp,
  InfoMask,
  readTime,
  type ClientRepresentation,
} from '../wire/session-payloads.js';

const RETRY_PERIOD = 250;
/** Those below have fixed meanings. */
const FIRST_REQUEST_ID = 10;
const CLOSE_REQUEST = (2 << 16) | CLIENT_ID;
const PING_REQUEST = (FIRST_REQUEST_ID << 16) | AGENT_ID;

/** The client's side of the protocol, with no socket and no clock of its own. */
export class ClientSession implements StreamContext {
  readonly mtu: number;
  readonly window = 64;
  readonly budget = new Budget(16 * 1024 * 1024, 'the client');
  readonly limits = { maxStreams: 16, maxFragmentedSize: 1024 * 1024 };
  readonly waits: Waiters;
  /** What to call with each DATA, by object id. */
  readonly readers = new Map<number, (body: Buffer) => void>();
  isOpen = false;
  private streams = new Streams(this);
  private lastRequestId = FIRST_REQUEST_ID - 1;
  private readonly statuses = new Map<number, number | undefined>();
  /** The latest answer of each kind on stream 0. */
  private readonly answers = new Map<number, Buffer>();
  private offset = 0;
  private dropped = 0;
  private onOpen: (() => void) | undefined;

  constructor(
    readonly address: ClientRepresentation,
    readonly clock: Clock,
    readonly transmit: (message: Uint8Array) => void,
    private readonly timeout: number,
  ) {
    this.mtu = address.mtu;
    this.waits = new Waiters(clock);
  }

  receive(message: Uint8Array): void {
    const { sessionId } = this.address;
    // Until the agent has answered, what is on the streams belongs to an earlier session.
    if (
      message[0] !== sessionId ||
      message.length <= headerSize(sessionId) ||
      (!this.isOpen && message[1] !== NO_STREAM)
    )
      return;
    this.streams.receive(asBuffer(message));
  }

  /** `onOpen` may send before any write that waits does. */
  async open(onOpen?: () => void): Promise<void> {
    this.isOpen = false;
    this.onOpen = onOpen;
    const outside = { ...this.address, sessionId: this.address.sessionId & 0x80 };
    const send = (): void =>
      this.transmit(encodeMessage(outside, NO_STREAM, encodeCreateClient(this.address)));
    const [status] = await this.ask(send, Submessage.STATUS_AGENT, 'the request for a session');
    if (status !== Status.OK)
      throw new XrceError(status, `the agent refused the session with ${statusName(status)}`);
  }

  /** Whether the agent still has this session. */
  async ping(timeout = this.timeout): Promise<boolean> {
    const send = (): void => this.streams.send(NO_STREAM, encodeGetInfo(PING_REQUEST, InfoMask.ACTIVITY));
    return (await this.ask(send, Submessage.INFO, 'a ping', timeout))[REQUEST_SIZE + 1] === 1;
  }

  async clockOffset(): Promise<number> {
    const send = (): void => this.streams.send(NO_STREAM, encodeTimestamp(this.clock.wallClock()));
    await this.ask(send, Submessage.TIMESTAMP_REPLY, 'a time request');
    return this.offset;
  }

  /** Sends with a new request id before the object id, and returns the two. */
  send(submessage: Outgoing, stream: number = RELIABLE_STREAM): number {
    this.lastRequestId = this.lastRequestId === 0xffff ? FIRST_REQUEST_ID : this.lastRequestId + 1;
    const request = this.lastRequestId * 0x10000 + (submessage.request ?? 0);
    this.streams.send(stream, { ...submessage, request });
    return request;
  }

  /** Resolves with a status of success, and rejects with any other. */
  async request(submessage: Outgoing): Promise<number> {
    const request = this.send(submessage);
    const name = objectName(request & 0xffff);
    this.statuses.set(request, undefined);
    try {
      await this.until(() => this.statuses.get(request) !== undefined, `to a request for ${name}`);
      const status = this.statuses.get(request) as number;
      if (status > Status.OK_MATCHED)
        throw new XrceError(status, `the agent refused ${name} with ${statusName(status)}; its log says why`);
      return status;
    } finally {
      this.statuses.delete(request);
    }
  }

  get writable(): boolean {
    return this.isOpen && this.streams.backlog(RELIABLE_STREAM) === 0;
  }

  get acknowledged(): boolean {
    return this.streams.output(RELIABLE_STREAM).acknowledged;
  }

  /** Whether the condition came true before the timeout. Rejects once the session is abandoned. */
  async inTime(condition: () => boolean, timeout: number): Promise<boolean> {
    try {
      return await this.waits.until(condition, () => 'the agent', { timeout });
    } catch (error) {
      if (error instanceof TimeoutError) return false;
      throw error;
    }
  }

  async until(condition: () => boolean, what: string, timeout = this.timeout): Promise<void> {
    if (!(await this.inTime(condition, timeout)))
      throw new TimeoutError(`no answer ${what} within ${timeout} ms`);
  }

  async close(timeout: number): Promise<void> {
    const send = (): void =>
      this.streams.send(NO_STREAM, {
        id: Submessage.DELETE,
        request: CLOSE_REQUEST,
        body: new Uint8Array(0),
      });
    await this.ask(send, Submessage.STATUS, 'the request to close', timeout);
  }

  /** Stops without a word to the agent, as a device does that loses power. */
  abandon(error: Error): void {
    this.isOpen = false;
    this.streams.close();
    this.waits.close(() => error);
  }

  accepts(): boolean {
    return true;
  }

  onSubmessage(submessage: SubmessageReader, stream: number): void {
    const { id } = submessage;
    if (id === Submessage.DATA) return this.readers.get(submessage.request() & 0xffff)?.(submessage.body());
    if (id === Submessage.GET_INFO)
      return this.streams.send(NO_STREAM, encodeInfo(submessage.request(), true));
    if (id === Submessage.STATUS && stream !== NO_STREAM) {
      if (this.statuses.has(submessage.request()))
        this.statuses.set(submessage.request(), submessage.cdr(REQUEST_SIZE).u8());
    } else {
      this.answers.set(id, submessage.bytes.subarray(submessage.start, submessage.end));
    }
    if (id === Submessage.TIMESTAMP_REPLY) this.offset = this.offsetOf(submessage);
    if (id === Submessage.STATUS_AGENT && !this.isOpen && submessage.cdr().u8() === Status.OK) {
      this.streams.close();
      this.streams = new Streams(this);
      this.isOpen = true;
      this.onOpen?.();
    }
    this.waits.notify();
  }

  onRefusal(refusal: XrceError): void {
    if (this.dropped++ === 0)
      process.emitWarning(`an XRCE client dropped what its agent sent: ${refusal.message}`);
  }

  onAcknowledged(): void {
    this.waits.notify();
  }

  private offsetOf(reply: SubmessageReader): number {
    const cdr = reply.cdr();
    const [agentSent, agentReceived, sent] = [readTime(cdr), readTime(cdr), readTime(cdr)];
    return (agentReceived - sent + agentSent - this.clock.wallClock()) / 2;
  }

  /** Repeats a question on stream 0 until it is answered. */
  private async ask(send: () => void, answer: number, what: string, timeout = this.timeout): Promise<Buffer> {
    this.answers.delete(answer);
    for (let waited = 0; waited < timeout; waited += RETRY_PERIOD) {
      send();
      await this.inTime(() => this.answers.has(answer), Math.min(RETRY_PERIOD, timeout - waited));
      const payload = this.answers.get(answer);
      if (payload) return payload;
    }
    throw new TimeoutError(`the agent did not answer ${what} within ${timeout} ms`);
  }
}
