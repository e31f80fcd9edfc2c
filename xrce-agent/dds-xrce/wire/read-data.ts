import { CdrWriter, type CdrReader } from '../../../xtypes/index.js';
import { hex, Status, Submessage, UNLIMITED_SAMPLES } from './constants.js';
import { XrceError } from './errors.js';
import type { Outgoing } from './message.js';

/** How much a READ_DATA asks for. No limit is `Infinity`. */
export interface DeliveryControl {
  /** Up to 65,534; 0 cancels. */
  maxSamples: number;
  /** In milliseconds; the wire counts whole seconds. */
  maxElapsedTime: number;
  maxBytesPerSecond: number;
  /** The least time between samples, in milliseconds. */
  minPacePeriod: number;
}

export const unlimitedDelivery: DeliveryControl = {
  maxSamples: Infinity,
  maxElapsedTime: Infinity,
  maxBytesPerSecond: Infinity,
  minPacePeriod: 0,
};

export interface ReadSpecification extends DeliveryControl {
  stream: number;
}

export function encodeReadData(request: number, read: ReadSpecification): Outgoing {
  const cdr = new CdrWriter().u8(read.stream).u8(0).bool(false).bool(true);
  cdr.u16(Math.min(read.maxSamples, UNLIMITED_SAMPLES));
  for (const limit of [Math.ceil(read.maxElapsedTime / 1000), read.maxBytesPerSecond, read.minPacePeriod]) {
    cdr.u16(limit === Infinity ? 0 : Math.min(limit, 0xffff));
  }
  return { id: Submessage.READ_DATA, request, body: cdr.finish() };
}

export function decodeReadData(cdr: CdrReader): ReadSpecification {
  const stream = cdr.u8();
  const format = cdr.u8();
  if (format !== 0) {
    throw new XrceError(
      Status.ERR_INCOMPATIBLE,
      `data format ${hex(format)} is not supported; ask for bare samples`,
    );
  }
  if (cdr.bool() && cdr.string() !== '')
    throw new XrceError(Status.ERR_INCOMPATIBLE, 'content filters are not supported');
  if (!cdr.bool()) return { stream, ...unlimitedDelivery, maxSamples: 1 };
  const maxSamples = cdr.u16();
  return {
    stream,
    maxSamples: maxSamples === UNLIMITED_SAMPLES ? Infinity : maxSamples,
    maxElapsedTime: cdr.u16() * 1000 || Infinity,
    maxBytesPerSecond: cdr.u16() || Infinity,
    minPacePeriod: cdr.u16(),
  };
}
