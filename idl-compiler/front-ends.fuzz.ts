import type { FuzzTarget } from '../interop/fuzz/target.js';
import { IdlError, parseIdl, parseRos, parseXml, printIdl, type TypeLibrary } from './index.js';
import { decodeText } from './source-files.js';

function target(name: string, parse: (text: string) => TypeLibrary, seeds: string[]): FuzzTarget {
  return {
    name,
    seeds: () => seeds.map((seed) => Buffer.from(seed)),
    run(input) {
      try {
        const types = parse(decodeText(Buffer.from(input)));
        for (const last of types.names.slice(-1)) printIdl(types.type(last));
      } catch (error) {
        if (!(error instanceof IdlError)) throw error;
      }
    },
  };
}

export const targets: FuzzTarget[] = [
  target('idl', parseIdl, [
    '@bit_bound(8) bitmask M { A, @position(3) B }; struct S { @default(A | B) M m; };',
    'bitset B { bitfield<3, int8> a; bitfield<2>; }; bitset C : B { bitfield<1> c; };',
    '@annotation N { enum L { X }; L l default X; any v; }; @N(v = 1.5) struct S {};',
    '@autoid module m { struct A; typedef sequence<A> As; @mutable struct A { As a; }; }; struct B : m::A {};',
    '/** Doc. */ struct S { @range(min = 0, max = 9) @default("(1, 2)") short v[2]; @hashid("h") char c; };',
    'const long N = (1 << 3) % 5 | ~-2; const double D = 1.5e2 / N; const string S = "a\\x41" "\\n"; const char C = \'\\0\';',
    'struct A { long a; //@key\n sequence<A, 2> b; };\n#pragma keylist A a',
    'enum E { X, Y = 4 }; union U switch (E) { case X: @id(3) long a[2]; default: map<long, wstring<2>> b; };',
    'interface I { typedef struct S { any a; } T; void f(in T t); }; exception E { long x; }; native N;',
  ]),
  target('idl-preprocessor', parseIdl, [
    '#define F(a, ...) a ## 1 #a __VA_ARGS__\n#define G(x) x\n#undef F\nconst long G(G(X)) = 1;',
    '#define N 2\n#if defined(N) && N >= 2 ? 1 : !0\n#define S(a) #a\n#elif 1 / 0\n#else\n#include "a"\n#endif\nconst string X = S(b);',
    '#define C(a, b) a ## b \\\n\nstruct C(A, B) { long x; };\n#pragma DCPS_DATA_KEY "AB x"',
  ]),
  target('ros-message', (text) => parseRos('p/msg/A', text), [
    '# Doc\n\nint32 X=-1\nstring<=3[<=2] s ["a", \'b\'] # c\nfloat32[2] f [1.5, nan]\nbool b true\nwstring w',
    'builtin_interfaces/Time[] stamps\nuint64 n 0xff',
  ]),
  target('ros-action', (text) => parseRos('p/action/A', text), ['int32 a\n---\nstring S="x"\n---\nbyte[] b']),
  target('xml-types', parseXml, [
    '<types><!-- Doc --><module name="m"><enum name="E"><enumerator name="A" value="2"/></enum></module></types>',
    '<union name="U"><discriminator type="int32"/><case><caseDiscriminator value="1"/><member name="a" type="byte"/></case></union>',
    '<typedef name="T" type="int32" mapKeyType="string" mapMaxLength="-1" sequenceMaxLength="2"/>',
    '<bitset name="B"><bitfield name="b" bit_bound="3" type="uint8"/><annotate name="nested"/></bitset>',
    '<struct name="A"><member name="x" type="string" stringMaxLength="1+2" arrayDimensions="2,3" key="true"/></struct>',
  ]),
];
