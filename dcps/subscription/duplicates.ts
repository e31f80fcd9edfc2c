import type { Guid } from '../../rtps/index.js';
import type { SampleIdentity } from '../core/inline-qos.js';

/** The stretch of one writer's sequence numbers that one source has covered. */
export class Span {
  first = 0;
  last = 0;

  extend(sequenceNumber: number): void {
    if (this.first === 0) this.first = sequenceNumber;
    if (sequenceNumber > this.last) this.last = sequenceNumber;
  }
}

/** One writer's changes, by the source that brought them: the writer itself, or a relay. */
export class Origin {
  readonly spans = new Map<Guid, Span>();
  relayed = false;

  /** Whether another source has brought that change already. */
  covers(sequenceNumber: number, except: Span): boolean {
    for (const span of this.spans.values()) {
      if (span !== except && span.first <= sequenceNumber && sequenceNumber <= span.last) return true;
    }
    return false;
  }

  spanOf(source: Guid): Span {
    return remembered(this.spans, source, MAX_SOURCES, () => new Span());
  }
}

const MAX_ORIGINS = 4096;
const MAX_SOURCES = 16;

function remembered<V>(map: Map<Guid, V>, key: Guid, limit: number, create: () => V): V {
  let value = map.get(key);
  if (value !== undefined) return value;
  if (map.size >= limit) map.delete(map.keys().next().value!);
  map.set(key, (value = create()));
  return value;
}

/** Tells the changes that come both from their writer and from a relay (RTPS 2.5 §8.7.9). */
export class Duplicates {
  private readonly origins = new Map<Guid, Origin>();

  originOf(writer: Guid): Origin {
    return remembered(this.origins, writer, MAX_ORIGINS, () => new Origin());
  }

  relayedOrigin({ writerGuid }: SampleIdentity): Origin {
    const origin = this.originOf(writerGuid);
    origin.relayed = true;
    return origin;
  }

  /** For a writer that has gone and whose changes no service keeps. */
  forget(writer: Guid): void {
    if (!this.origins.get(writer)?.relayed) this.origins.delete(writer);
  }
}
