/**
 * Key-only payloads as Cyclone DDS 0.10 has them in XCDR2: under the type's usual encapsulation id, but laid
 * out as if every type were final, with no DHEADER or member header.
 */
import { memoize } from '../memoize.js';
import type { DynamicType } from '../model.js';
import { CompiledCodec, DEFAULT_SETTINGS, nameOf } from './compiled-codec.js';
import { encapsulationId, HEADER_SIZE } from './encapsulation.js';
import { keyHolder } from './key-holder.js';

const FIRST_XCDR2_ID = 6;

const codecsOf = memoize((type: DynamicType) => ({
  flat: new CompiledCodec(keyHolder(type, 'by-id'), nameOf(type), DEFAULT_SETTINGS),
  standard: new CompiledCodec(keyHolder(type, 'payload'), nameOf(type), DEFAULT_SETTINGS),
}));

/** The flat form of a standard key-only payload, or undefined if that is the same. */
export function flattenKey(type: DynamicType, payload: Uint8Array): Uint8Array | undefined {
  if (payload[1] < FIRST_XCDR2_ID) return undefined;
  const { flat, standard } = codecsOf(type);
  const flattened = flat.encode(standard.decode(payload), { encoding: 'xcdr2' });
  flattened[1] = encapsulationId(type, 'xcdr2', true);
  return Buffer.compare(flattened, payload) === 0 ? undefined : flattened;
}

/** The standard form of a flat key-only payload. Throws a `DecodeError`. */
export function unflattenKey(type: DynamicType, payload: Uint8Array): Uint8Array {
  if (payload.length < HEADER_SIZE || payload[1] < FIRST_XCDR2_ID) return payload;
  const { flat, standard } = codecsOf(type);
  const asFinal = new Uint8Array(payload);
  asFinal[1] = FIRST_XCDR2_ID + (payload[1] & 1);
  return standard.encode(flat.decode(asFinal), { encoding: 'xcdr2' });
}
