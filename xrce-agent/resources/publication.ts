import {
  explainMismatch,
  TimeoutError,
  writerQosServing,
  type DataWriter,
  type Guid,
  type WaitOptions,
  type WriterOptions,
} from '../../dcps/index.js';
import { isOpaque, opaqueType, type TypeSupport } from '../../xtypes/index.js';
import { pathsOf, type Entry } from './catalog.js';
import type { DomainView } from './domain-view.js';
import { checkMarkers, durabilityOf, placeOf, type Durability, type Place } from './mapping.js';
import { isTrivial } from './matching.js';
import { formatSelection, SCHEME, UriError, type Resource } from './uri.js';

/** Settings of a publication. `timeout` limits the wait for a type; 5000 ms by default. */
export interface PublishOptions extends WaitOptions {
  /** By default that of an endpoint of the resource. */
  type?: TypeSupport;
  /** Policies to offer, in place of those that suit the resource's readers. */
  qos?: WriterOptions;
  /** The topic, if it is more than the last name and no endpoint shows that. */
  topic?: string;
  /** @internal The type of a resource that has no endpoint. With it, one that offers no type is written opaquely. */
  fallbackType?: TypeSupport;
  /** @internal This participant's own subscriptions will not follow the writer. */
  unfollowed?: boolean;
  /** @internal Called with the writer before anyone else hears of it. */
  onWriter?: (writer: DataWriter) => void;
}

/** Endpoints that are asked for a type before it counts as unavailable. */
const MAX_ASKED = 4;

/** A writer can only be of one resource. */
export function checkWritable(resource: Resource): void {
  checkMarkers(resource);
  const uri = formatSelection(resource);
  if (resource.markers.length > 1) throw new UriError('a value has one durability', uri, uri.indexOf('#'));
  if (isTrivial(resource.path)) return;
  throw new UriError(
    'a value needs a resource without wildcards',
    uri,
    SCHEME.length + resource.path.search(/[*?]/),
  );
}

/** The endpoints that show what a resource is, the best first: readers, with its very name and a real type. */
function witnesses(view: DomainView, { path }: Resource, { topic, fallbackType }: PublishOptions): Entry[] {
  const rank = (entry: Entry): number =>
    Number(entry.endpoint.side === 'writer') +
    2 * Number(entry.path !== path) +
    4 * Number(entry.endpoint.typeName === fallbackType?.name);
  return [
    ...new Set(
      pathsOf({ path, partition: '' }).flatMap((it) => view.catalog.select({ path: it, markers: [] })),
    ),
  ]
    .filter((entry) => (topic ?? entry.topic) === entry.topic)
    .sort((a, b) => rank(a) - rank(b));
}

async function discoverType(
  view: DomainView,
  found: Entry[],
  opaque: boolean,
): Promise<[TypeSupport, string]> {
  let reason = '';
  const offering = found.filter(({ endpoint }) => endpoint.typeInformation !== undefined);
  for (const { endpoint } of (offering.length > 0 ? offering : found).slice(0, MAX_ASKED)) {
    try {
      return [await view.typeOf(endpoint), endpoint.typeName];
    } catch (error) {
      reason ||= (error as Error).message;
    }
  }
  const { typeName, keyed } = found[0].endpoint;
  if (opaque) return [opaqueType(typeName, { keyed }) as TypeSupport, typeName];
  throw new Error(`the type of ${found[0].uri} must be given: ${reason}`);
}

async function chooseType(
  view: DomainView,
  found: Entry[],
  options: PublishOptions,
): Promise<[TypeSupport, string]> {
  const { type, fallbackType } = options;
  if (!type) {
    const untyped =
      fallbackType && (found.at(0)?.endpoint.typeName ?? fallbackType.name) === fallbackType.name;
    return untyped
      ? [fallbackType, fallbackType.name]
      : discoverType(view, found, fallbackType !== undefined);
  }
  // A bare name is made whole where possible, since instances go by key.
  const namesakes = isOpaque(type) ? found.filter(({ endpoint }) => endpoint.typeName === type.name) : [];
  return namesakes.length > 0 ? discoverType(view, namesakes, true) : [type, type.name];
}

/** Keep-last would overwrite what a reader has yet to get; a limit replaces only what all have acknowledged. */
function losslessHistory(durability: Durability, qos: WriterOptions | undefined): WriterOptions {
  const depth = qos?.durabilityService?.history ?? 1;
  if (durability === 'volatile' || depth === 'keep-all' || qos?.history !== undefined)
    return { history: 'keep-all' };
  return { history: 'keep-all', resourceLimits: { maxSamplesPerInstance: depth } };
}

/** A DDS writer of one resource. */
export class ResourcePublication {
  /** The canonical URI. */
  readonly resource: string;
  readonly #view: DomainView;
  readonly #paths: string[];
  /** Readers and participants that did not come in time, and are not waited for again. */
  #absent = new Set<Guid>();
  readonly #unfollowed: boolean;
  #gathering: Promise<void> | undefined;

  private constructor(
    view: DomainView,
    where: Resource & Place,
    /** Write values, dispose instances and wait for acknowledgements here. */
    readonly writer: DataWriter,
    readonly type: TypeSupport,
    unfollowed: boolean,
  ) {
    this.resource = formatSelection(where);
    this.#view = view;
    this.#paths = pathsOf(where);
    this.#unfollowed = unfollowed;
  }

  /** @internal Resolves when the readers that are known or expected can receive. */
  static async create(
    view: DomainView,
    resource: Resource,
    options: PublishOptions,
  ): Promise<ResourcePublication> {
    checkWritable(resource);
    const uri = formatSelection(resource);
    const { timeout = 5000, signal } = options;
    await view.discovered;
    const known = (): boolean =>
      !!(options.type ?? options.fallbackType) || witnesses(view, resource, options).length > 0;
    if (!(await view.until(known, timeout, signal))) {
      throw new TimeoutError(`${uri} has no reader or writer to show its type, so the type must be given`);
    }
    const found = witnesses(view, resource, options);
    const [type, typeName] = await chooseType(view, found, options);
    const model = found.find(({ endpoint }) => endpoint.typeName === typeName) ?? found.at(0);
    const place: Place =
      model?.path === resource.path
        ? model
        : placeOf(resource, view.separator, options.topic ?? model?.topic);
    const served = model && model.endpoint.qos;
    const wantsHistory = found.some(
      ({ endpoint }) => endpoint.side === 'reader' && endpoint.qos.durability !== 'volatile',
    );
    const durability =
      durabilityOf(resource) ?? options.qos?.durability ?? (wantsHistory ? 'transient-local' : 'volatile');
    view.assertOpen();
    const topic = view.participant.createTopic(place.topic, type, { typeName });
    let writer: DataWriter | undefined;
    try {
      writer = view.participant.createWriter(topic, {
        ...(served && writerQosServing(served, type)),
        reliability: 'reliable',
        ...losslessHistory(durability, options.qos),
        // A value outlives whoever put it.
        autodispose: false,
        ...options.qos,
        durability,
        partition: place.partition === '' ? [] : [place.partition],
      });
      options.onWriter?.(writer);
      const publication = new ResourcePublication(
        view,
        { ...place, ...resource },
        writer,
        type,
        !!options.unfollowed,
      );
      await publication.awaitAudience();
      return publication;
    } catch (error) {
      await writer?.close();
      await topic.close();
      throw error;
    }
  }

  /** @internal Callers go on in the order in which they called. */
  awaitAudience(): Promise<void> {
    const gathered = (): boolean => this.#expected().every((guid) => this.#absent.has(guid));
    return (this.#gathering ??= this.#view
      .until(gathered, this.#view.options.matchTimeout ?? 3000)
      .then(() => void (this.#absent = new Set(this.#expected())))
      .finally(() => (this.#gathering = undefined)));
  }

  /** The readers that match and cannot receive yet, and the participants whose reader is still to come. */
  #expected(): Guid[] {
    const { discovery, guid: self } = this.#view.participant;
    const own = discovery.endpoint(this.writer.guid);
    if (!own) return [];
    const markers = ['transient', 'persistent'].filter((marker) => marker === own.qos.durability);
    const expected = this.#view.interests.holdersOf(this.#paths, markers);
    if (this.#unfollowed) expected.delete(self);
    for (const reader of discovery.endpoints(own.topicName)) {
      if (reader.side !== 'reader' || explainMismatch(own, reader).length > 0) continue;
      if (this.writer.isReaderReady(reader.guid)) expected.delete(reader.participant.guid);
      else expected.add(reader.guid);
    }
    return [...expected];
  }

  /** Waits briefly for acknowledgements. The values stay with those who have them. */
  async close(): Promise<void> {
    await this.writer.close();
    await this.writer.topic.close();
  }
}
