import {
  AlreadyClosedError,
  endOfTurn,
  messageOf,
  type DataReader,
  type DataWriter,
  type EndpointData,
  type OpaqueSample,
  type SampleInfo,
} from '../../dcps/index.js';
import { checkOptions } from '../errors.js';
import type { Host } from '../host.js';
import type { ServiceSupport } from '../interfaces/derived-types.js';
import type { MessageInit } from '../interfaces/typing.js';
import {
  addHeader,
  arePaired,
  decodeBody,
  dialectOf,
  encodeBody,
  newPairId,
  readHeader,
  type Dialect,
} from './dialect.js';

/** Who asked. */
export interface RequestInfo {
  dialect: Dialect;
  /** The GUID of the client's request writer. */
  client: string;
  /** @internal Runs once the reply has been written, or given up. */
  afterReply?: () => void;
}

/** Answers a request. Defaults fill the fields that it leaves out. */
export type ServiceHandler<Request, Response> = (
  request: Request,
  info: RequestInfo,
) => MessageInit<Response> | void | Promise<MessageInit<Response> | void>;

/** The bounds of a service or a client. */
export interface ServiceOptions {
  /** How many requests may be in progress; 1000 by default. */
  maxPending?: number;
}

/** How long a reply is held for a client whose reader has not been discovered yet. */
const REPLY_HOLD = 10_000;
const HANDLER_FAILED = 'the handler failed';

export function maxPendingOf(what: string, options: ServiceOptions): number {
  checkOptions(what, options, ['maxPending']);
  return options.maxPending ?? 1000;
}

/** The entity kinds of a user's reader, with and without a key. */
const isReader = (guid: string): boolean => /0[47]$/.test(guid);

/** Serves a service, to each client in the dialect that it speaks. */
export class Service {
  /** The absolute name, after remapping. */
  readonly name: string;
  readonly #host: Host;
  readonly #type: ServiceSupport;
  readonly #handler: ServiceHandler<unknown, unknown>;
  readonly #requests: DataReader<OpaqueSample>;
  readonly #replies: DataWriter<OpaqueSample>;
  readonly #maxPending: number;
  #pending = 0;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(
    host: Host,
    type: ServiceSupport,
    name: string,
    handler: ServiceHandler<never, unknown>,
    options: ServiceOptions = {},
  ) {
    this.name = name;
    this.#host = host;
    this.#type = type;
    this.#handler = handler as ServiceHandler<unknown, unknown>;
    this.#maxPending = maxPendingOf('A service', options);
    const shared = { ids: { serviceid: newPairId(host.context.participant.guid) }, qos: this.#maxPending };
    this.#replies = host.createWriter({
      ...shared,
      topic: host.payloadTopic('reply', name, type.response),
      type: type.response,
    });
    this.#requests = host.createReader({
      ...shared,
      topic: host.payloadTopic('request', name, type.request),
      type: type.request,
      qos: { history: 'keep-all' },
    });
    this.#requests.on('data', () => this.#takeRequests());
    host.adopt(this);
  }

  /** Replies that are ready still leave; requests in progress get none. */
  close(): Promise<void> {
    // Waiting for the turn to end lets a handler close its own service and still be answered.
    return (this.#closing ??= endOfTurn(this.#host.clock).then(() =>
      this.#host.release(this, this.#replies, this.#requests),
    ));
  }

  /** Further requests wait in the reader, which holds their writers back when it is full. */
  #takeRequests(): void {
    while (this.#pending < this.#maxPending && !this.#closing && !this.#requests.closed) {
      const sample = this.#requests.takeNextSample();
      if (!sample) return;
      const client = this.#host.context.participant.discovery.endpoint(sample.info.writerGuid);
      if (sample.info.validData && client) void this.#serve(sample.data.payload, sample.info, client);
    }
  }

  async #serve(payload: Uint8Array, sample: SampleInfo, client: EndpointData): Promise<void> {
    const info: RequestInfo = { dialect: dialectOf(client), client: client.guid };
    let step = 'its request does not decode';
    this.#pending++;
    try {
      const header = info.dialect === 'cyclone' ? readHeader(payload) : undefined;
      const request = decodeBody(this.#type.request, payload, info.dialect);
      step = HANDLER_FAILED;
      const body = encodeBody(this.#type.response, await this.#handler(request, info));

      step = 'its reply reader was not found';
      // A Fast DDS client names its reply reader; an XRCE requester leaves its writer to stand for it.
      const related = header ? undefined : sample.relatedSampleIdentity?.writerGuid;
      const named = related !== undefined && isReader(related) ? related : undefined;
      const { discovery } = this.#host.context.participant;
      if (!discovery.endpoint(client.guid)) return;
      const listens = (reader?: EndpointData): boolean =>
        reader !== undefined && (named ? reader.guid === named : arePaired(reader, client));
      await this.#replies.waitForReader(listens, { timeout: REPLY_HOLD });
      await this.#replies.write(
        { payload: header ? addHeader(body, header) : body },
        {
          audience: (reader) => listens(discovery.endpoint(reader)),
          relatedSampleIdentity: header
            ? undefined
            : { writerGuid: named ?? client.guid, sequenceNumber: sample.sequenceNumber },
        },
      );
    } catch (error) {
      const message = `${this.name} did not answer ${client.guid}, because ${step}: ${messageOf(error)}`;
      // A peer's fault is told once, so that it cannot flood the log.
      if (step === HANDLER_FAILED) this.#host.report(message);
      else if (!(error instanceof AlreadyClosedError)) this.#host.context.warn('ros-request', message);
    } finally {
      info.afterReply?.();
      if (this.#pending-- === this.#maxPending) queueMicrotask(() => this.#takeRequests());
    }
  }
}
