import type { EndpointData, Guid, SampleInfo, WriteOptions } from '../../../dcps/index.js';
import type { ServiceDefinition } from '../definitions/definition.js';
import type { EndpointHost } from './endpoint-host.js';
import { Inlet } from './inlet.js';
import { KnownTopic } from './known-topic.js';
import { Outlet } from './outlet.js';
import { encapsulate } from './sample-format.js';

/** rmw_cyclonedds puts a client id and a sequence number, 8 bytes each, before each request and reply. */
export const CYCLONE_HEADER_SIZE = 16;
/** How long a request or reply waits for discovery before it is sent regardless. */
export const MATCH_TIMEOUT = 3000;

const CYCLONE_DDS = 0x0110;
const MAX_HELD = 64;
const MAX_OPEN_CALLS = 1024;

/** Other peers pair requests and replies by related sample identity, as Fast DDS and eProsima's agent do. */
export function speaksCyclone(peer: EndpointData | undefined): boolean {
  if (peer?.participant.vendorId !== CYCLONE_DDS) return false;
  return /^r[qr]\//.test(peer.topicName) || pairIdOf(peer) !== undefined;
}

/** The id that rmw_cyclonedds gives the reader and the writer of one client or service. */
export function pairIdOf({ qos }: EndpointData): string | undefined {
  return /(?:^|;)(?:client|service)id=([^;]+);/.exec(Buffer.from(qos.userData).toString('latin1'))?.[1];
}

/** Calls that await their reply. The oldest are forgotten, as a reply may never come. */
export class OpenCalls<Key, Call> {
  private readonly calls = new Map<Key, Call>();

  add(key: Key, call: Call): void {
    this.calls.set(key, call);
    if (this.calls.size > MAX_OPEN_CALLS) this.calls.delete(this.calls.keys().next().value as Key);
  }

  take(key: Key): Call | undefined {
    const call = this.calls.get(key);
    this.calls.delete(key);
    return call;
  }
}

/** The writer and the reader of a requester or replier. */
export class ServicePort {
  readonly outlet: Outlet;
  readonly inlet: Inlet;
  held = 0;

  constructor(
    private readonly host: EndpointHost,
    service: ServiceDefinition,
    shape: (body: Uint8Array, info: SampleInfo) => Uint8Array | undefined,
  ) {
    const requests = new KnownTopic(service.requestTopic, service.requestType);
    const replies = new KnownTopic(service.replyTopic, service.replyType);
    const [written, read] = service.kind === 'requester' ? [requests, replies] : [replies, requests];
    this.inlet = new Inlet(host, read, false, service.readerQos, { shape });
    try {
      this.outlet = new Outlet(host, written, false, service.writerQos);
    } catch (error) {
      this.inlet.close();
      throw error;
    }
  }

  isCyclone(endpoint: Guid): boolean {
    return speaksCyclone(this.host.dds.discovery.endpoint(endpoint));
  }

  /** Writes to the readers of one dialect, which for Cyclone's has a header. */
  async send(
    body: Uint8Array,
    littleEndian: boolean,
    header: Uint8Array | undefined,
    options?: WriteOptions,
  ): Promise<number> {
    const payload = encapsulate(header ? Buffer.concat([header, body]) : body, littleEndian);
    const audience = (reader: Guid): boolean => this.isCyclone(reader) === (header !== undefined);
    return (await this.outlet.writer.writeIdentified({ payload }, { ...options, audience })).sequenceNumber;
  }

  /** Sends once `matched` has settled either way. Only when many wait is the client's stream held up. */
  sendWhen(matched: Promise<unknown> | undefined, send: () => Promise<unknown>): Promise<void> | undefined {
    this.held++;
    const sent = (matched ? matched.then(send, send) : send())
      .catch(this.outlet.onFailure)
      .then(() => void this.held--);
    return this.held > MAX_HELD ? sent : undefined;
  }

  close(): void {
    this.inlet.close();
    this.outlet.close();
  }
}
