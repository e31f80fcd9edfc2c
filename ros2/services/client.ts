import { randomBytes } from 'node:crypto';
import {
  AlreadyClosedError,
  messageOf,
  OutOfResourcesError,
  TimeoutError,
  type DataReader,
  type DataWriter,
  type EndpointData,
  type OpaqueSample,
  type SampleInfo,
  type WaitOptions,
} from '../../dcps/index.js';
import { RosError, suggestion } from '../errors.js';
import type { Host } from '../host.js';
import type { ServiceSupport } from '../interfaces/derived-types.js';
import type { MessageInit } from '../interfaces/typing.js';
import { unlessAborted, Waits } from '../waiting.js';
import { addHeader, arePaired, decodeBody, dialectOf, encodeBody, newPairId, readHeader } from './dialect.js';
import { maxPendingOf, type ServiceOptions } from './service.js';

interface Call {
  /** The request readers that were asked. */
  servers: EndpointData[];
  resolve(response: unknown): void;
  reject(error: unknown): void;
}

/** What rmw_fastrtps leaves in the related identity of a request. */
const SEQUENCE_UNKNOWN = -(2 ** 32);
/** After this long without a server, a wait that has no timeout says why it is waiting. */
const PATIENCE = 5000;
/** A writer need not send a HEARTBEAT while it has nothing, so a silent one is trusted after this long. */
const HEARTBEAT_WAIT = 4000;

/** Calls a service, in the dialect of each server. */
export class Client<Request, Response> {
  /** The absolute name, after remapping. */
  readonly name: string;
  readonly #host: Host;
  readonly #type: ServiceSupport;
  readonly #requests: DataWriter<OpaqueSample>;
  readonly #replies: DataReader<OpaqueSample>;
  readonly #waits: Waits;
  readonly #maxPending: number;
  readonly #id = randomBytes(8).readBigUInt64LE();
  /** By the number in the header, and by that of the RTPS sample. */
  readonly #calls = { cyclone: new Map<number, Call>(), fastdds: new Map<number, Call>() };
  /** The servers' readers and writers that are matched. One is ready once it has matched us in turn. */
  readonly #peers = new Map<string, { ready: boolean; gone: AbortController }>();
  #sequence = 0;
  #pending = 0;

  /** @internal */
  constructor(host: Host, type: ServiceSupport, name: string, options: ServiceOptions = {}) {
    this.name = name;
    this.#host = host;
    this.#type = type;
    this.#waits = new Waits(host.clock);
    this.#maxPending = maxPendingOf('A client', options);
    const ids = { clientid: newPairId(host.context.participant.guid) };
    // The reader is announced first, so that a server knows it by the time that a request arrives.
    this.#replies = host.createReader({
      ids,
      topic: host.payloadTopic('reply', name, type.response),
      type: type.response,
      qos: { history: 'keep-all' },
    });
    this.#requests = host.createWriter({
      ids,
      topic: host.payloadTopic('request', name, type.request),
      type: type.request,
      qos: 2 * this.#maxPending,
    });
    this.#replies.on('data', () => this.#takeReplies());
    this.#replies.on('subscriptionMatched', () => this.#serversChanged());
    this.#requests.on('publicationMatched', () => this.#serversChanged());
    this.#serversChanged();
    host.adopt(this);
  }

  /** Whether a call would be sent at once. */
  get available(): boolean {
    return this.#servers().length > 0;
  }

  /** Resolves once a server can be called. `call` waits for one by itself. */
  async waitForService(options: WaitOptions = {}): Promise<void> {
    await this.#findServers(options, options.timeout === undefined);
  }

  /**
   * Sends the request to the servers, waiting for one if need be, and resolves with the first response.
   * Rejects on the timeout, on the signal, and when those that were asked have all left.
   */
  async call(request?: MessageInit<Request>, options: WaitOptions = {}): Promise<Response> {
    const body = encodeBody(this.#type.request, request);
    if (this.#pending >= this.#maxPending) {
      throw new OutOfResourcesError(
        `${this.#maxPending} calls of ${this.name} are in progress; wait for some, or raise maxPending.`,
      );
    }
    let sent = false;
    const explain = (): string => (sent ? `${this.name} did not answer.` : this.#whyUnavailable());
    this.#pending++;
    try {
      return await this.#waits.limit(options, explain, async (signal) => {
        const servers = this.available
          ? this.#servers()
          : await this.#findServers({ signal }, options.timeout === undefined);
        sent = true;
        return (await this.#exchange(body, servers, signal)) as Response;
      });
    } finally {
      this.#pending--;
    }
  }

  /** Calls in progress are rejected. */
  close(): Promise<void> {
    this.#waits.close(new AlreadyClosedError(`The client of ${this.name}`));
    return this.#host.release(this, this.#requests, this.#replies);
  }

  async #exchange(body: Uint8Array, servers: EndpointData[], signal: AbortSignal): Promise<unknown> {
    const call: Call = { servers, resolve() {}, reject() {} };
    const response = new Promise((resolve, reject) => Object.assign(call, { resolve, reject }));
    // The rejection may come while a write is still awaited.
    response.catch(() => {});
    const numbers = { cyclone: 0, fastdds: 0 };
    try {
      for (const dialect of new Set(servers.map(dialectOf))) {
        const readers = servers
          .filter((server) => dialectOf(server) === dialect)
          .map((server) => server.guid);
        const audience = (reader: string): boolean => readers.includes(reader);
        if (dialect === 'cyclone') {
          this.#calls.cyclone.set((numbers.cyclone = ++this.#sequence), call);
          const payload = addHeader(body, { client: this.#id, sequence: BigInt(numbers.cyclone) });
          await this.#requests.write({ payload }, { audience, signal });
        } else {
          const relatedSampleIdentity = { writerGuid: this.#replies.guid, sequenceNumber: SEQUENCE_UNKNOWN };
          const identity = await this.#requests.writeIdentified(
            { payload: body },
            { audience, signal, relatedSampleIdentity },
          );
          this.#calls.fastdds.set((numbers.fastdds = identity.sequenceNumber), call);
        }
      }
      return await unlessAborted(response, signal);
    } finally {
      this.#calls.cyclone.delete(numbers.cyclone);
      this.#calls.fastdds.delete(numbers.fastdds);
    }
  }

  #takeReplies(): void {
    for (const { data, info } of this.#replies.take()) {
      if (!info.validData) continue;
      const server = this.#host.context.participant.discovery.endpoint(info.writerGuid);
      // A server may reply and leave in one datagram.
      const dialect = server ? dialectOf(server) : info.relatedSampleIdentity ? 'fastdds' : 'cyclone';
      let call: Call | undefined;
      try {
        call = dialect === 'cyclone' ? this.#callInHeader(data.payload) : this.#callInIdentity(info);
        call?.resolve(decodeBody(this.#type.response, data.payload, dialect));
      } catch (error) {
        const message = `A reply of ${this.name} from ${info.writerGuid} does not decode: ${messageOf(error)}`;
        if (call) call.reject(new RosError(message, { cause: error }));
        else this.#host.context.warn('ros-reply', message);
      }
    }
  }

  #callInHeader(payload: Uint8Array): Call | undefined {
    const { client, sequence } = readHeader(payload);
    return client === this.#id ? this.#calls.cyclone.get(Number(sequence)) : undefined;
  }

  #callInIdentity({ relatedSampleIdentity: related }: SampleInfo): Call | undefined {
    const ours = related?.writerGuid === this.#replies.guid || related?.writerGuid === this.#requests.guid;
    return related && ours ? this.#calls.fastdds.get(related.sequenceNumber) : undefined;
  }

  /** The request readers that will get a request, and whose reply writers know where to answer. */
  #servers(): EndpointData[] {
    const isReady = ({ guid }: EndpointData): boolean => this.#peers.get(guid)?.ready === true;
    const writers = this.#replies.matchedWriters().filter(isReady);
    return this.#requests
      .matchedReaders()
      .filter((reader) => isReady(reader) && writers.some((writer) => arePaired(reader, writer)));
  }

  async #findServers(options: WaitOptions, endless: boolean): Promise<EndpointData[]> {
    const warn = (): void =>
      this.#host.context.warn('ros-no-server', `Still waiting: ${this.#whyUnavailable()}`);
    const timer = this.#host.clock.setTimer(endless ? PATIENCE : Infinity, warn);
    try {
      return await this.#waits.until(
        () => this.available && this.#servers(),
        options,
        () => this.#whyUnavailable(),
      );
    } finally {
      timer.cancel();
    }
  }

  #serversChanged(): void {
    if (this.#requests.closed) return;
    const [readers, writers] = [this.#requests.matchedReaders(), this.#replies.matchedWriters()];
    const matched = new Map([...readers, ...writers].map((endpoint) => [endpoint.guid, endpoint]));
    for (const [guid, { gone }] of this.#peers) {
      if (!matched.has(guid) && this.#peers.delete(guid)) gone.abort();
    }
    for (const endpoint of matched.values()) if (!this.#peers.has(endpoint.guid)) void this.#meet(endpoint);
    this.#takeReplies();
    // A server's reader and writer leave one after the other, and a reply may lie between the two.
    const mayAnswer = (server: EndpointData): boolean =>
      matched.has(server.guid) || writers.some((writer) => arePaired(server, writer));
    for (const call of [...this.#calls.cyclone.values(), ...this.#calls.fastdds.values()]) {
      if (!call.servers.some(mayAnswer))
        call.reject(new RosError(`The server of ${this.name} left without answering.`));
    }
  }

  /** ROS 2's servers drop a reply after 100 ms without our reader, so we ask only once they have it. */
  async #meet({ guid, side }: EndpointData): Promise<void> {
    const peer = { ready: false, gone: new AbortController() };
    const { signal } = peer.gone;
    this.#peers.set(guid, peer);
    try {
      if (side === 'reader') await this.#requests.waitForReader(guid, { signal });
      else await this.#replies.waitToHear(guid, { signal, timeout: HEARTBEAT_WAIT });
    } catch (error) {
      // Otherwise the server left, or this client closed.
      if (!(error instanceof TimeoutError)) return;
    }
    peer.ready = true;
    this.#waits.notify();
  }

  #whyUnavailable(): string {
    const servers = this.#host.context.graph.endpoints().filter((endpoint) => endpoint.kind === 'service');
    const named = servers.filter((server) => server.name === this.name);
    if (named.length === 0)
      return `no node serves ${this.name}.${suggestion(
        this.name,
        servers.map((server) => server.name),
      )}`;
    if (named.some((server) => server.type === this.#type.name))
      return `the server of ${this.name} is known, but not yet connected both ways.`;
    return `${this.name} is served as ${named[0].type}, not as ${this.#type.name}.`;
  }
}
