import type { Guid, GuidPrefix } from '../contract.js';

/** The four bytes of an entity id, read big-endian as a signed integer. */
export type EntityId = number;

export const ENTITY_UNKNOWN = 0;
export const ENTITY_PARTICIPANT = 0x000001c1;
export const SPDP_WRITER = 0x000100c2;
export const SPDP_READER = 0x000100c7;

/** RTPS 2.5 §9.3.1.2. */
export const entityKinds = {
  writer: { keyed: 0x02, keyless: 0x03, group: 0x08 },
  reader: { keyed: 0x07, keyless: 0x04, group: 0x09 },
} as const;

export function guidOf(prefix: GuidPrefix, entity: EntityId): Guid {
  return prefix + (entity >>> 0).toString(16).padStart(8, '0');
}

export function prefixOf(guid: Guid): GuidPrefix {
  return guid.slice(0, 24);
}

export function entityOf(guid: Guid): EntityId {
  return Number.parseInt(guid.slice(24), 16) | 0;
}

export function isKeyed(guid: Guid): boolean {
  const kind = entityOf(guid) & 0x3f;
  return kind === entityKinds.writer.keyed || kind === entityKinds.reader.keyed;
}

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
