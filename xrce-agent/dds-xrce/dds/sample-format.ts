/** An XRCE sample is bare XCDR1; in DDS it has an encapsulation header, and may be in another encoding. */
import type { TypeSupport } from '../../../xtypes/index.js';
import { plainLayout } from './plain-layout.js';

const HEADER_SIZE = 4;
const CDR_LE = 1;

export function encapsulate(body: Uint8Array, littleEndian: boolean): Buffer {
  const payload = Buffer.allocUnsafe(HEADER_SIZE + body.length);
  payload.writeUInt16BE(Number(littleEndian), 0);
  payload.writeUInt16BE(0, 2);
  payload.set(body, HEADER_SIZE);
  return payload;
}

/** Without the header, and without the padding that the header counts. */
export function bodyOf(payload: Uint8Array): Uint8Array {
  return payload.subarray(HEADER_SIZE, payload.length - (payload[3] & 3));
}

/** Whether a client can read the body as it is. */
export function isPlain(payload: Uint8Array): boolean {
  return payload[0] === 0 && payload[1] === CDR_LE;
}

export function describeEncoding(payload: Uint8Array): string {
  const names = ['XCDR1', 'mutable XCDR1', 'XML', 'XCDR2', 'appendable XCDR2', 'mutable XCDR2'];
  const name = payload[0] === 0 ? names.at(payload[1] >> 1) : undefined;
  return name ? `${payload[1] & 1 ? 'little' : 'big'}-endian ${name}` : 'in an unknown encoding';
}

export function decodeBare<T>(type: TypeSupport<T, never>, body: Uint8Array): T {
  return plainLayout(type as TypeSupport).decode(encapsulate(body, true)) as T;
}

export function encodeBare<Input>(type: TypeSupport<unknown, Input>, value: Input): Uint8Array {
  return bodyOf(plainLayout(type as TypeSupport).encode(value, { encoding: 'xcdr1' }));
}
