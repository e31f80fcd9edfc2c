/** Finds the instance of a serialized change. */
import { codecOf, type Encoding, type TypeSupport } from '../../xtypes/index.js';
import { serialize } from '../publication/write-path.js';
import type { Change } from './offer.js';

export interface Key {
  /** The standard key hash, or failing that the writer's. */
  hash: Uint8Array;
  /** The key as a disposal carries it. */
  serialized(encoding: Encoding): Buffer | undefined;
}

const NO_KEY: Key = { hash: new Uint8Array(16), serialized: () => Buffer.from([0, 1, 0, 0]) };

/** Undefined if neither the type nor a key hash tells. `keyOnly` is whether the payload is a key. */
export function keyOf(
  { payload, keyHash }: Pick<Change, 'payload' | 'keyHash'>,
  keyOnly: boolean,
  keyed: boolean,
  type: TypeSupport | undefined,
): Key | undefined {
  if (!keyed) return NO_KEY;
  const decoded = payload && type?.hasKey ? decodeKey(payload, keyOnly, type) : undefined;
  return decoded ?? (keyHash && { hash: keyHash, serialized: () => undefined });
}

function decodeKey(payload: Buffer, keyOnly: boolean, type: TypeSupport): Key | undefined {
  const view = new DataView(payload.buffer, payload.byteOffset, payload.length);
  try {
    const codec = codecOf(type);
    const value = keyOnly
      ? codec.readKey(payload, view, 0, payload.length)
      : codec.read(payload, view, 0, payload.length, true);
    return {
      hash: type.keyHash(value),
      serialized: (encoding) =>
        serialize(
          codec.keySerializer(codec.encodings.includes(encoding) ? encoding : codec.encodings[0]),
          value,
        ),
    };
  } catch {
    // It is kept all the same, for a reader whose type may fit.
    return undefined;
  }
}
