import type { EndpointData, SampleInfo } from '../../dcps/index.js';
import { isOpaque, type JsonValue, type TypeSupport } from '../../xtypes/index.js';

/** A value of a resource. `JSON.stringify` gives `{"resource", "value"}`. */
export class ResourceSample {
  constructor(
    /** The canonical URI, with the marker of its durability. */
    readonly resource: string,
    /** The decoded value; the payload's bytes if no type could be had; a plain object under `/property`. */
    readonly value: unknown,
    /** The writer of the value, or the endpoint whose properties these are. */
    readonly endpoint: EndpointData,
    /** Absent under `/property`. */
    readonly type?: TypeSupport,
    /** Absent under `/property`. */
    readonly info?: SampleInfo,
    /** Equal for the values of one instance within a subscription, and only for those. */
    readonly instance: string = resource,
  ) {}

  toJSON(): { resource: string; value: JsonValue } {
    const { resource, type, value } = this;
    if (!type) return { resource, value: value as JsonValue };
    if (!isOpaque(type)) return { resource, value: type.toJson(value) };
    return {
      resource,
      value: { raw: value instanceof Uint8Array ? Buffer.from(value).toString('hex') : '' },
    };
  }
}
