import {
  explainMismatch,
  type DataWriter,
  type EndpointData,
  type WriterOptions,
} from '../../../dcps/index.js';
import { BuiltinBytes, isOpaque, type TypeSupport } from '../../../xtypes/index.js';
import { durabilityOf, type ResourcePublication, type ResourceSpace } from '../../resources/index.js';
import { PropertyId } from '../wire/properties.js';
import type { Description } from './description.js';
import type { Outlet, Source } from './router.js';
import type { BrokerContext } from './settings.js';

export interface OutletHost {
  readonly space: ResourceSpace;
  readonly context: BrokerContext;
  /** Whether what was running before the broker has been discovered. */
  readonly discovered: boolean;
  /** Outlets with a writer, or about to have one. */
  readonly writing: Set<DdsOutlet>;
  onWriter(writer: DataWriter, outlet: DdsOutlet): void;
  onWriterClosed(writer: DataWriter): void;
}

/** The last encapsulation that XTypes defines. */
const LAST_ENCAPSULATION = 0x0b;
const RETRY_DELAY = 5000;

function writerQos({ qos, reliable, properties }: Description): WriterOptions {
  // The URI gives the partition, and a client's history says nothing of the queue between it and DDS.
  const {
    partition,
    presentation,
    groupData,
    topicData,
    dataRepresentation,
    history,
    resourceLimits,
    ...offered
  } = qos;
  const known = new Set<unknown>(Object.values(PropertyId));
  return {
    ...(offered as WriterOptions),
    dataRepresentation: dataRepresentation?.find((it) => it !== 'xml'),
    reliability: reliable ? 'reliable' : 'best-effort',
    ...(history !== undefined && !offered.durabilityService && { durabilityService: { history } }),
    properties: properties
      .filter(({ id, value }) => !known.has(id) && value.length <= 256)
      .slice(0, 16)
      .map(({ id, value }) => ({ name: `zenoh.${id}`, value: Buffer.from(value).toString('hex') })),
  };
}

/** A payload is a DDS sample with its encapsulation header, except that of `DDS::Bytes`, which is the bytes alone. */
function valueOf(type: TypeSupport, payload: Uint8Array): unknown {
  if (type.name === BuiltinBytes.name)
    return isOpaque(type) ? BuiltinBytes.encode({ value: payload }) : { value: payload };
  if (payload.length < 4 || payload[0] !== 0 || payload[1] > LAST_ENCAPSULATION) {
    throw new Error(`it does not begin with an encapsulation header, as a ${type.name} must`);
  }
  return isOpaque(type) ? payload : type.decode(payload);
}

/** The DDS writer of one client's resource. It is made when the client names a type, or DDS wants a sample. */
export class DdsOutlet implements Outlet {
  wanted = false;
  readonly durable: boolean;
  private publication: ResourcePublication | undefined;
  private opening: Promise<ResourcePublication> | undefined;
  /** The last write, behind which a change of writer waits. */
  private tail: Promise<void> = Promise.resolve();
  private queued = 0;

  constructor(
    readonly source: Source,
    private readonly host: OutletHost,
  ) {
    const { selection, qos, type } = source.description;
    this.durable = durabilityOf(selection) !== undefined || qos.durability === 'transient-local';
    this.review();
    if (type && source.onMatch) this.open().catch((error: Error) => this.complain(error));
  }

  get accepting(): boolean {
    return this.wanted || !this.host.discovered;
  }

  get type(): TypeSupport | undefined {
    const type = this.publication?.type;
    return type?.name === BuiltinBytes.name ? undefined : type;
  }

  /** Looks again at who is in DDS. `reader` is one that has just come. */
  review(reader?: EndpointData): void {
    const { view, participant } = this.host.space;
    const { path, markers } = this.source.description.selection;
    const paths = [path, `/${path}`];
    const holders = view.interests.holdersOf(
      paths,
      markers.filter((name) => name !== 'volatile'),
    );
    holders.delete(participant.guid);
    const isReader = ({ endpoint }: { endpoint: EndpointData }): boolean =>
      endpoint.side === 'reader' && !participant.discovery.isLocal(endpoint);
    this.wanted =
      this.durable || holders.size > 0 || view.catalog.select({ path, markers: [] }).some(isReader);
    const writer = this.publication?.writer;
    const own = writer && participant.discovery.endpoint(writer.guid);
    if (!reader || !own || reader.typeName === BuiltinBytes.name) return;
    // A writer that was made before anyone showed the resource's type or QoS gives way to one that fits.
    const guessed = !this.source.description.type && own.typeName === BuiltinBytes.name;
    const idle = writer.matchedReaders().every((other) => participant.discovery.isLocal(other));
    if (guessed || (idle && !this.durable && explainMismatch(own, reader).length > 0)) this.release();
  }

  write(payload: Uint8Array): Promise<void> {
    const timestamp = this.host.context.clock.wallClock();
    const { publication } = this;
    if (publication && this.queued === 0) return (this.tail = this.writeTo(publication, payload, timestamp));
    const kept = new Uint8Array(payload);
    const enqueue = async (): Promise<void> => {
      if (!this.wanted) return;
      this.queued++;
      const opened = await this.open().catch((error: Error) => this.complain(error));
      this.queued--;
      if (opened) await this.writeTo(opened, kept, timestamp);
    };
    return (this.tail = this.host.discovered ? enqueue() : this.host.space.discovered().then(enqueue));
  }

  close(): void {
    // Samples that wait for discovery have yet to make the writer.
    if (this.host.discovered) this.release();
    else void this.tail.then(() => this.release());
  }

  /** Lets the writer go once it has what was written. A later write makes another. */
  private release(): void {
    const { opening, tail, host } = this;
    if (!opening) return;
    this.opening = this.publication = undefined;
    host.writing.delete(this);
    void tail
      .then(() => opening)
      .then((publication) => publication.close().then(() => host.onWriterClosed(publication.writer)))
      .catch(() => undefined);
  }

  private async writeTo(
    { writer, type }: ResourcePublication,
    payload: Uint8Array,
    timestamp: number,
  ): Promise<void> {
    try {
      await writer.write(valueOf(type, payload), { timestamp });
      if (this.durable) await writer.waitForAcknowledgments();
    } catch (error) {
      this.complain(error as Error);
    }
  }

  private open(): Promise<ResourcePublication> {
    if (this.opening) return this.opening;
    const { host, source } = this;
    const { maxWriters } = host.context.limits;
    // The oldest writer that no publisher was declared for gives way.
    for (const other of host.writing) {
      if (host.writing.size < maxWriters) break;
      if (!other.source.onMatch) other.release();
    }
    if (host.writing.size >= maxWriters)
      return Promise.reject(new Error(`the broker has ${maxWriters} writers (maxWriters)`));
    host.writing.add(this);
    const { type, topic } = source.description;
    const opening = host.space.publish(source.origin.uri, {
      type,
      topic,
      qos: writerQos(source.description),
      fallbackType: BuiltinBytes as TypeSupport,
      unfollowed: !this.durable,
      onWriter: (writer) => host.onWriter(writer, this),
    });
    opening.then(
      (publication) => void (this.opening === opening && (this.publication = publication)),
      () => host.space.view.sleep(RETRY_DELAY).then(() => this.opening === opening && this.release()),
    );
    return (this.opening = opening);
  }

  private complain({ message }: Error): void {
    if (!this.host.space.view.closed)
      this.host.context.count('notBridged', `${this.source.origin.uri} did not reach DDS: ${message}`);
  }
}
