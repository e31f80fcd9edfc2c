export const Submessage = {
  CREATE_CLIENT: 0x00,
  CREATE: 0x01,
  GET_INFO: 0x02,
  DELETE: 0x03,
  STATUS_AGENT: 0x04,
  STATUS: 0x05,
  INFO: 0x06,
  WRITE_DATA: 0x07,
  READ_DATA: 0x08,
  DATA: 0x09,
  ACKNACK: 0x0a,
  HEARTBEAT: 0x0b,
  RESET: 0x0c,
  FRAGMENT: 0x0d,
  TIMESTAMP: 0x0e,
  TIMESTAMP_REPLY: 0x0f,
} as const;

export const Flag = {
  LITTLE_ENDIAN: 0x01,
  /** Of CREATE. */
  REUSE: 0x02,
  REPLACE: 0x04,
  /** Of FRAGMENT. */
  LAST: 0x02,
  /** Of WRITE_DATA and DATA; 0 is a bare sample. */
  FORMAT: 0x0e,
} as const;

export const Status = {
  OK: 0x00,
  OK_MATCHED: 0x01,
  ERR_DDS_ERROR: 0x80,
  ERR_MISMATCH: 0x81,
  ERR_ALREADY_EXISTS: 0x82,
  ERR_DENIED: 0x83,
  ERR_UNKNOWN_REFERENCE: 0x84,
  ERR_INVALID_DATA: 0x85,
  ERR_INCOMPATIBLE: 0x86,
  ERR_RESOURCES: 0x87,
} as const;

/** The low four bits of an object id. */
export const ObjectKind = {
  participant: 1,
  topic: 2,
  publisher: 3,
  subscriber: 4,
  writer: 5,
  reader: 6,
  requester: 7,
  replier: 8,
} as const;
export type ObjectKindName = keyof typeof ObjectKind;

export const Representation = { REFERENCE: 1, XML: 2, BINARY: 3 } as const;

export const OBJECT_KIND_AGENT = 0x0d;
export const AGENT_ID = 0xfffd;
export const CLIENT_ID = 0xfffe;

export const NO_STREAM = 0x00;
export const BEST_EFFORT_STREAM = 0x01;
/** This and every higher stream is reliable. */
export const RELIABLE_STREAM = 0x80;

/** A participant that asks for this domain leaves the choice to the agent. */
export const AGENT_DECIDES_DOMAIN = 255;
export const UNLIMITED_SAMPLES = 0xffff;

export function nameOf(table: Record<string, number>, value: number): string | undefined {
  return Object.keys(table).find((name) => table[name] === value);
}

export function hex(value: number, digits = 2): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

/** As in `writer 3`. */
export function objectName(objectId: number): string {
  return `${nameOf(ObjectKind, objectId & 0xf) ?? `object of kind ${objectId & 0xf},`} ${objectId >> 4}`;
}
