/** The two kinds of topic: typed, and opaque. */
import {
  codecOf,
  isOpaque,
  type SampleCodec,
  type Serializer,
  type TypeSupport,
} from '../../xtypes/index.js';
import { badParameter } from '../core/errors.js';
import type { TopicQos } from '../qos/options.js';
import { flag } from '../qos/values.js';
import type { TypeLookup } from '../type-lookup/index.js';
import type { TopicFormat, TopicOptions } from './topic.js';

/** A sample that is passed on without being decoded. */
export interface OpaqueSample {
  /** The serialized value, with its encapsulation header. */
  payload: Uint8Array;
  /** 16 bytes that tell instances apart. Samples without one all belong to one instance. */
  keyHash?: Uint8Array;
}

export interface OpaqueTopicOptions extends TopicQos {
  typeName: string;
  /** Whether the type has a key; false by default. */
  keyed?: boolean;
  /** Serialized TypeInformation to announce, such as another endpoint's. */
  typeInformation?: Uint8Array;
}

const HEADER_LENGTH = 4;
const NO_BYTES = new Uint8Array(0);

function payloadSerializer(minLength: number): Serializer<OpaqueSample> {
  return {
    maxSize(sample) {
      const { payload, keyHash } = sample ?? {};
      if (!(payload instanceof Uint8Array) || payload.length < minLength) {
        throw badParameter('payload', 'a Uint8Array that starts with an encapsulation header', payload);
      }
      if (keyHash !== undefined && !(keyHash instanceof Uint8Array && keyHash.length === 16)) {
        throw badParameter('keyHash', 'a Uint8Array of 16 bytes', keyHash);
      }
      return payload.length + 3;
    },
    write({ payload }, bytes, _view, offset) {
      const padding = -payload.length & 3;
      const end = offset + payload.length;
      bytes.set(payload, offset);
      if (padding === 0) return end;
      bytes.fill(0, end, end + padding);
      // The header's last two bits count the padding (XTypes 1.3 §7.6.3.1.2).
      bytes[offset + 3] = (bytes[offset + 3] & ~3) | padding;
      return end + padding;
    },
  };
}

const dataSerializer = payloadSerializer(HEADER_LENGTH);
const keySerializer = payloadSerializer(0);

function copyPayload(bytes: Buffer, _view: DataView, offset: number, end: number): OpaqueSample {
  return { payload: new Uint8Array(bytes.subarray(offset, end)) };
}

function opaqueCodec(keyed: boolean): SampleCodec<OpaqueSample> {
  return {
    encodings: ['xcdr1', 'xcdr2'],
    serializer: () => dataSerializer,
    keySerializer: () => keySerializer,
    read: copyPayload,
    readKey: copyPayload,
    instanceKey: ({ keyHash }) => (keyed && keyHash ? Buffer.from(keyHash).toString('latin1') : 0),
    keyValue: ({ keyHash }) =>
      keyHash ? { payload: NO_BYTES, keyHash: new Uint8Array(keyHash) } : { payload: NO_BYTES },
    keyHashes: ({ keyHash }) => (keyHash ? [keyHash] : []),
  };
}

export function opaqueFormat({ typeName, keyed = false, typeInformation }: OpaqueTopicOptions): TopicFormat {
  if (typeInformation !== undefined && !(typeInformation instanceof Uint8Array)) {
    throw badParameter('typeInformation', 'a Uint8Array', typeInformation);
  }
  return {
    typeName,
    keyed: flag(keyed, 'keyed'),
    codec: opaqueCodec(keyed),
    keyHash: (sample) => (sample as OpaqueSample).keyHash,
    opaque: true,
    model: undefined,
    announcedType: undefined,
    typeInformation: () => typeInformation,
  };
}

export function typedFormat(
  type: TypeSupport<unknown, never>,
  options: TopicOptions,
  types: TypeLookup,
): TopicFormat {
  if (typeof type?.encode !== 'function') {
    throw badParameter('The type', 'a type support, from generated code, loadIdl or typeSupport', type);
  }
  const model = isOpaque(type) ? undefined : type.type;
  const announcedType = flag(options.typeInformation ?? true, 'typeInformation') ? model : undefined;
  return {
    typeName: options.typeName ?? type.name,
    keyed: type.hasKey,
    codec: codecOf(type) as SampleCodec,
    keyHash: (value) => model && type.keyHash(value as never),
    opaque: false,
    model,
    announcedType,
    typeInformation: () => announcedType && types.offer(announcedType),
  };
}
