import type { Guid, Locator } from '../contract.js';
import { toHex, viewOf } from './identifiers.js';
import { formatAddress } from './ip-address.js';
import { isUnknownAndRequired, PID } from './parameter-ids.js';
import { toNanoseconds } from './time.js';

/** Discovery data that cannot be used. */
export class MalformedError extends Error {
  override name = 'MalformedError';
}

const text = new TextDecoder();
const MAX_LOCATORS = 32;

/** Reads the XCDR1 value of one parameter. */
export class ValueReader {
  private at = 0;
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly littleEndian: boolean,
  ) {
    this.view = viewOf(bytes);
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  private take(size: number, alignment = size): number {
    const start = Math.ceil(this.at / alignment) * alignment;
    if (start + size > this.bytes.length) throw new MalformedError('a parameter is shorter than its value');
    this.at = start + size;
    return start;
  }

  uint8(): number {
    return this.bytes[this.take(1)];
  }

  boolean(): boolean {
    return this.uint8() !== 0;
  }

  int16(): number {
    return this.view.getInt16(this.take(2), this.littleEndian);
  }

  int32(): number {
    return this.view.getInt32(this.take(4), this.littleEndian);
  }

  uint32(): number {
    return this.int32() >>> 0;
  }

  /** A copy, so that it does not keep its datagram alive. */
  raw(length: number): Uint8Array {
    const start = this.take(length, 1);
    return new Uint8Array(this.bytes.subarray(start, start + length));
  }

  octets(): Uint8Array {
    return this.raw(this.uint32());
  }

  string(): string {
    const length = this.uint32();
    const start = this.take(length, 1);
    const bytes = this.bytes.subarray(start, start + length);
    const end = bytes.indexOf(0);
    return text.decode(end < 0 ? bytes : bytes.subarray(0, end));
  }

  sequence<T>(element: () => T): T[] {
    const values: T[] = [];
    for (let count = this.uint32(); count > 0; count--) values.push(element());
    return values;
  }

  kind<T>(kinds: readonly T[], policy: string): T {
    const value = this.uint32();
    if (value >= kinds.length) throw new MalformedError(`${value} is not a kind of ${policy}`);
    return kinds[value];
  }

  /** In milliseconds. Older OpenDDS sends nanoseconds in place of the fraction. */
  duration(inNanoseconds = false): number {
    const seconds = this.int32();
    const fraction = this.uint32();
    if (seconds === 0x7fffffff || seconds < 0) return Infinity;
    const nanoseconds = inNanoseconds && fraction < 1e9 ? fraction : toNanoseconds(fraction);
    return seconds * 1000 + nanoseconds / 1e6;
  }

  guid(): Guid {
    return toHex(this.raw(16));
  }

  locator(): Locator {
    const kind = this.int32();
    const port = this.uint32();
    const bytes = this.raw(16);
    if ((kind !== 1 && kind !== 2) || port > 0xffff) return { kind: 'other', address: toHex(bytes), port };
    return {
      kind: kind === 1 ? 'udp4' : 'udp6',
      address: formatAddress(bytes, kind === 1 ? 'ipv4' : 'ipv6'),
      port,
    };
  }

  properties(): { name: string; value: string }[] {
    return this.sequence(() => ({ name: this.string(), value: this.string() }));
  }
}

/** Calls `visit` with where each value lies. Returns the end of the list, or -1 if it overruns `end`. */
export function walkParameters(
  view: DataView,
  start: number,
  end: number,
  littleEndian: boolean,
  visit: (id: number, start: number, end: number) => void,
): number {
  let at = start;
  while (at + 4 <= end) {
    const id = view.getUint16(at, littleEndian);
    if (id === PID.sentinel) return at + 4;
    const next = at + 4 + view.getUint16(at + 2, littleEndian);
    if (next > end) break;
    if (id !== PID.pad) visit(id, at + 4, next);
    at = next;
  }
  return -1;
}

/** A PL_CDR payload, by parameter id. */
export class ParameterList {
  readonly littleEndian: boolean;
  private readonly values = new Map<number, Uint8Array[]>();

  constructor(payload: Uint8Array) {
    if (payload.length < 4 || payload[0] !== 0 || (payload[1] & 0xfe) !== 2) {
      throw new MalformedError('it is not a parameter list');
    }
    this.littleEndian = payload[1] === 3;
    const end = walkParameters(viewOf(payload), 4, payload.length, this.littleEndian, (id, from, to) => {
      if (isUnknownAndRequired(id)) {
        throw new MalformedError(`parameter 0x${id.toString(16)} must be understood, and is unknown`);
      }
      const values = this.values.get(id) ?? [];
      if (values.length < MAX_LOCATORS) values.push(payload.subarray(from, to));
      this.values.set(id, values);
    });
    if (end < 0) throw new MalformedError('its parameter list has no end');
  }

  get(id: number): ValueReader | undefined {
    const value = this.values.get(id)?.[0];
    return value && new ValueReader(value, this.littleEndian);
  }

  require(id: number, name: string): ValueReader {
    const value = this.get(id);
    if (!value) throw new MalformedError(`it has no ${name}`);
    return value;
  }

  /** For what only informs: a value that cannot be read must not cost the announcement. */
  attempt<T>(id: number, read: (value: ValueReader) => T): T | undefined {
    const value = this.get(id);
    try {
      return value && read(value);
    } catch (error) {
      if (error instanceof MalformedError) return undefined;
      throw error;
    }
  }

  locators(id: number): Locator[] {
    return (this.values.get(id) ?? []).map((value) => new ValueReader(value, this.littleEndian).locator());
  }
}
