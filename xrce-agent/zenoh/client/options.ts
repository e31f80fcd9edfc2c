import { encodePolicies, type Clock, type EndpointPolicies, type WaitOptions } from '../../../dcps/index.js';
import { printIdl } from '../../../idl-compiler/index.js';
import { isOpaque, type TypeSupport } from '../../../xtypes/index.js';
import { checkInteger } from '../session/check-integer.js';
import { subscriptionModes, type Property, type Schedule, type SubscriptionMode } from '../wire/messages.js';
import { propertyList } from '../wire/properties.js';

/** The broker refused something, or the client is closed. */
export class ZenohError extends Error {
  override name = 'ZenohError';

  constructor(
    message: string,
    /** The reason of the Close or the status of the Result. */
    readonly code?: number,
  ) {
    super(message);
  }
}

/** Settings of a client. `timeout` limits the first Open; 10,000 ms by default. */
export interface ZenohClientOptions extends WaitOptions {
  /** How long the broker keeps the session without hearing from it; 10,000 ms by default, or `Infinity`. */
  lease?: number;
  /** From 4 to 56; 14 by default. */
  sequenceBits?: number;
  /** The longest batch either way, from 20; 1472 by default. */
  mtu?: number;
  /** How many conduits are used; 1 by default. */
  conduits?: number;
  /** The broker's secret, if it has one. */
  authentication?: string | Uint8Array;
  /** The longest sample, in either direction; 4 MiB by default. */
  maxSampleSize?: number;
  /** Bytes of writes that may wait for the broker before `write` rejects; 64 MiB by default. */
  maxWaitingBytes?: number;
  /** Told of what was dropped and of a listener that threw. By default it goes to standard error. */
  warn?: (message: string) => void;
  /** @internal */
  clock?: Clock;
}

/** What a publisher or subscriber says of its resource. `timeout` limits the wait for the Result; 10,000 ms by default. */
export interface ZenohResourceOptions extends WaitOptions {
  /** True by default. */
  reliable?: boolean;
  conduit?: number;
  /** The DDS type, which is sent as IDL. Payloads are then `type.encode(value)`. */
  type?: TypeSupport<unknown, never>;
  /** The name of a type that the broker or the domain knows, in place of `type`. */
  typeName?: string;
  /** Whether the type of that name has a key. */
  keyed?: boolean;
  /** The DDS topic, if it is more than the last name of the path. */
  topic?: string;
  /** Further policies of the DDS writer. */
  qos?: Partial<EndpointPolicies>;
  /** Properties of your own, which others find under `/property`. */
  properties?: Property[];
}

/** Settings of a subscriber. The times of the periodic modes are milliseconds. */
export interface ZenohSubscribeOptions extends ZenohResourceOptions {
  /** `push` by default. */
  mode?: SubscriptionMode;
  /** When the first interval begins, counted from the declaration, or as Unix time; 0 by default. */
  origin?: number;
  period?: number;
  duration?: number;
}

export function declaredProperties({
  reliable,
  type,
  typeName,
  keyed,
  topic,
  qos,
  properties = [],
}: ZenohResourceOptions): Property[] {
  const idl = type && !isOpaque(type) ? printIdl(type.type) : undefined;
  const own = propertyList({
    reliability: reliable === false ? 0 : undefined,
    typeName: type?.name ?? typeName,
    keyed: idl === undefined && (type?.hasKey ?? keyed) ? 1 : undefined,
    idl,
    topic,
    qos: qos && encodePolicies(qos),
  });
  return [...own, ...properties];
}

export function scheduleOf({
  mode = 'push',
  origin = 0,
  period,
  duration,
}: ZenohSubscribeOptions): Schedule | undefined {
  if (!subscriptionModes.includes(mode))
    throw new RangeError(`mode is ${mode}; it must be one of ${subscriptionModes.join(', ')}`);
  if (mode === 'push' || mode === 'pull') return undefined;
  const checked = checkInteger('period', period, 2);
  return {
    origin: checkInteger('origin', origin, 0),
    period: checked,
    duration: checkInteger('duration', duration, 1, checked - 1),
  };
}
