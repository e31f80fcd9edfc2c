/** Direct hash TypeIdentifiers (XTypes 1.2 §7.3.4.6.3): those that stand for a TypeObject. */
import { createHash } from 'node:crypto';
import type { CdrReader } from '../cdr-reader.js';
import type { CdrWriter } from '../cdr-writer.js';
import { TypeObjectError } from './errors.js';
import { EquivalenceKind, TI_STRONGLY_CONNECTED_COMPONENT, type Equivalence } from './kinds.js';

export interface TypeId {
  equivalence: Equivalence;
  /** 14 bytes in hex. */
  hash: string;
  /** A recursive type's place, from 1, among the types that share the hash. Index 0 means all of them. */
  component?: { length: number; index: number };
}

const HASH_BYTES = 14;
const NAME_HASH_BYTES = 4;

/** Equal for equal identifiers. */
export function keyOf({ equivalence, hash, component }: TypeId): string {
  return `${equivalence} ${hash}${component ? ` ${component.index}/${component.length}` : ''}`;
}

export function equivalenceHash(bytes: Uint8Array): string {
  return createHash('md5').update(bytes).digest().toString('hex', 0, HASH_BYTES);
}

/** A minimal TypeObject has only a name's hash. It stands in the model as `#` and eight hex digits. */
export function isHashedName(name: string): boolean {
  return /^#[0-9a-f]{8}$/.test(name);
}

export function hashedName(name: string): string {
  if (isHashedName(name)) return name;
  return `#${createHash('md5').update(name).digest().toString('hex', 0, NAME_HASH_BYTES)}`;
}

export function writeNameHash(out: CdrWriter, name: string): void {
  out.bytes(Buffer.from(hashedName(name).slice(1), 'hex'));
}

export function readNameHash(input: CdrReader): string {
  return `#${Buffer.from(input.bytes(NAME_HASH_BYTES)).toString('hex')}`;
}

export function writeTypeId(out: CdrWriter, { equivalence, hash, component }: TypeId): void {
  const writeHash = (): CdrWriter => out.u8(EquivalenceKind[equivalence]).bytes(Buffer.from(hash, 'hex'));
  if (!component) writeHash();
  else {
    out.u8(TI_STRONGLY_CONNECTED_COMPONENT);
    out.delimited(() => writeHash().i32(component.length).i32(component.index));
  }
}

export function equivalenceOf(kind: number): Equivalence {
  if (kind === EquivalenceKind.minimal) return 'minimal';
  if (kind === EquivalenceKind.complete) return 'complete';
  throw new TypeObjectError(`0x${kind.toString(16)} is not a known kind of type identifier`);
}

/** `kind` is the discriminator, if the caller has read it. */
export function readTypeId(input: CdrReader, kind = input.u8()): TypeId {
  const readHash = (hashKind: number): TypeId => ({
    equivalence: equivalenceOf(hashKind),
    hash: Buffer.from(input.bytes(HASH_BYTES)).toString('hex'),
  });
  if (kind !== TI_STRONGLY_CONNECTED_COMPONENT) return readHash(kind);
  return input.delimited(() => {
    const id = readHash(input.u8());
    const length = input.i32();
    const index = input.i32();
    if (length < 1 || index < 0 || index > length) {
      throw new TypeObjectError(`there is no type ${index} among ${length} recursive types`);
    }
    return { ...id, component: { length, index } };
  });
}
