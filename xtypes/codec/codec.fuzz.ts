import fc from 'fast-check';
import { parseIdl } from '../../idl-compiler/index.js';
import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { codecOf, DecodeError, JsonError, type TypeSupport } from '../index.js';
import { arbitraryValue } from '../testing/arbitrary.js';
import { formats, readInPlace, writeInPlace } from '../testing/helpers.js';

const library = parseIdl(`
  @bit_bound(8) enum Mode { A, B };
  bitmask Flags { X, @position(31) Y };
  bitset Bits { bitfield<3> a; bitfield<40, int64> b; };
  @final struct Empty {};
  struct Tree;
  @appendable struct Tree { @key string<4> name; sequence<Tree, 2> children; @optional long double weight; };
  @final union Plain switch (Mode) { case A: wstring<3> text; default: double numbers[2]; };
  @appendable union Open switch (@try_construct Mode) { case B: Bits bits; };
  @mutable union Listed switch (int64) { case 1: Flags flags; case -2: sequence<Empty, 3> nothing; };
  @final struct Final { @key char c; Plain plain; @optional Open open; sequence<short> numbers; map<string, Mode> modes; };
  @mutable struct Mutable {
    @key Tree tree; @key uint64 serial; Listed listed; @optional sequence<boolean> bits;
    @try_construct(TRIM) sequence<string<2>, 2> names; @try_construct map<long, Plain, 1> one;
  };`);
const types: TypeSupport[] = ['Tree', 'Open', 'Listed', 'Final', 'Mutable'].map((name) => library.get(name));

/** The first byte of an input chooses the type. What is accepted must be fit for all that a reader then does. */
function target(
  name: string,
  seedsOf: (type: TypeSupport, value: unknown) => Uint8Array[],
  parse: (type: TypeSupport, input: Uint8Array) => unknown,
  refusals: (new (...parameters: never[]) => Error)[],
): FuzzTarget {
  return {
    name,
    seeds: () =>
      types.flatMap((type, index) =>
        fc
          .sample(arbitraryValue(type.type), { seed: 1, numRuns: 4 })
          .flatMap((value) => seedsOf(type, value))
          .map((seed) => Uint8Array.of(index, ...seed)),
      ),
    run(input) {
      const type = types[(input[0] ?? 0) % types.length];
      let value: unknown;
      try {
        value = parse(type, input.subarray(1));
      } catch (error) {
        if (refusals.some((refusal) => error instanceof refusal)) return;
        throw error;
      }
      type.toJson(value);
      codecOf(type).instanceKey(value);
    },
  };
}

export const targets: FuzzTarget[] = [
  target('XCDR payload', (type, value) => formats.map((format) => type.encode(value, format)), readInPlace, [
    DecodeError,
  ]),
  target(
    'XCDR key-only payload',
    (type, value) =>
      type.hasKey
        ? codecOf(type).encodings.map((encoding) => writeInPlace(type, value, encoding, 'keySerializer'))
        : [],
    (type, input) => readInPlace(type, input, 'readKey'),
    [DecodeError],
  ),
  target(
    'JSON form',
    (type, value) => [Buffer.from(JSON.stringify(type.toJson(value)))],
    (type, input) => type.fromJson(JSON.parse(Buffer.from(input).toString())),
    [JsonError, SyntaxError],
  ),
];
