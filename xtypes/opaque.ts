/** Types known by name alone, whose samples pass through as bytes. */
import { HEADER_SIZE } from './codec/encapsulation.js';
import { DecodeError, EncodeError, JsonError, TypeDefinitionError } from './errors.js';
import type { SampleCodec, Serializer } from './sample-codec.js';
import { withCodec } from './support.js';
import type { TypeSupport } from './type-support.js';
import { mismatch, publicError, type SampleErrorClass, truncated } from './values/fault.js';

const OPAQUE = Symbol.for('starling-dds.opaque');
const HEX = /^[0-9a-f]*$/i;

/** Whether `opaqueType` made it, so that its samples are undecoded payloads. */
export function isOpaque(support: TypeSupport<unknown, never>): boolean {
  return OPAQUE in support;
}

/**
 * A type whose samples are serialized payloads, encapsulation header included. It matches by name, and all
 * its samples are one instance; `keyed` must agree with the other side's type. Its JSON form is hex.
 */
export function opaqueType(
  name: string,
  { keyed = false }: { keyed?: boolean } = {},
): TypeSupport<Uint8Array> {
  function payload(value: unknown, error: SampleErrorClass = EncodeError): Uint8Array {
    if (value instanceof Uint8Array && value.length >= HEADER_SIZE) return value;
    const fault =
      value instanceof Uint8Array ? truncated(HEADER_SIZE, value.length) : mismatch('a Uint8Array', value);
    throw publicError(fault, error, name);
  }

  function unknowable(what: string): never {
    throw new TypeDefinitionError(`${name} is known by name only, so it has no ${what}`);
  }

  const serializer: Serializer<Uint8Array> = {
    maxSize: (value) => payload(value).length + 3,
    write(value, bytes, _view, offset) {
      const padding = -payload(value).length & 3;
      let end = offset + value.length;
      bytes.set(value, offset);
      if (padding > 0) bytes[offset + 3] = (value[3] & ~3) | Math.min(3, (value[3] & 3) + padding);
      while ((end - offset) & 3) bytes[end++] = 0;
      return end;
    },
  };
  const copy = (value: unknown, error?: SampleErrorClass): Uint8Array =>
    new Uint8Array(payload(value, error));
  const read = (bytes: Buffer, _view: DataView, offset: number, end: number): Uint8Array =>
    copy(bytes.subarray(offset, end), DecodeError);
  const empty = (): Uint8Array => Uint8Array.of(0, 1, 0, 0);
  const codec: SampleCodec<Uint8Array> = {
    encodings: ['xcdr1', 'xcdr2'],
    serializer: () => serializer,
    keySerializer: () => serializer,
    read,
    readKey: read,
    instanceKey: () => 0,
    keyValue: copy,
    keyHashes: () => [],
  };
  const support: TypeSupport<Uint8Array> = {
    name,
    type: { kind: 'struct', name, extensibility: 'final', members: [] },
    hasKey: keyed,
    get typeIds() {
      return unknowable('type identifiers');
    },
    encode: (value) => copy(value),
    decode: (bytes) => copy(bytes, DecodeError),
    keyHash: () => unknowable('key hash'),
    toJson: (value) => Buffer.from(payload(value)).toString('hex'),
    fromJson(json) {
      if (typeof json === 'string' && json.length % 2 === 0 && HEX.test(json))
        return copy(Buffer.from(json, 'hex'), JsonError);
      throw publicError(mismatch('a string of bytes in hex', json), JsonError, name);
    },
    create: (partial) => (partial === undefined ? empty() : copy(partial)),
    isAssignableFrom: (other) => other.name === name,
  };
  // Not enumerable, so that printing or copying the support does not throw.
  Object.defineProperties(support, { [OPAQUE]: { value: true }, typeIds: { enumerable: false } });
  return withCodec(support, () => codec);
}
