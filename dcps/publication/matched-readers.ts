import { implementationOf, type EndpointData, type Guid } from '../../rtps/index.js';
import type { DynamicType } from '../../xtypes/index.js';
import { messageOf, show } from '../core/errors.js';
import type { Reporter } from '../core/reporter.js';
import { describeEndpoint } from '../domain/matcher.js';
import { isService } from '../domain/service-mark.js';
import { compileFilter, type Filter } from '../filter/index.js';
import { SQL_FILTER_CLASS } from '../topic/content-filtered-topic.js';
import { dialectOf } from '../type-lookup/index.js';

export type Audience = (reader: Guid) => boolean;

/** The readers that a writer has matched, with their content filters. */
export class MatchedReaders {
  readonly all = new Map<Guid, EndpointData>();
  /** Those that can receive now. */
  readonly ready = new Set<Guid>();
  readonly filters = new Map<Guid, Filter>();

  constructor(
    private readonly type: DynamicType | undefined,
    private readonly reporter: Reporter,
  ) {}

  /** Returns whether the reader is new. */
  put(reader: EndpointData): boolean {
    const isNew = !this.all.has(reader.guid);
    this.all.set(reader.guid, reader);
    const filter = this.compile(reader);
    if (filter) this.filters.set(reader.guid, filter);
    else this.filters.delete(reader.guid);
    return isNew;
  }

  remove(guid: Guid): boolean {
    this.ready.delete(guid);
    this.filters.delete(guid);
    return this.all.delete(guid);
  }

  /** Whether the durability service of that participant has a reliable reader that is ready. */
  hasServiceOf(participant: Guid): boolean {
    return [...this.ready].some((guid) => {
      const reader = this.all.get(guid);
      return (
        reader?.participant.guid === participant && isService(reader) && reader.qos.reliability === 'reliable'
      );
    });
  }

  /** Narrows an audience to the readers whose filters pass the value. One that joins later filters for itself. */
  audienceOf(value: unknown, audience: Audience | undefined): Audience | undefined {
    let excluded: Guid[] | undefined;
    for (const [guid, filter] of this.filters) if (!passes(filter, value)) (excluded ??= []).push(guid);
    if (!excluded) return audience;
    return (reader) => !excluded.includes(reader) && (audience?.(reader) ?? true);
  }

  /** Cyclone DDS 0.10 takes the DHEADER of a standard key-only payload for a part of the key. */
  readonly readsFlatKeys: Audience = (guid) => {
    const reader = this.all.get(guid);
    return reader !== undefined && dialectOf(reader.participant) === 'cyclone-0.10';
  };

  /** The end of a coherent set has no payload, which other implementations may take for a fault. */
  readonly readsMarkers: Audience = (guid) => {
    const reader = this.all.get(guid);
    return (
      !reader || reader.qos.presentation.coherentAccess || implementationOf(reader.participant) === 'starling'
    );
  };

  /** A filter that we cannot apply exactly as the reader would is left to the reader. */
  private compile(reader: EndpointData): Filter | undefined {
    const announced = reader.contentFilter;
    if (!announced || !this.type || announced.filterClassName !== SQL_FILTER_CLASS) return undefined;
    try {
      const filter = compileFilter(this.type, announced.expression, announced.parameters);
      return filter.portable || implementationOf(reader.participant) === 'starling' ? filter : undefined;
    } catch (error) {
      this.reporter.count(
        'filter-not-applied',
        `Topic ${show(reader.topicName)}: ${describeEndpoint(reader)} gets every sample, as its filter failed: ${messageOf(error)}`,
      );
      return undefined;
    }
  }
}

function passes(filter: Filter, value: unknown): boolean {
  try {
    return filter.matches(value);
  } catch {
    // An ill-formed value: the serializer names the fault.
    return true;
  }
}
