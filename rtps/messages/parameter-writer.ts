import type { Guid, Locator } from '../contract.js';
import { addressBytes } from './ip-address.js';
import { PID } from './parameter-ids.js';
import { toFraction } from './time.js';

/** Builds a PL_CDR_LE payload. */
export class ParameterWriter {
  private bytes = Buffer.alloc(512);
  private at = 0;

  /** `inNanoseconds` is for peers that read a duration's fraction that way. */
  constructor(private readonly inNanoseconds = false) {
    this.raw(Uint8Array.of(0, 3, 0, 0));
  }

  private take(size: number, alignment = size): number {
    const start = Math.ceil(this.at / alignment) * alignment;
    this.at = start + size;
    if (this.at > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * this.at);
    return start;
  }

  /** Adds the parameter whose value `write` writes. */
  add(id: number, write: (value: this) => void): this {
    const header = this.take(4);
    write(this);
    const length = this.take(0, 4) - header - 4;
    if (length > 0xfffc) {
      const name = Object.entries(PID).find(([, value]) => value === id)?.[0];
      throw new RangeError(`${name} takes ${length} bytes, and discovery can carry 65532`);
    }
    this.bytes.writeUInt16LE(id, header);
    this.bytes.writeUInt16LE(length, header + 2);
    return this;
  }

  addLocators(id: number, locators: readonly Locator[]): this {
    for (const { kind, port, address } of locators) {
      this.add(id, () =>
        this.int32(kind === 'udp4' ? 1 : 2)
          .int32(port)
          .raw(addressBytes(address)),
      );
    }
    return this;
  }

  addProperties(properties: readonly { name: string; value: string }[] = []): this {
    if (properties.length === 0) return this;
    return this.add(PID.propertyList, () =>
      this.sequence(properties, ({ name, value }) => this.string(name).string(value)),
    );
  }

  finish(): Buffer {
    this.add(PID.sentinel, () => undefined);
    return this.bytes.subarray(0, this.at);
  }

  booleans(...values: boolean[]): this {
    return this.raw(Uint8Array.from(values, Number));
  }

  int16(value: number): this {
    const at = this.take(2);
    this.bytes.writeInt16LE(value, at);
    return this;
  }

  int32(value: number): this {
    const at = this.take(4);
    this.bytes.writeInt32LE(value | 0, at);
    return this;
  }

  raw(value: Uint8Array): this {
    const at = this.take(value.length, 1);
    this.bytes.set(value, at);
    return this;
  }

  octets(value: Uint8Array): this {
    return this.int32(value.length).raw(value);
  }

  string(value: string): this {
    return this.octets(Buffer.from(`${value}\0`));
  }

  sequence<T>(values: readonly T[], element: (value: T) => void): this {
    this.int32(values.length);
    for (const value of values) element(value);
    return this;
  }

  duration(milliseconds: number): this {
    const seconds = Math.floor(milliseconds / 1000);
    if (seconds >= 0x7fffffff) return this.int32(0x7fffffff).int32(0xffffffff);
    const nanoseconds = Math.min(999_999_999, Math.round((milliseconds - seconds * 1000) * 1e6));
    return this.int32(seconds).int32(this.inNanoseconds ? nanoseconds : toFraction(nanoseconds));
  }

  guid(guid: Guid): this {
    return this.raw(Buffer.from(guid, 'hex'));
  }
}
