/** AnnotationParameterValue, which holds the limits of `@min` and `@max`. */
import type { CdrReader } from '../cdr-reader.js';
import type { CdrWriter } from '../cdr-writer.js';
import { resolve, type Literal, type PrimitiveKind } from '../model.js';
import { primitiveCode, primitiveKindOf, type Dialect } from './kinds.js';

const numberForms = {
  byte: 'u8',
  int8: 'i8',
  uint8: 'u8',
  int16: 'i16',
  uint16: 'u16',
  int32: 'i32',
  uint32: 'u32',
  float32: 'f32',
  float64: 'f64',
} as const satisfies Partial<Record<PrimitiveKind, string>>;

function isNumberKind(kind: string): kind is keyof typeof numberForms {
  return Object.hasOwn(numberForms, kind);
}

/** Undefined for a kind of literal that not every peer can read. */
export function literalWriter(
  literal: Literal | undefined,
  dialect: Dialect,
): ((out: CdrWriter) => void) | undefined {
  if (!literal) return undefined;
  const { kind } = resolve(literal.type);
  const { value } = literal;
  const start = (out: CdrWriter, as: PrimitiveKind): CdrWriter => out.u8(primitiveCode(as, dialect));
  if (isNumberKind(kind)) return (out) => start(out, kind)[numberForms[kind]](Number(value));
  switch (kind) {
    case 'int64':
      return (out) => start(out, kind).i64(BigInt(value));
    case 'uint64':
      return (out) => start(out, kind).u64(BigInt(value));
    case 'float128':
      return (out) => start(out, 'float64').f64(Number(value));
    case 'boolean':
      return (out) => start(out, kind).bool(value === true);
    case 'char8':
      return (out) => start(out, kind).u8(String(value).charCodeAt(0));
    default:
      return undefined;
  }
}

/** Undefined for any other kind of literal, whose value is left unread. */
export function readLiteral(input: CdrReader): Literal | undefined {
  const kind = primitiveKindOf(input.u8());
  if (kind === undefined) return undefined;
  const type = { kind };
  if (isNumberKind(kind)) return { type, value: input[numberForms[kind]]() };
  switch (kind) {
    case 'int64':
      return { type, value: input.i64() };
    case 'uint64':
      return { type, value: input.u64() };
    case 'boolean':
      return { type, value: input.bool() };
    case 'char8':
      return { type, value: String.fromCharCode(input.u8()) };
    default:
      return undefined;
  }
}
