/** The records of format 1, which docs/durability.md describes. A change here needs a new format number. */
import { decodePolicies, defaultPolicies, encodePolicies, type Guid } from '../../../rtps/index.js';
import {
  byId,
  isDescribable,
  resolve,
  TypeAssembler,
  typeObjectsOf,
  typeSupport,
  type TypeId,
  type TypeSupport,
} from '../../../xtypes/index.js';
import { messageOf } from '../../core/errors.js';
import type { Change, Offer } from '../offer.js';
import { Damage } from './store-error.js';

const hex = (id: number): string => id.toString(16).padStart(16, '0');
export const offerKey = (id: number): string => `offer/${hex(id)}`;
export const changeKey = (id: number): string => `change/${hex(id)}`;
export const writerKey = (guid: Guid): string => `writer/${guid}`;

/** What a store holds. Changes are in order of arrival. */
export interface Contents {
  offers: Map<number, Offer>;
  changes: { id: number; offer: number; change: Change }[];
  /** The last sequence number that was taken from each writer. */
  writers: Map<Guid, number>;
}

interface OfferRecord {
  topicName: string;
  typeName: string;
  keyed: boolean;
  policies: string;
  /** The topic's type comes first. */
  typeObjects?: { id: TypeId; bytes: string }[];
}

const base64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

export function encodeOffer({ topicName, typeName, keyed, qos, type }: Offer): Buffer {
  const model = type && resolve(type.type);
  const objects = model && isDescribable(model) ? typeObjectsOf(model, 'complete') : undefined;
  const record: OfferRecord = {
    topicName,
    typeName,
    keyed,
    policies: base64(encodePolicies(qos)),
    typeObjects: objects?.map(({ id, bytes }) => ({ id, bytes: base64(bytes) })),
  };
  return Buffer.from(JSON.stringify(record));
}

function decodeOffer(bytes: Buffer): Offer {
  const { topicName, typeName, keyed, policies, typeObjects } = JSON.parse(bytes.toString()) as OfferRecord;
  if (typeof topicName !== 'string' || typeof typeName !== 'string' || typeof keyed !== 'boolean')
    throw new Error('it names no topic');
  const qos = {
    ...defaultPolicies('writer'),
    ...decodePolicies(Buffer.from(policies, 'base64')),
    autodispose: false,
  };
  return { topicName, typeName, keyed, qos, type: typeObjects && decodeType(typeObjects, typeName) };
}

function decodeType(records: NonNullable<OfferRecord['typeObjects']>, name: string): TypeSupport {
  const objects = records.map(({ id, bytes }) => ({ id, bytes: Buffer.from(bytes, 'base64') }));
  const type = new TypeAssembler(objects[0].id).add(byId(objects));
  if (!type) throw new Error('a part of its type is missing');
  return typeSupport(type, { name });
}

const At = {
  offer: 0,
  writer: 8,
  sequenceNumber: 24,
  seconds: 32,
  nanoseconds: 36,
  flags: 40,
  keyHash: 44,
  payload: 60,
};
const DISPOSAL = 1;
const HAS_KEY_HASH = 2;

export function encodeChange(offer: number, change: Change): Buffer {
  const { origin, time, disposal, keyHash, payload } = change;
  const bytes = Buffer.allocUnsafe(At.payload + (payload?.length ?? 0)).fill(0, 0, At.payload);
  bytes.writeBigUInt64BE(BigInt(offer), At.offer);
  bytes.write(origin.writerGuid, At.writer, 'hex');
  bytes.writeBigInt64BE(BigInt(origin.sequenceNumber), At.sequenceNumber);
  bytes.writeUInt32BE(time.seconds, At.seconds);
  bytes.writeUInt32BE(time.nanoseconds, At.nanoseconds);
  bytes.writeUInt32BE((disposal ? DISPOSAL : 0) | (keyHash ? HAS_KEY_HASH : 0), At.flags);
  if (keyHash) bytes.set(keyHash, At.keyHash);
  if (payload) bytes.set(payload, At.payload);
  return bytes;
}

function decodeChange(bytes: Buffer): Change {
  const flags = bytes.readUInt32BE(At.flags);
  const disposal = (flags & DISPOSAL) !== 0;
  const bare = disposal && bytes.length === At.payload;
  if (!bare && bytes.length < At.payload + 4) throw new Error('it is too short');
  return {
    origin: {
      writerGuid: bytes.toString('hex', At.writer, At.sequenceNumber),
      sequenceNumber: Number(bytes.readBigInt64BE(At.sequenceNumber)),
    },
    time: { seconds: bytes.readUInt32BE(At.seconds), nanoseconds: bytes.readUInt32BE(At.nanoseconds) },
    disposal,
    keyHash: flags & HAS_KEY_HASH ? Uint8Array.from(bytes.subarray(At.keyHash, At.payload)) : undefined,
    payload: bare ? undefined : bytes.subarray(At.payload),
  };
}

export function encodeNumber(value: number): Buffer {
  return Buffer.from(String(value));
}

function decodeNumber(bytes: Buffer): number {
  if (!/^\d{1,16}$/.test(bytes.toString('latin1'))) throw new Error('it is no number');
  return Number(bytes.toString());
}

/** Takes the records in order of key. Throws a `Damage` that names the first bad one. */
export function decodeRecords(records: Iterable<[key: string, value: Buffer]>): Contents {
  const contents: Contents = { offers: new Map(), changes: [], writers: new Map() };
  for (const [key, value] of records) {
    const [, kind, name] = /^(\w+)\/([0-9a-f]+)$/.exec(key) ?? [];
    const id = parseInt(name, 16);
    try {
      if (kind === 'offer') contents.offers.set(id, decodeOffer(value));
      else if (kind === 'writer') contents.writers.set(name, decodeNumber(value));
      else if (kind !== 'change') throw new Error('its kind is unknown');
      else
        contents.changes.push({
          id,
          offer: Number(value.readBigUInt64BE(At.offer)),
          change: decodeChange(value),
        });
    } catch (error) {
      throw new Damage(`the record ${JSON.stringify(key)} cannot be read: ${messageOf(error)}`);
    }
  }
  const orphan = contents.changes.find(({ offer }) => !contents.offers.has(offer));
  if (orphan) throw new Damage(`the record ${JSON.stringify(changeKey(orphan.id))} belongs to no topic`);
  return contents;
}
