import { createHash } from 'node:crypto';
import { SEQUENCE_NUMBER_UNKNOWN, type SampleInfo } from '../../../dcps/index.js';
import type { ServiceDefinition } from '../definitions/definition.js';
import type { Endpoint, SampleSource } from '../sessions/middleware.js';
import { asBuffer, REQUEST_SIZE } from '../wire/message.js';
import type { EndpointHost } from './endpoint-host.js';
import { CYCLONE_HEADER_SIZE, MATCH_TIMEOUT, OpenCalls, ServicePort, speaksCyclone } from './service-port.js';

/** A client's end of a service that it calls. Each reply reaches it behind the id of its own WRITE_DATA. */
export class Requester implements Endpoint {
  readonly samples: SampleSource;
  private readonly port: ServicePort;
  private readonly clientId: Buffer;
  private lastCall = 0;
  /** The client's request ids, by the number of the call. */
  private readonly requests = new OpenCalls<number, number>();
  /** The numbers of the calls, by that of the DDS sample. */
  private readonly calls = new OpenCalls<number, number>();
  private matching: Promise<unknown> | undefined;

  constructor(host: EndpointHost, service: ServiceDefinition) {
    this.port = new ServicePort(host, service, (body, info) => this.onReply(asBuffer(body), info));
    this.samples = this.port.inlet;
    this.clientId = createHash('sha256').update(this.port.outlet.writer.guid).digest().subarray(0, 8);
  }

  write(body: Buffer, littleEndian: boolean, request: number): Promise<void> | undefined {
    const call = ++this.lastCall;
    this.requests.add(call, request);
    return this.port.sendWhen(this.serverMatched(), () => this.send(call, body, littleEndian));
  }

  close(): void {
    this.port.close();
  }

  /** A first request would otherwise be lost to discovery. Requests share the wait, which keeps their order. */
  private serverMatched(): Promise<unknown> | undefined {
    const { writer } = this.port.outlet;
    const { reader } = this.port.inlet;
    if (this.matching) return this.matching;
    if (
      reader.matchedWriters().length > 0 &&
      writer.matchedReaders().some(({ guid }) => writer.isReaderReady(guid))
    )
      return undefined;
    const wait = { timeout: MATCH_TIMEOUT };
    const matching = Promise.allSettled([writer.waitForReaders(wait), reader.waitForWriters(wait)]);
    return (this.matching = matching.finally(() => (this.matching = undefined)));
  }

  private async send(call: number, body: Buffer, littleEndian: boolean): Promise<void> {
    const { port } = this;
    const servers = port.outlet.writer.matchedReaders();
    const sent: Promise<unknown>[] = [];
    if (servers.some(speaksCyclone)) {
      const header = Buffer.concat([this.clientId], CYCLONE_HEADER_SIZE);
      header.writeUIntLE(call, 8, 6);
      sent.push(port.send(body, littleEndian, header));
    }
    if (servers.length === 0 || !servers.every(speaksCyclone)) {
      // rmw_fastrtps names its reply reader, for which the server then waits.
      const relatedSampleIdentity = {
        writerGuid: port.inlet.reader.guid,
        sequenceNumber: SEQUENCE_NUMBER_UNKNOWN,
      };
      sent.push(
        port
          .send(body, littleEndian, undefined, { relatedSampleIdentity })
          .then((number) => this.calls.add(number, call)),
      );
    }
    await Promise.all(sent);
  }

  private onReply(body: Buffer, info: SampleInfo): Uint8Array | undefined {
    const cyclone = this.port.isCyclone(info.writerGuid);
    const call = cyclone ? this.callInHeader(body) : this.relatedCall(info);
    const request = call === undefined ? undefined : this.requests.take(call);
    if (request === undefined) return undefined;
    const data = Buffer.concat([
      Buffer.alloc(REQUEST_SIZE),
      body.subarray(cyclone ? CYCLONE_HEADER_SIZE : 0),
    ]);
    data.writeUInt32BE(request);
    return data;
  }

  private callInHeader(body: Buffer): number | undefined {
    return body.length >= CYCLONE_HEADER_SIZE && this.clientId.equals(body.subarray(0, 8))
      ? body.readUIntLE(8, 6)
      : undefined;
  }

  private relatedCall({ relatedSampleIdentity: related }: SampleInfo): number | undefined {
    const ours =
      related && [this.port.inlet.reader.guid, this.port.outlet.writer.guid].includes(related.writerGuid);
    return ours ? this.calls.take(related.sequenceNumber) : undefined;
  }
}
