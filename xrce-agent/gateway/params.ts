/** Checks the parameters of a call, given by name or by position (JSON-RPC 2.0 §4.2). */
import type { GroupQos, ReaderOptions, WriterOptions } from '../../dcps/index.js';
import { ErrorCode, GatewayError, type Qos } from './browser/protocol.js';
import { isRecord } from './json-rpc.js';

export type Check<T> = (value: unknown, name: string) => T;
export type Signature = Record<string, Check<unknown>>;
export type Params<S extends Signature> = { [Name in keyof S]: ReturnType<S[Name]> };
export type PageQos = WriterOptions & ReaderOptions & GroupQos;

const MAX_TEXT = 8192;

/** The other policies size the gateway's memory or choose its sockets, which is not for a page to do. */
const POLICIES: readonly string[] = [
  'reliability',
  'durability',
  'history',
  'ownership',
  'ownershipStrength',
  'partition',
  'deadline',
  'lifespan',
  'timeBasedFilter',
  'latencyBudget',
  'liveliness',
  'destinationOrder',
  'dataRepresentation',
  'autodispose',
] satisfies (keyof Qos)[];

export function invalidParams(reason: string): GatewayError {
  return new GatewayError(ErrorCode.invalidParams, `Invalid params: ${reason}`);
}

function check<T>(expected: string, accepts: (value: unknown) => boolean): Check<T> {
  return (value, name) => {
    if (value === undefined) throw invalidParams(`"${name}" is missing`);
    if (!accepts(value)) throw invalidParams(`"${name}" must be ${expected}`);
    return value as T;
  };
}

export const anything = check<unknown>('given', () => true);
export const flag = check<boolean>('true or false', (value) => typeof value === 'boolean');
export const text = check<string>(
  `a string of at most ${MAX_TEXT} characters`,
  (value) => typeof value === 'string' && value.length <= MAX_TEXT,
);

export function whole(min: number, max = Number.MAX_SAFE_INTEGER): Check<number> {
  const within = (value: number): boolean => Number.isInteger(value) && value >= min && value <= max;
  return check(`a whole number from ${min} to ${max}`, (value) => within(value as number));
}

/** Null stands for a parameter that is left out, as positions need. */
export function optional<T>(inner: Check<T>): Check<T | undefined> {
  return (value, name) => (value === undefined || value === null ? undefined : inner(value, name));
}

const duration = (value: unknown): unknown => (value === 'Infinity' ? Infinity : value);

/** The values are left to DCPS, which explains what is wrong with them. */
export const qos: Check<PageQos> = (given, name) => {
  const entries = Object.entries(check<object>('an object', isRecord)(given, name));
  return Object.fromEntries(
    entries.map(([policy, value]: [string, unknown]) => {
      if (!POLICIES.includes(policy)) {
        throw invalidParams(`the policy ${JSON.stringify(policy)} is none of ${POLICIES.join(', ')}`);
      }
      if (policy === 'liveliness' && isRecord(value)) {
        return [policy, { ...value, leaseDuration: duration(value.leaseDuration) }];
      }
      return [policy, policy === 'partition' ? value : duration(value)];
    }),
  );
};

export function readParams<S extends Signature>(signature: S, given: object): Params<S> {
  const names = Object.keys(signature);
  const values = new Map<string, unknown>(
    Array.isArray(given)
      ? given.map((value, i) => [names[i] ?? `number ${i + 1}`, value])
      : Object.entries(given),
  );
  for (const name of values.keys()) {
    if (names.includes(name)) continue;
    throw invalidParams(
      `there is no parameter ${JSON.stringify(name)}; it takes ${names.join(', ') || 'none'}`,
    );
  }
  return Object.fromEntries(
    names.map((name) => [name, signature[name](values.get(name), name)]),
  ) as Params<S>;
}
