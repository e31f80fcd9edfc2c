/** What an Open asks for, and whether it is granted (draft §2.2). */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { Link } from '../../transports/index.js';
import { CloseReason, VERSION, type Open } from '../wire/messages.js';
import { WireError } from '../wire/primitives.js';
import {
  DEFAULT_SEQUENCE_BITS,
  findProperty,
  MAX_MTU,
  MAX_SEQUENCE_BITS,
  MIN_MTU,
  MIN_SEQUENCE_BITS,
  numberProperty,
  PropertyId,
} from '../wire/properties.js';
import type { ClientTraits } from './outbox.js';
import type { BrokerContext } from './settings.js';

export interface Terms extends ClientTraits {
  /** In milliseconds. */
  lease: number;
  sequenceBits: number;
  mtu: number;
  /** How many the client can receive on. */
  conduits: number;
}

export interface Rejection {
  reason: number;
  explanation: string;
}

const MAX_PID_LENGTH = 16;
/** In tenths of a second: 34,000 years. */
const MAX_LEASE = 2 ** 43;
/** zhe's Open always has these bytes as its authentication data, and nothing else tells it apart. */
const ZHE_AUTHENTICATION = Buffer.of(2, 3);
/** The batches that zhe's own transports can take. */
const ZHE_MTUS = new Map([
  ['udp', 1472],
  ['tcp', 100],
]);

function isAuthentic(
  { options: { authentication } }: BrokerContext,
  data: Uint8Array | undefined,
  pid: Uint8Array,
): boolean {
  if (authentication === undefined) return true;
  if (typeof authentication === 'function') return authentication(data, pid) === true;
  const digest = (secret: string | Uint8Array): Buffer => createHash('sha256').update(secret).digest();
  return data !== undefined && timingSafeEqual(digest(data), digest(authentication));
}

export function negotiate(open: Open, link: Link, context: BrokerContext): Terms | Rejection {
  const { version, pid, lease, properties } = open;
  const reject = (reason: number, explanation: string): Rejection => ({ reason, explanation });
  if (version !== VERSION) return reject(CloseReason.version, `its version is ${version}, not ${VERSION}`);
  const data = findProperty(properties, PropertyId.authentication);
  if (!isAuthentic(context, data, pid))
    return reject(CloseReason.authentication, `its authentication data is ${data ? 'wrong' : 'missing'}`);
  if (pid.length < 1 || pid.length > MAX_PID_LENGTH)
    return reject(CloseReason.parameter, `its id has ${pid.length} bytes, not 1 to ${MAX_PID_LENGTH}`);
  if (lease > MAX_LEASE)
    return reject(CloseReason.parameter, 'its lease is too long; 0 is a lease without end');
  try {
    const sequenceBits = numberProperty(properties, PropertyId.sequenceBits) ?? DEFAULT_SEQUENCE_BITS;
    if (sequenceBits < MIN_SEQUENCE_BITS || sequenceBits > MAX_SEQUENCE_BITS) {
      return reject(
        CloseReason.sequenceSize,
        `its sequence numbers have ${sequenceBits} bits, not ${MIN_SEQUENCE_BITS} to ${MAX_SEQUENCE_BITS}`,
      );
    }
    const resumable = findProperty(properties, PropertyId.resumable) !== undefined;
    const zhe = !resumable && data !== undefined && ZHE_AUTHENTICATION.equals(data);
    const usual = Math.min(
      context.limits.mtu,
      zhe ? (ZHE_MTUS.get(link.id.slice(0, 3)) ?? MIN_MTU) : MAX_MTU,
    );
    const mtu = Math.min(numberProperty(properties, PropertyId.mtu) ?? usual, MAX_MTU);
    if (mtu < MIN_MTU) return reject(CloseReason.parameter, `its MTU is ${mtu}, below ${MIN_MTU}`);
    const conduits = Math.max(1, numberProperty(properties, PropertyId.conduits) ?? 1);
    return {
      lease: lease === 0 ? Infinity : Number(lease) * 100,
      sequenceBits,
      mtu,
      conduits,
      zhe,
      resumable,
    };
  } catch (error) {
    if (!(error instanceof WireError)) throw error;
    return reject(CloseReason.parameter, 'one of its properties is no number');
  }
}
