import { withGivenLimits } from '../given-limits.js';

/** The bounds of a gateway. All but the first are for each page. */
export interface GatewayLimits {
  /** Further pages are refused with status 503. */
  maxPages: number;
  /** A larger message closes the connection with code 1009. */
  maxMessageBytes: number;
  /** A longer batch is refused whole. */
  maxBatch: number;
  /** With this many messages unanswered, the connection is not read. */
  maxUnanswered: number;
  /** The results that would take one response past this become errors. */
  maxResponseBytes: number;
  /** Subscriptions, writers, readers and running `get` calls. */
  maxEntities: number;
  /** With this much unsent, only the latest value of each instance is kept. */
  maxBufferedBytes: number;
  /** With this much in those latest values, the instance that has waited longest is dropped. */
  maxPendingBytes: number;
  /** A page that gives no sign of life for this many milliseconds is disconnected. */
  pageTimeout: number;
}

const defaultLimits: Readonly<GatewayLimits> = {
  maxPages: 64,
  maxMessageBytes: 1 << 20,
  maxBatch: 1000,
  maxUnanswered: 32,
  maxResponseBytes: 32 << 20,
  maxEntities: 256,
  maxBufferedBytes: 256 << 10,
  maxPendingBytes: 16 << 20,
  pageTimeout: 60_000,
};

export function resolveLimits(given: Partial<GatewayLimits> = {}): GatewayLimits {
  return withGivenLimits(defaultLimits, given, (name, value) => {
    if (!(value >= 1 && value < 2 ** 31)) throw new RangeError(`${name} must be from 1 to ${2 ** 31 - 1}`);
  });
}
