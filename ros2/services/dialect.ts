/**
 * ROS 2's middlewares tie a reply to its request in two ways under the same topic and type names.
 * rmw_fastrtps uses the related sample identity of the inline QoS. rmw_cyclonedds puts a client id and a
 * sequence number before the body.
 */
import type { EndpointData } from '../../dcps/index.js';
import { CdrReader, type TypeSupport } from '../../xtypes/index.js';
import { completerOf } from '../interfaces/complete.js';
import { parseUserData } from '../user-data.js';

export type Dialect = 'fastdds' | 'cyclone';

export interface RequestHeader {
  client: bigint;
  sequence: bigint;
}

const CYCLONE_VENDOR = 0x0110;
const ENCAPSULATION = 4;
/** A multiple of 8, so the body is aligned alike with and without it. */
const HEADER = 16;

/** The id that the reader and the writer of one Cyclone-dialect client or service share. */
function pairId(endpoint: EndpointData): string | undefined {
  const pairs = parseUserData(endpoint.qos.userData);
  return pairs.get('clientid') ?? pairs.get('serviceid');
}

export function dialectOf(endpoint: EndpointData): Dialect {
  return pairId(endpoint) !== undefined || endpoint.participant.vendorId === CYCLONE_VENDOR
    ? 'cyclone'
    : 'fastdds';
}

/** Whether the two may be the ends of one client or service. Without ids, the participant is all that tells. */
export function arePaired(a: EndpointData, b: EndpointData): boolean {
  return a.participant.prefix === b.participant.prefix && pairId(a) === pairId(b);
}

let pairs = 0;

/** The participant's prefix and a counter, in dotted hex. */
export function newPairId(participantGuid: string): string {
  return (participantGuid.slice(0, 24) + (++pairs).toString(16).padStart(8, '0')).replace(/..(?!$)/g, '$&.');
}

/** The payload in the Fast DDS dialect. Throws if the message does not fit its type. */
export function encodeBody(type: TypeSupport, message: unknown): Uint8Array {
  return type.encode(completerOf(type)(message), { encoding: 'xcdr1' });
}

export function addHeader(body: Uint8Array, { client, sequence }: RequestHeader): Uint8Array {
  const payload = Buffer.allocUnsafe(body.length + HEADER);
  payload.set(body.subarray(0, ENCAPSULATION));
  payload.writeBigUInt64LE(client, ENCAPSULATION);
  payload.writeBigInt64LE(sequence, ENCAPSULATION + 8);
  payload.set(body.subarray(ENCAPSULATION), ENCAPSULATION + HEADER);
  return payload;
}

/** Throws a `DecodeError` if the payload is too short. */
export function readHeader(payload: Uint8Array): RequestHeader {
  const reader = new CdrReader(payload, {
    littleEndian: (payload[1] & 1) === 1,
    offset: Math.min(ENCAPSULATION, payload.length),
  });
  return { client: reader.u64(), sequence: reader.i64() };
}

export function decodeBody(type: TypeSupport, payload: Uint8Array, dialect: Dialect): unknown {
  if (dialect === 'fastdds') return type.decode(payload);
  return type.decode(
    Buffer.concat([payload.subarray(0, ENCAPSULATION), payload.subarray(ENCAPSULATION + HEADER)]),
  );
}
