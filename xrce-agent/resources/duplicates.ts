import type { Guid, SampleInfo } from '../../dcps/index.js';

const MAX_ORIGINS = 16_384;

interface Origin {
  reader: object;
  highest: number;
  /** The highest number that the other readers had delivered when this one took over. */
  floor: number;
}

/**
 * A writer may match several of a subscription's readers, and a durability service repeats it. Each reader is
 * free of duplicates by itself, though not in order across instances, so numbers are compared only between readers.
 */
export class DuplicateGuard {
  private readonly origins = new Map<Guid, Origin>();

  isNew(reader: object, info: SampleInfo): boolean {
    const { writerGuid, sequenceNumber } = info.originalWriter ?? info;
    let origin = this.origins.get(writerGuid);
    if (!origin) {
      if (this.origins.size >= MAX_ORIGINS) this.origins.delete(this.origins.keys().next().value as Guid);
      this.origins.set(writerGuid, (origin = { reader, highest: 0, floor: 0 }));
    }
    if (sequenceNumber <= (origin.reader === reader ? origin.floor : origin.highest)) return false;
    if (origin.reader !== reader) origin.floor = origin.highest;
    origin.reader = reader;
    origin.highest = Math.max(origin.highest, sequenceNumber);
    return true;
  }
}
