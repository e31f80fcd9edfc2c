import { readFileSync } from 'node:fs';
import { parseIdl } from '../../idl-compiler/index.js';
import { codecOf, type Encoding, type TypeSupport } from '../index.js';

export const formats = (['xcdr1', 'xcdr2'] as const).flatMap((encoding) =>
  (['le', 'be'] as const).map((endian) => ({ encoding, endian })),
);

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
export const unhex = (text: string) => Buffer.from(text.replace(/\s/g, ''), 'hex');
export const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The type `T` of some IDL. */
export const typeIn = (idl: string, name = 'T') => parseIdl(idl).get(name);

export const vectorText = (name: string) =>
  readFileSync(new URL(`../../xtypes/fixtures/vectors/${name}`, import.meta.url), 'utf8');
const libraries = new Map();

export function vectorType(idl: string, name: string): TypeSupport {
  if (!libraries.has(idl)) libraries.set(idl, parseIdl(vectorText(idl)));
  return libraries.get(idl).get(name);
}

export const vectorLines = (name: string) =>
  vectorText(name)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** Serializes as a writer does: into used memory of exactly the size asked for, away from its start. */
export function writeInPlace(
  support: TypeSupport,
  value,
  encoding: Encoding,
  part: 'serializer' | 'keySerializer' = 'serializer',
) {
  const serializer = codecOf(support)[part](encoding);
  const bytes = Buffer.alloc(4 + serializer.maxSize(value), 0xaa);
  const end = serializer.write(value, bytes, viewOf(bytes), 4);
  if (end > bytes.length) throw new Error(`Wrote ${end} bytes into ${bytes.length}`);
  return bytes.subarray(4, end);
}

/** Deserializes as a reader does, from the middle of a datagram. */
export function readInPlace(support: TypeSupport, payload: Uint8Array, part: 'read' | 'readKey' = 'read') {
  const bytes = Buffer.concat([Buffer.alloc(3, 0xaa), payload, Buffer.alloc(16, 0xaa)]);
  return codecOf(support)[part](bytes, viewOf(bytes), 3, 3 + payload.length, true);
}
