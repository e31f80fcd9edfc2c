/** Type supports: what users hold, and behind each the codec that writers and readers use. */
import { requireInteger, type TypeLike, typeOf } from './builder-aggregates.js';
import { type CodecSettings, CompiledCodec, DEFAULT_SETTINGS, nameOf } from './codec/compiled-codec.js';
import { encodingsOf } from './codec/layout.js';
import { KeyHasher } from './codec/key-hash.js';
import { hasKey, keyHolder } from './codec/key-holder.js';
import { DecodeError, EncodeError, JsonError } from './errors.js';
import { lazy } from './memoize.js';
import type { DynamicType } from './model.js';
import type { SampleCodec } from './sample-codec.js';
import { explainUnassignable, typeIdsOf } from './type-object/index.js';
import type { JsonValue, TypeSupport } from './type-support.js';
import { type Conversion, convert } from './values/convert.js';
import { defaultValue } from './values/defaults.js';
import { publicError, type SampleErrorClass, show } from './values/fault.js';

/** The options of `typeSupport`: another name, and the codec's limits. */
export interface TypeSupportOptions extends Partial<CodecSettings> {
  /** The name to announce, if not the type's own. */
  name?: string;
}

/** A registered symbol, so that code generated against another copy of this package still works. */
const CODEC = Symbol.for('starling-dds.codec');

const COMPLETE: Conversion = { from: 'value', to: 'value', partial: true };
const COPY: Conversion = { from: 'value', to: 'value', partial: false };
const TO_JSON: Conversion = { from: 'value', to: 'json', partial: false };
const FROM_JSON: Conversion = { from: 'json', to: 'value', partial: true };

export function withCodec<T, Input>(
  support: TypeSupport<T, Input>,
  codec: () => SampleCodec<T, Input>,
): TypeSupport<T, Input> {
  return Object.defineProperty(support, CODEC, { value: lazy(codec) });
}

export function codecOf<T, Input>(support: TypeSupport<T, Input>): SampleCodec<T, Input> {
  const codec = (support as { [CODEC]?: () => SampleCodec<T, Input> } | undefined)?.[CODEC];
  if (codec) return codec();
  throw new TypeError(
    `Expected a type support, from generated code, loadIdl or typeSupport(type); got ${show(support)}`,
  );
}

/** Makes a type usable for topics, encoding and JSON. Nothing is compiled until it is needed. */
export function typeSupport<T = unknown, Input = T>(
  like: TypeLike,
  options: TypeSupportOptions = {},
): TypeSupport<T, Input> {
  const type = typeOf(like, 'The argument of typeSupport');
  const name = options.name ?? nameOf(type);
  const limit = (option: 'maxDepth' | 'maxImpliedValues'): number =>
    requireInteger(`The option ${option}`, options[option] ?? DEFAULT_SETTINGS[option], 1, 2 ** 32);
  const settings = {
    maxDepth: limit('maxDepth'),
    maxImpliedValues: limit('maxImpliedValues'),
    standardMaps: options.standardMaps === true,
  };
  const compiled = new CompiledCodec(type, name, settings);
  const hasher = new KeyHasher(type, name, settings);
  const keyed = lazy(() => hasKey(type));

  function converted(as: DynamicType, value: unknown, conversion: Conversion, error: SampleErrorClass): T {
    try {
      const isDefault = value === undefined && conversion === COMPLETE;
      return (isDefault ? defaultValue(as) : convert(as, value, conversion, settings.maxDepth)) as T;
    } catch (fault) {
      throw publicError(fault, error, name);
    }
  }

  function sampleCodec(): SampleCodec<T, Input> {
    const keys = new CompiledCodec(keyHolder(type, 'payload'), name, settings);
    const withDefaults = (key: unknown, error: SampleErrorClass): T =>
      converted(type, keyed() ? key : undefined, COMPLETE, error);
    return {
      encodings: encodingsOf(type),
      serializer: (encoding) => compiled.serializer(encoding),
      keySerializer: (encoding) => keys.serializer(encoding),
      read: (bytes, view, offset, end, borrow) => compiled.read(bytes, view, offset, end, borrow) as T,
      readKey: (bytes, view, offset, end) =>
        withDefaults(keyed() && keys.read(bytes, view, offset, end, false), DecodeError),
      instanceKey: hasher.compileInstanceKey(),
      keyValue: (value) =>
        withDefaults(keyed() && converted(keys.type, value, COPY, EncodeError), EncodeError),
      keyHashes: (value) => hasher.variants(keyed() ? value : {}),
    };
  }

  const support: TypeSupport<T, Input> = {
    name,
    type,
    get hasKey() {
      return keyed();
    },
    get typeIds() {
      return typeIdsOf(type);
    },
    encode: (value, encodeOptions) => compiled.encode(value, encodeOptions),
    decode: (bytes) => compiled.decode(bytes) as T,
    keyHash: (value) => hasher.hash(keyed() ? value : {}),
    toJson: (value) => converted(type, value, TO_JSON, EncodeError) as JsonValue,
    fromJson: (json) => converted(type, json, FROM_JSON, JsonError),
    create: (partial) => converted(type, partial, COMPLETE, EncodeError),
    isAssignableFrom: (other) => explainUnassignable(type, typeOf(other, 'The other type')) === undefined,
  };
  return withCodec(support, sampleCodec);
}
