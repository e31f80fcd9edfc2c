/** A type's serializers and deserializers, each generated when it is first needed. */
import { DecodeError, EncodeError } from '../errors.js';
import { lazy } from '../memoize.js';
import type { DynamicType } from '../model.js';
import type { Serializer } from '../sample-codec.js';
import type { EncodeOptions, Encoding } from '../type-support.js';
import { Fault, mismatch, publicError, show, truncated } from '../values/fault.js';
import { AggregateReader } from './aggregate-reader.js';
import { encapsulationId, encodingOf, HEADER_SIZE } from './encapsulation.js';
import { defaultEncoding } from './layout.js';
import { memoryOf, serialize } from './memory.js';
import { integer, Program } from './program.js';
import { READER_STATE } from './read-generator.js';
import { SizeGenerator } from './size-generator.js';
import { type WriteFormat, WriteGenerator } from './write-generator.js';

export interface CodecSettings {
  /** How deep structs, unions and maps may nest in one value; 1,000 by default. */
  maxDepth: number;
  /**
   * How many values a payload may stand for without bytes of their own (defaults of members that the writer
   * lacks, empty structs), beyond 8 for each of its bytes; 262,144 by default.
   */
  maxImpliedValues: number;
  /**
   * Lays out maps in XCDR2 as the specification and OpenDDS do, rather than as Fast DDS does. They differ
   * where the element is an enum or bitmask, or is primitive while the key is not.
   */
  standardMaps: boolean;
}

export const DEFAULT_SETTINGS: CodecSettings = {
  maxDepth: 1000,
  maxImpliedValues: 2 ** 18,
  standardMaps: false,
};

const IMPLIED_PER_BYTE = 8;
/** What a DHEADER can count, and more than RTPS can carry. */
const MAX_SIZE = 2 ** 32 - 1;
/** Up to here, copying a payload to the scratch buffer is cheaper than making views of it. */
const COPIED_BYTES = 1024;

type Deserializer = (bytes: Buffer, view: DataView, start: number, end: number, borrow: boolean) => unknown;

const scratch = memoryOf(new ArrayBuffer(COPIED_BYTES));

function tooLarge(): Fault {
  return new Fault('it may take more than the 4 GiB that a sample can have');
}

export class CompiledCodec {
  readonly defaultEncoding = lazy(() => defaultEncoding(this.type));
  private readonly serializers: (Serializer<unknown> | undefined)[] = [];
  /** By encapsulation id. */
  private readonly deserializers: (Deserializer | undefined)[] = [];

  constructor(
    readonly type: DynamicType,
    private readonly name: string,
    private readonly settings = DEFAULT_SETTINGS,
  ) {}

  serializer(encoding: Encoding, littleEndian = true): Serializer<unknown> {
    if (encoding !== 'xcdr1' && encoding !== 'xcdr2') {
      throw new TypeError(`The encoding must be 'xcdr1' or 'xcdr2', not ${show(encoding)}`);
    }
    const index = (encoding === 'xcdr1' ? 0 : 2) + (littleEndian ? 0 : 1);
    return (this.serializers[index] ??= this.compileSerializer({ encoding, littleEndian }));
  }

  encode(value: unknown, options?: EncodeOptions): Uint8Array {
    const endian = options?.endian ?? 'le';
    if (endian !== 'le' && endian !== 'be')
      throw new TypeError(`The endian must be 'le' or 'be', not ${show(endian)}`);
    return serialize(this.serializer(options?.encoding ?? this.defaultEncoding(), endian === 'le'), value);
  }

  decode(bytes: Uint8Array): unknown {
    if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1) {
      throw publicError(mismatch('a Uint8Array', bytes), DecodeError, this.name);
    }
    const copied = bytes.length <= COPIED_BYTES;
    if (copied) scratch.bytes.set(bytes);
    const memory = copied ? scratch : memoryOf(bytes.buffer, bytes.byteOffset, bytes.length);
    return this.read(memory.bytes, memory.view, 0, bytes.length, false);
  }

  read(bytes: Buffer, view: DataView, offset: number, end: number, borrow: boolean): unknown {
    try {
      if (end - offset < HEADER_SIZE) throw truncated(HEADER_SIZE, end - offset);
      const id = view.getUint16(offset);
      const deserializer = this.deserializers[id] ?? this.compileDeserializer(id);
      const start = offset + HEADER_SIZE;
      const padding = bytes[offset + 3] & 3;
      return deserializer(bytes, view, start, Math.max(start, end - padding), borrow);
    } catch (error) {
      throw publicError(error, DecodeError, this.name);
    }
  }

  /** The low two bits of the header's last byte count the padding at the end. */
  compileSerializer(format: WriteFormat): Serializer<unknown> {
    const program = new Program();
    const refuse = (error: unknown): unknown => publicError(error, EncodeError, this.name);
    const rethrow = `catch (error) { throw ${program.call(refuse, 'error')}; }`;
    const depth = `const depth = ${integer(this.settings.maxDepth + 1)};`;
    try {
      return program.link(`return {
        maxSize(v) {
          try {
            ${depth}
            let size = ${HEADER_SIZE + 3};
            ${new SizeGenerator(program).value(this.type, 'v')}
            if (size > ${MAX_SIZE}) throw ${program.call(tooLarge)};
            return size;
          } ${rethrow}
        },
        write(v, b, d, offset) {
          try {
            ${depth}
            const o = offset + ${HEADER_SIZE};
            let p = o;
            ${new WriteGenerator(program, { ...format, standardMaps: this.settings.standardMaps }).value(this.type, 'v')}
            d.setUint32(offset, ${encapsulationId(this.type, format.encoding, format.littleEndian) << 16} | ((o - p) & 3));
            while ((p - o) & 3) b[p++] = 0;
            return p;
          } ${rethrow}
        },
      };`);
    } catch (error) {
      throw refuse(error);
    }
  }

  private compileDeserializer(id: number): Deserializer {
    const { standardMaps } = this.settings;
    const format = { encoding: encodingOf(id, this.type), littleEndian: (id & 1) === 1, standardMaps };
    const program = new Program();
    try {
      this.deserializers[id] = program.link<Deserializer>(`${READER_STATE}
        return function deserialize(b, d, p, e, mayBorrow) {
          const o = p, depth = ${integer(this.settings.maxDepth + 1)};
          borrow = mayBorrow;
          implied = ${integer(this.settings.maxImpliedValues)} + ${IMPLIED_PER_BYTE} * (e - p);
          let value;
          ${new AggregateReader(program, format).slot({ type: this.type }, 'value', true)}
          return value;
        };`);
    } catch (error) {
      // A type that cannot be compiled must not cost another attempt for each sample.
      this.deserializers[id] = () => {
        throw error;
      };
    }
    return this.deserializers[id];
  }
}

export function nameOf(type: DynamicType): string {
  return 'name' in type ? type.name : type.kind;
}
