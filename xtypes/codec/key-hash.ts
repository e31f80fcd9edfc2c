/** Key hashes (XTypes 1.2 §7.6.7) and the values by which instances are told apart. */
import { hash as digest } from 'node:crypto';
import { lazy } from '../memoize.js';
import { allMembers, type DynamicType, resolve, type ResolvedType } from '../model.js';
import type { InstanceKey, Serializer } from '../sample-codec.js';
import type { Encoding } from '../type-support.js';
import { getMember, type Members } from '../values/objects.js';
import { checkPrimitive, isPrimitive, primitives } from '../values/primitives.js';
import { type CodecSettings, CompiledCodec } from './compiled-codec.js';
import { HEADER_SIZE } from './encapsulation.js';
import { hasKey, keyHolder, type KeyLayout } from './key-holder.js';
import { alignmentOf, elementCount, flatten, hasDheader, scalarKind } from './layout.js';
import { memoryOf, serialize } from './memory.js';
import { Program } from './program.js';

const HASH_SIZE = 16;
/** A key that needs more steps to measure is too long, or else contains itself. */
const MAX_STEPS = 1000;
const SCRATCH_BYTES = 4096;

/** Whether the largest value of a final key holder takes 16 bytes at most. */
function fitsHash(holder: DynamicType, encoding: Encoding): boolean {
  let steps = 0;
  const after = (at: number, size: number): number => {
    const alignment = alignmentOf(size, encoding);
    return Math.ceil(at / alignment) * alignment + size;
  };
  const repeat = (count: number, start: number, ...types: DynamicType[]): number => {
    let at = start;
    for (let index = 0; index < count && at <= HASH_SIZE; index++) at = types.reduce(end, at);
    return at;
  };

  function end(start: number, declared: DynamicType): number {
    if (start > HASH_SIZE || ++steps > MAX_STEPS) return Infinity;
    const type = resolve(declared);
    const at = hasDheader(type, encoding) ? after(start, 4) : start;
    if ('bound' in type && type.bound === 0) return Infinity;
    switch (type.kind) {
      case 'string':
        return after(at, 4) + type.bound + 1;
      case 'wstring':
        return after(at, 4) + type.bound * (type.rosLayout ? 4 : 2);
      case 'sequence':
        return repeat(type.bound, after(at, 4), type.element);
      case 'map':
        return repeat(type.bound, after(at, 4), type.key, type.element);
      case 'array':
        return repeat(elementCount(flatten(type)), at, flatten(type).element);
      case 'struct':
        return allMembers(type).reduce(
          (next, member) => end(member.optional ? next + 1 : next, member.type),
          at,
        );
      case 'union':
        return end(at, type.discriminator);
      default:
        return after(at, primitives[scalarKind(type) ?? 'byte'].size);
    }
  }

  return end(0, holder) <= HASH_SIZE;
}

const scratch = memoryOf(new ArrayBuffer(SCRATCH_BYTES));
/** A getter in a key may ask for another key. */
let scratchInUse = false;

function bodyText(payload: Buffer, length: number): string {
  return payload.toString('latin1', HEADER_SIZE, length - (payload[3] & 3));
}

/** The serialized key, a character for each byte, without the header and padding of a payload. */
function keyText(serializer: Serializer<unknown>, value: unknown): string {
  if (scratchInUse || serializer.maxSize(value) > SCRATCH_BYTES) {
    const payload = Buffer.from(serialize(serializer, value));
    return bodyText(payload, payload.length);
  }
  scratchInUse = true;
  try {
    return bodyText(scratch.bytes, serializer.write(value, scratch.bytes, scratch.view, 0));
  } finally {
    scratchInUse = false;
  }
}

function hashOf(key: string, isShort: boolean): Uint8Array {
  const text = isShort && key.length <= HASH_SIZE ? key : digest('md5', Buffer.from(key, 'latin1'), 'binary');
  const hash = new Uint8Array(HASH_SIZE);
  for (let index = 0; index < text.length; index++) hash[index] = text.charCodeAt(index);
  return hash;
}

/** One way of serializing a key for its hash. */
interface Recipe {
  serializer: Serializer<unknown>;
  fits: boolean;
}

export class KeyHasher {
  private readonly standard = lazy(() => this.recipe('by-id', 'xcdr2'));
  /** Cyclone DDS's XCDR1 writers and OpenDDS hash XCDR1; Fast DDS keeps the order of declaration. */
  private readonly recipes = lazy(() => [
    this.standard(),
    this.recipe('by-id', 'xcdr1'),
    this.recipe('as-declared', 'xcdr1'),
    this.recipe('as-declared', 'xcdr2'),
  ]);

  constructor(
    private readonly type: DynamicType,
    private readonly name: string,
    private readonly settings: CodecSettings,
  ) {}

  hash(value: unknown): Uint8Array {
    const { serializer, fits } = this.standard();
    return hashOf(keyText(serializer, value), fits);
  }

  /** The standard hash first. */
  variants(value: unknown): Uint8Array[] {
    const hashes = new Map<string, Uint8Array>();
    const add = (key: string, isShort: boolean): void => {
      const id = isShort ? `=${key.padEnd(HASH_SIZE, '\0')}` : `#${key}`;
      if (!hashes.has(id)) hashes.set(id, hashOf(key, isShort));
    };
    for (const { serializer, fits } of this.recipes()) {
      const key = keyText(serializer, value);
      const isShort = key.length <= HASH_SIZE;
      add(key, fits && isShort);
      // Cyclone DDS 0.10 goes by the value's own size, and 11 hashes even the short keys of mutable structs.
      add(key, isShort);
      add(key, false);
    }
    return [...hashes.values()];
  }

  /** A lone key member stands for itself; any other key is its serialized bytes. */
  compileInstanceKey(): (value: unknown) => InstanceKey {
    if (!hasKey(this.type)) return () => 0;
    const serialized = (value: unknown): string => keyText(this.standard().serializer, value);
    const holder = keyHolder(this.type, 'by-id');
    if (holder.kind !== 'struct' || holder.members.length !== 1) return serialized;
    const [{ name, type }] = holder.members;
    const lone = resolve(type);
    const form = formOf(lone);
    if (form === undefined) return serialized;
    // Serializing throws the proper error for all but a number in place of a bigint.
    const converted = (value: Members): unknown => {
      serialized(value);
      return isPrimitive(lone) ? checkPrimitive(lone.kind, getMember(value, name)) : undefined;
    };
    const program = new Program();
    return program.link(`return function instanceKey(v) {
      const key = v == null ? undefined : ${program.member('v', name)};
      return typeof key === '${form}' ? key : ${program.call(converted, 'v')};
    };`);
  }

  private recipe(layout: KeyLayout, encoding: Encoding): Recipe {
    const holder = keyHolder(this.type, layout);
    const codec = new CompiledCodec(holder, this.name, this.settings);
    return {
      serializer: codec.compileSerializer({ encoding, littleEndian: false, receivedStrings: true }),
      fits: fitsHash(holder, encoding),
    };
  }
}

/** The `typeof` of values that are equal exactly when their bytes are, which floats are not. */
function formOf(type: ResolvedType): string | undefined {
  if (isPrimitive(type)) return type.kind.startsWith('float') ? undefined : typeof primitives[type.kind].zero;
  return type.kind === 'string' || type.kind === 'wstring' || type.kind === 'enum' ? 'string' : undefined;
}
