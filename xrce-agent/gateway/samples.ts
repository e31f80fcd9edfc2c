/** Samples as a page gets them. */
import type { ResourceSample } from '../resources/index.js';
import type { Json, Sample } from './browser/protocol.js';
import type { Notice } from './outbox.js';

export function sampleJson(sample: ResourceSample, now: number): Sample {
  const { resource, value } = sample.toJSON();
  const { info, endpoint } = sample;
  if (!info) return { resource, value: value as Json };
  const { ownership, ownershipStrength, lifespan } = endpoint.qos;
  const timestamp = info.sourceTimestamp;
  return {
    resource,
    value: value as Json,
    info: {
      // DDS gives the state at the time of reading, but a value that comes before a disposal was alive.
      state: info.validData ? 'alive' : info.instanceState,
      writer: info.writerGuid,
      timestamp,
      strength: ownership === 'exclusive' ? ownershipStrength : undefined,
      expiresIn: lifespan === Infinity ? undefined : Math.max(0, Math.round(timestamp + lifespan - now)),
    },
  };
}

/** Undefined for the end of an instance that lives again by now. */
export function sampleNotice(sample: ResourceSample, wallClock: () => number): Notice | undefined {
  const { info, instance } = sample;
  const follows = info?.validData === false;
  if (follows && info.instanceState === 'alive') return undefined;
  const params = (): Sample => sampleJson(sample, wallClock());
  return { method: 'sample', key: instance, follows, bytes: info?.size ?? 0, params };
}
