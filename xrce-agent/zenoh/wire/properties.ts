import { encodeNat } from './encode.js';
import type { Property } from './messages.js';
import { WireReader } from './primitives.js';

/** Even ids are the draft's. Odd ones are a vendor's, here ours; docs/zenoh.md gives their values. */
export const PropertyId = {
  conduits: 2,
  sequenceBits: 4,
  reliability: 6,
  durability: 8,
  commitMode: 10,
  authentication: 12,
  // Of Open and Accept.
  mtu: 97,
  resumable: 99,
  // Of resources, selections, publishers and subscribers.
  typeName: 101,
  keyed: 103,
  idl: 105,
  qos: 107,
  topic: 109,
} as const;

export const DEFAULT_SEQUENCE_BITS = 14;
export const MIN_SEQUENCE_BITS = 4;
export const MAX_SEQUENCE_BITS = 56;
export const MIN_MTU = 20;
/** What Ethernet leaves to UDP. */
export const DEFAULT_MTU = 1472;
export const MAX_MTU = 65_507;

export function findProperty(properties: readonly Property[], id: number): Uint8Array | undefined {
  return properties.find((property) => property.id === id)?.value;
}

/** A number is a prefix of its value. Throws a WireError if there is none. */
export function numberProperty(properties: readonly Property[], id: number): number | undefined {
  const value = findProperty(properties, id);
  return value && new WireReader(value).number();
}

export function textProperty(properties: readonly Property[], id: number): string | undefined {
  const value = findProperty(properties, id);
  return value && Buffer.from(value).toString();
}

/** A list of those that have a value. */
export function propertyList(
  values: Partial<Record<keyof typeof PropertyId, number | string | Uint8Array>>,
): Property[] {
  return Object.entries(values).flatMap(([name, given]) => {
    if (given === undefined) return [];
    const value =
      typeof given === 'number' ? encodeNat(given) : typeof given === 'string' ? Buffer.from(given) : given;
    return [{ id: PropertyId[name as keyof typeof PropertyId], value }];
  });
}
