/** IDL that uses every construct, with names that are awkward in IDL or JavaScript. */
export const EVERY_KIND = String.raw`
const long long BIG = -9223372036854775807 - 1;
@annotation Review { enum Level { LOW, HIGH }; Level level default LOW; string by; any weight; };
module robot {
  const string GREETING = "it's \"here\"\n*/";
  /** How it moves. */
  @final @bit_bound(8) enum Mode {
    IDLE, // Not at all.
    @value(5) @default_literal DRIVE
  };
  @bit_bound(16) bitmask Lamps { FRONT, @position(9) REAR };
  bitset Status { bitfield<3> level; bitfield<2>; bitfield<1> armed; bitfield<40, long long> ticks; };
  bitset More : Status { bitfield<4, int8> trim; };
  @unit("m") typedef double Metres;
  typedef Metres Matrix @try_construct(USE_DEFAULT) [2][3];
  struct Link;
  typedef sequence<Link> Links;
  // A joint in a tree.
  @mutable struct Link { @key @id(7) string<8> name; Links children; @optional @external Link parent; @hashid("x") long y; };
  @mutable struct Wheel : Link { @range(min = 0.5, max = 2) @default(1) Metres radius; };
  @final @data_representation(XML | XCDR2) union Signal switch (long) { case 1: boolean flag; case 2: case -3: double level; default: short flagged; };
  @mutable union Order switch (@key Mode) { case DRIVE: Matrix path; };
  union Choice switch (boolean) { case TRUE: wstring<4> word; case FALSE: wchar letter; };
  union Letter switch (@default('b') char) { case 'a': octet a; case '\'': uint64 quote; };
  union Lit switch (Lamps) { case FRONT: long a; case FRONT | REAR: long b; };
  @autoid(HASH) @Review(level = HIGH, by = "me", weight = 1.5)
  struct State {
    @default(DRIVE) Mode mode; @default(FRONT | REAR) Lamps lamps; More status; long double precise;
    map<string<4>, sequence<@try_construct(TRIM) string<3>, 2>, 5> notes;
    @default("(1, 2)") int64 pair[2]; @default(FALSE) boolean _in;
    @verbatim(language = "c", text = "a\tb") @must_understand Signal signal;
    Order order; Choice choice; Letter letter; Lit lit; Wheel wheel;
  };
  module robot { struct Empty {}; struct Same : Empty { ::robot::Mode mode; }; };
  module class { struct delete { long new; long constructor; }; };
};
struct Map { map<long, long> map; };
struct t { Map Input; float Float32Array[2]; };
struct robot_State { robot::State inner; };
`;
