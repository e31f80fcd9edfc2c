import type { DataWriter, EndpointData, Guid } from '../../../dcps/index.js';
import { BuiltinBytes, isOpaque } from '../../../xtypes/index.js';
import type { Entry, ResourceSample, ResourceSpace, ResourceSubscription } from '../../resources/index.js';
import { encodeProperties } from '../wire/encode.js';
import { propertyList } from '../wire/properties.js';
import { DdsOutlet, type OutletHost } from './dds-outlet.js';
import { propertiesOf } from './description.js';
import type { Bridge, Origin, Router, Source } from './router.js';
import type { BrokerContext } from './settings.js';
import type { Subscriber } from './subscriber.js';

function payloadOf({ value, type, endpoint }: ResourceSample): Uint8Array {
  const raw = !type || isOpaque(type);
  if (endpoint.typeName === BuiltinBytes.name)
    return (raw ? BuiltinBytes.decode(value as Uint8Array) : (value as { value: Uint8Array })).value;
  if (raw) return value as Uint8Array;
  return type.encode(value, {
    encoding: endpoint.qos.dataRepresentation[0] === 'xcdr2' ? 'xcdr2' : undefined,
  });
}

/**
 * Joins a broker's clients to a DDS domain. What comes from DDS goes to clients only, and a client's own sample
 * takes one way to each subscriber, so nothing loops or comes twice however many brokers there are.
 */
export class DdsBridge implements Bridge, OutletHost {
  discovered = false;
  readonly writing = new Set<DdsOutlet>();
  private readonly outlets = new Map<Guid, DdsOutlet>();
  private readonly readerPaths = new Map<Guid, string[]>();
  private readonly origins = new WeakMap<EndpointData, Origin>();

  constructor(
    readonly space: ResourceSpace,
    readonly context: BrokerContext,
    private readonly router: Router,
  ) {
    void space.discovered().then(() => (this.discovered = true));
    space.view.catalog.watch({ path: '**', markers: [] }, (guid, entries) => this.onEndpoint(guid, entries));
    space.view.interests.listeners.add((path) => this.review(path));
  }

  outlet(source: Source): DdsOutlet {
    return new DdsOutlet(source, this);
  }

  onWriter(writer: DataWriter, outlet: DdsOutlet): void {
    this.outlets.set(writer.guid, outlet);
  }

  onWriterClosed(writer: DataWriter): void {
    this.outlets.delete(writer.guid);
  }

  feed(subscriber: Subscriber): () => void {
    const { selection, type, topic, reliable, uri } = subscriber.description;
    const since = this.context.clock.wallClock();
    let subscription: ResourceSubscription | undefined;
    let paused = false;
    const resume = (): void => {
      paused = false;
      subscription?.resume();
    };
    const listener = (sample: ResourceSample): void => {
      const { info, endpoint, resource } = sample;
      if (!info) {
        if (!this.outlets.has(endpoint.guid))
          subscriber.offerProperties(resource, encodeProperties(propertiesOf(endpoint)));
        return;
      }
      // What a client wrote before it subscribed is history, not an echo.
      const writer = this.outlets.get((info.originalWriter ?? info).writerGuid);
      if (writer?.source.owner === subscriber.owner && info.sourceTimestamp > since) return;
      subscriber.offer(this.originOf(sample), payloadOf(sample), endpoint.qos.reliability === 'reliable');
      if (paused || !subscriber.congested) return;
      paused = true;
      subscription?.pause();
      subscriber.whenRelieved(resume);
    };
    try {
      subscription = this.space.subscribe(selection, listener, {
        type,
        topic,
        qos: reliable ? undefined : { reliability: 'best-effort' },
        raw: true,
        follows: ({ guid }) => this.outlets.get(guid)?.durable !== false,
      });
    } catch (error) {
      this.context.count('notBridged', `${uri} is not read from DDS: ${(error as Error).message}`);
    }
    return () => void subscription?.close();
  }

  private originOf({ endpoint, resource }: ResourceSample): Origin {
    let origin = this.origins.get(endpoint);
    if (origin?.uri === resource) return origin;
    const typeName = endpoint.typeName === BuiltinBytes.name ? undefined : endpoint.typeName;
    origin = { uri: resource, properties: propertyList({ typeName }) };
    this.origins.set(endpoint, origin);
    return origin;
  }

  private onEndpoint(guid: Guid, entries: Entry[]): void {
    const reader = entries.at(0)?.endpoint;
    if (reader && (reader.side !== 'reader' || this.space.participant.discovery.isLocal(reader))) return;
    const before = this.readerPaths.get(guid) ?? [];
    const paths = entries.map(({ path }) => path);
    if (reader) this.readerPaths.set(guid, paths);
    else this.readerPaths.delete(guid);
    for (const path of before) this.review(path);
    for (const path of paths) this.review(path, reader);
  }

  private review(path: string, reader?: EndpointData): void {
    const sources = this.router.sources.find(path);
    // A pattern may reach the default partition through its leading slash.
    if (/^\*+\//.test(path)) this.router.sources.find(path.slice(path.indexOf('/') + 1), sources);
    for (const source of sources) {
      (source.outlet as DdsOutlet | undefined)?.review(reader);
      this.router.rematch(source);
    }
  }
}
