import type { EndpointData, Guid, SampleIdentity, SampleInfo } from '../../../dcps/index.js';
import { CdrReader, CdrWriter } from '../../../xtypes/index.js';
import type { ServiceDefinition } from '../definitions/definition.js';
import type { Endpoint, SampleSource } from '../sessions/middleware.js';
import { IDENTITY_SIZE } from '../wire/message.js';
import type { EndpointHost } from './endpoint-host.js';
import { CYCLONE_HEADER_SIZE, MATCH_TIMEOUT, OpenCalls, pairIdOf, ServicePort } from './service-port.js';

const GUID_PREFIX_DIGITS = 24;

function encodeIdentity({ writerGuid, sequenceNumber }: SampleIdentity): Uint8Array {
  const cdr = new CdrWriter().bytes(Buffer.from(writerGuid, 'hex'));
  return cdr
    .i32(Math.floor(sequenceNumber / 2 ** 32))
    .u32(sequenceNumber >>> 0)
    .finish();
}

function decodeIdentity(bytes: Uint8Array, littleEndian: boolean): SampleIdentity {
  const cdr = new CdrReader(bytes, { littleEndian });
  return {
    writerGuid: Buffer.from(cdr.bytes(16)).toString('hex'),
    sequenceNumber: cdr.i32() * 2 ** 32 + cdr.u32(),
  };
}

function keyOf({ writerGuid, sequenceNumber }: SampleIdentity): string {
  return `${writerGuid} ${sequenceNumber}`;
}

/** A client's end of a service that it offers. It gets each request behind an identity, and echoes that. */
export class Replier implements Endpoint {
  readonly samples: SampleSource;
  private readonly port: ServicePort;
  /** The headers of requests in Cyclone's dialect, by identity. */
  private readonly headers = new OpenCalls<string, Uint8Array>();

  constructor(
    private readonly host: EndpointHost,
    service: ServiceDefinition,
  ) {
    this.port = new ServicePort(host, service, (body, info) => this.onRequest(body, info));
    this.samples = this.port.inlet;
  }

  write(body: Buffer, littleEndian: boolean): Promise<void> | undefined {
    const identity = decodeIdentity(body, littleEndian);
    const header = this.headers.take(keyOf(identity));
    const options = header ? undefined : { relatedSampleIdentity: identity };
    return this.port.sendWhen(this.callerMatched(identity.writerGuid), () =>
      this.port.send(body.subarray(IDENTITY_SIZE), littleEndian, header, options),
    );
  }

  close(): void {
    this.port.close();
  }

  private onRequest(
    body: Uint8Array,
    { writerGuid, sequenceNumber, relatedSampleIdentity }: SampleInfo,
  ): Uint8Array {
    // rmw_fastrtps names its reply reader, and wants that back with the number of the request.
    const named = relatedSampleIdentity?.writerGuid;
    const identity = { writerGuid: named && /[^0]/.test(named) ? named : writerGuid, sequenceNumber };
    const headerSize = this.port.isCyclone(writerGuid) ? CYCLONE_HEADER_SIZE : 0;
    if (headerSize > 0) this.headers.add(keyOf(identity), Uint8Array.from(body.subarray(0, headerSize)));
    return Buffer.concat([encodeIdentity(identity), body.subarray(headerSize)]);
  }

  /** A reply that leaves before the caller's reader is matched is lost. `caller` is that reader or its writer. */
  private callerMatched(caller: Guid): Promise<unknown> | undefined {
    const { writer } = this.port.outlet;
    if (writer.isReaderReady(caller)) return undefined;
    const known = this.host.dds.discovery.endpoint(caller);
    const isCaller = (reader: EndpointData): boolean =>
      known?.side === 'writer'
        ? caller.startsWith(reader.guid.slice(0, GUID_PREFIX_DIGITS)) && pairIdOf(reader) === pairIdOf(known)
        : reader.guid === caller;
    return writer.waitForReader(isCaller, { timeout: MATCH_TIMEOUT });
  }
}
