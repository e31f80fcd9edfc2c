/** Forms of an appendable struct for peers whose own type is a variant of it. */
import {
  codecOf,
  resolve,
  t,
  typeSupport,
  withCodec,
  type DynamicType,
  type StructType,
  type TypeSupport,
} from '../../xtypes/index.js';

/** Zeros after the last member read as the defaults of whatever members a reader's type adds. */
const PADDING = new Uint8Array(32);
/** The encapsulation id of a final type in XCDR2, without its byte-order bit (XTypes 1.2 Table 60). */
const CDR2 = 6;

/** Each form has a codec to compile, so it is made once for a type. */
function remembered(make: (type: TypeSupport) => TypeSupport): (type: TypeSupport) => TypeSupport {
  const made = new WeakMap<TypeSupport, TypeSupport>();
  return (type) => made.get(type) ?? made.set(type, make(type)).get(type)!;
}

function asFinal(type: DynamicType): StructType {
  const struct = resolve(type) as StructType;
  return { ...struct, extensibility: 'final', base: struct.base && asFinal(struct.base) };
}

/** Takes the values that `padded` returns. */
export const paddedType = remembered((base) => {
  const members = [{ name: 'starling_padding', type: t.array(t.byte, PADDING.length) }];
  return typeSupport(t.struct('starling::Padded', members, { base }), { name: base.name });
});

export function padded(value: object): object {
  return { ...value, starling_padding: PADDING };
}

/** Also reads what a final variant writes in XCDR2, which lacks the delimiter. */
export const tolerantType = remembered((type) => {
  const [own, final] = [codecOf(type), codecOf(typeSupport(asFinal(type.type)))];
  const codecAt = (bytes: Buffer, offset: number): typeof own =>
    (bytes[offset + 1] & ~1) === CDR2 ? final : own;
  return withCodec({ ...type }, () => ({
    ...own,
    read: (bytes, view, offset, ...rest) => codecAt(bytes, offset).read(bytes, view, offset, ...rest),
    readKey: (bytes, view, offset, end) => codecAt(bytes, offset).readKey(bytes, view, offset, end),
  }));
});
