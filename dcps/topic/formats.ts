/** The two kinds of topic: typed, and opaque. */
import {
  codecOf,
  isOpaque,
  opaqueType,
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

/** The options of `createOpaqueTopic`, which stand in for a type. */
export interface OpaqueTopicOptions extends TopicQos {
  typeName: string;
  /** Whether the type has a key; false by default. */
  keyed?: boolean;
  /** Serialized TypeInformation to announce, such as another endpoint's. */
  typeInformation?: Uint8Array;
}

const NO_BYTES = new Uint8Array(0);
/** The serialized key of a type that has none. */
const EMPTY_KEY = Uint8Array.of(0, 1, 0, 0);

function opaqueCodec(typeName: string, keyed: boolean): SampleCodec<OpaqueSample> {
  const raw = codecOf(opaqueType(typeName));
  const payloads = raw.serializer('xcdr1');
  const serializer: Serializer<OpaqueSample> = {
    maxSize(sample) {
      const keyHash = sample?.keyHash;
      if (keyHash !== undefined && !(keyHash instanceof Uint8Array && keyHash.length === 16)) {
        throw badParameter('keyHash', 'a Uint8Array of 16 bytes', keyHash);
      }
      return payloads.maxSize(sample?.payload);
    },
    write: ({ payload }, bytes, view, offset) => payloads.write(payload, bytes, view, offset),
  };
  const read = (bytes: Buffer, view: DataView, offset: number, end: number): OpaqueSample => ({
    payload: raw.read(bytes, view, offset, end, false),
  });
  return {
    encodings: raw.encodings,
    serializer: () => serializer,
    keySerializer: () => serializer,
    read,
    readKey: read,
    instanceKey: ({ keyHash }) => (keyed && keyHash ? Buffer.from(keyHash).toString('latin1') : 0),
    keyValue: ({ keyHash }) => {
      if (!keyed) return { payload: EMPTY_KEY.slice() };
      return keyHash ? { payload: NO_BYTES, keyHash: new Uint8Array(keyHash) } : { payload: NO_BYTES };
    },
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
    codec: opaqueCodec(typeName, keyed),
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
