import type { Guid } from '../../rtps/index.js';
import { badParameter } from '../core/errors.js';
import type { SampleIdentity } from '../core/inline-qos.js';
import type { WaitOptions } from '../core/waiters.js';

/** An exact time since 1970. */
export interface Time {
  seconds: number;
  nanoseconds: number;
}

/** A number is milliseconds since 1970. */
export type Timestamp = number | Date | Time;

/** The options of `write`, `dispose` and `unregisterInstance`. */
export interface WriteOptions extends WaitOptions {
  /** The source timestamp; now by default. */
  timestamp?: Timestamp;
  /** The request that this sample answers. */
  relatedSampleIdentity?: SampleIdentity;
  /** For a sample that is relayed: its first write, by which readers tell duplicates. */
  originalWriter?: SampleIdentity;
  /** Which readers get the sample. Asked again for repairs and late joiners. */
  audience?: (reader: Guid) => boolean;
}

const MAX_SECONDS = 2 ** 32 - 2;

/** Even, since Cyclone's ddsperf takes an odd nanosecond as a ping. */
export function evenNanoseconds(milliseconds: number, seconds: number): number {
  return ((milliseconds - seconds * 1000) * 1e6) & ~1;
}

export function toTime(timestamp: Timestamp): Time {
  let time = timestamp as Time;
  if (typeof timestamp === 'number' || timestamp instanceof Date) {
    const seconds = Math.floor(Number(timestamp) / 1000);
    time = {
      seconds,
      nanoseconds: Math.min(Math.round((Number(timestamp) - seconds * 1000) * 1e6), 1e9 - 1),
    };
  }
  const inRange = (value: number, max: number): boolean =>
    Number.isInteger(value) && value >= 0 && value <= max;
  if (inRange(time?.seconds, MAX_SECONDS) && inRange(time.nanoseconds, 1e9 - 1)) return time;
  throw badParameter(
    'timestamp',
    'milliseconds, a Date or { seconds, nanoseconds } between 1970 and 2106',
    timestamp,
  );
}
