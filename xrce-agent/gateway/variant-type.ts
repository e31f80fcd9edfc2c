/** Forms of an appendable struct for peers whose own type is a variant of it. */
import type { DomainParticipant, EndpointData } from '../../dcps/index.js';
import {
  codecOf,
  explainUnassignable,
  memoize,
  resolve,
  t,
  typeSupport,
  withCodec,
  type DynamicType,
  type Extensibility,
  type StructType,
  type TypeSupport,
} from '../../xtypes/index.js';

/** Zeros after the last member read as the defaults of whatever members a reader's type adds. */
const PADDING = new Uint8Array(32);
/** The encapsulation id of a final type in XCDR2, without its byte-order bit (XTypes 1.2 Table 60). */
const CDR2 = 6;

function recast(type: DynamicType, extensibility: Extensibility): StructType {
  const struct = resolve(type) as StructType;
  return { ...struct, extensibility, base: struct.base && recast(struct.base, extensibility) };
}

/** Whether its type has this one's name and differs at most in being final and in its last members. */
export async function isVariant(
  participant: DomainParticipant,
  endpoint: EndpointData,
  type: TypeSupport,
): Promise<boolean> {
  if (endpoint.typeName !== type.name) return false;
  const other = await participant.resolveType(endpoint).then(
    (found) => resolve(found.type),
    () => undefined,
  );
  // Without a type the name decides, as everywhere.
  if (!other) return true;
  if (other.kind !== 'struct' || other.extensibility === 'mutable') return false;
  return explainUnassignable(type.type, recast(other, 'appendable')) === undefined;
}

/** Takes the values that `padded` returns. */
export const paddedType = memoize((base: TypeSupport) => {
  const members = [{ name: 'starling_padding', type: t.array(t.byte, PADDING.length) }];
  return typeSupport(recast(t.struct('starling::Padded', members, { base }), 'final'), { name: base.name });
});

export function padded(value: object): object {
  return { ...value, starling_padding: PADDING };
}

/** Also reads what a final variant writes in XCDR2, which lacks the delimiter. */
export const tolerantType = memoize((type: TypeSupport) => {
  const [own, final] = [codecOf(type), codecOf(typeSupport(recast(type.type, 'final')))];
  const codecAt = (bytes: Buffer, offset: number): typeof own =>
    (bytes[offset + 1] & ~1) === CDR2 ? final : own;
  return withCodec({ ...type }, () => ({
    ...own,
    read: (bytes, view, offset, ...rest) => codecAt(bytes, offset).read(bytes, view, offset, ...rest),
    readKey: (bytes, view, offset, end) => codecAt(bytes, offset).readKey(bytes, view, offset, end),
  }));
});
