import { byteLimit, duration, entriesOf, refuseName } from '../qos/values.js';

/** The bounds on fetching types from peers. */
export interface TypeLookupOptions {
  /** How long a peer has to send a type before its endpoint is matched by name; 5000 ms by default. */
  timeout?: number;
  /** The bytes of peers' TypeObjects that are kept; 8 MiB by default. The oldest are fetched anew. */
  maxRemoteBytes?: number;
}

export function checkTypeLookupOptions(given: unknown): TypeLookupOptions {
  const options: TypeLookupOptions = {};
  for (const [name, value] of entriesOf(given, 'typeLookup')) {
    if (name === 'timeout') options.timeout = duration(value, 'typeLookup.timeout');
    else if (name === 'maxRemoteBytes')
      options.maxRemoteBytes = byteLimit(value, 'typeLookup.maxRemoteBytes');
    else refuseName(name, 'typeLookup', ['timeout', 'maxRemoteBytes']);
  }
  return options;
}
