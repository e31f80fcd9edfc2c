/** The same types in XML and in IDL. */
export const XML = `<dds:types xmlns:dds="http://www.omg.org/dds">
  <dds:const name="N" type="int32" value="2 + 3"/>
  <annotation name="By"><member name="who" type="string"/><member name="n" type="int32"/></annotation>
  <module name="m" autoid="hash">
    <enum name="E" bitBound="16"><enumerator name="A" value="1+1"/><enumerator name="B" defaultLiteral="true"/></enum>
    <bitmask name="F" bitBound="8"><flag name="X" position="3"/></bitmask>
    <bitset name="G"><bitfield name="g" bit_bound="3" type="uint8"/><bitfield bit_bound="2"/></bitset>
    <forward_dcl kind="struct" name="S"/>
    <typedef name="T" type="nonBasic" nonBasicTypeName="S" sequenceMaxLength="-1"/>
    <union name="U" extensibility="final">
      <discriminator type="nonBasic" nonBasicTypeName="m::E"/>
      <case><caseDiscriminator value="(A)"/><member name="a" type="F"/></case>
      <case><caseDiscriminator value="default"/><member name="b" type="G" external="true"/></case>
    </union>
    <struct name="S" extensibility="mutable" nested="true">
      <annotate name="By"><member name="who" value="me"/><member name="n" value="N"/></annotate>
      <member name="k" id="4" key="true" optional="false" type="string" stringMaxLength="N * 2" default="hi"/>
      <member name="grid" type="float32" sequenceMaxLength="3" arrayDimensions="2, N" mustUnderstand="true"/>
      <member name="index" type="unsignedLongLong" mapKeyType="string" mapKeyStringMaxLength="4" mapMaxLength="-1"/>
      <member name="t" type="nonBasic" nonBasicTypeName="T" tryConstruct="use_default"/>
    </struct>
    <struct name="D" baseType="S"><member name="u" type="nonBasic" nonBasicTypeName="U" optional="1"/></struct>
  </module>
</dds:types>`;

export const SAME_IDL = `
const long N = 2 + 3;
@annotation By { string who; long n; };
@autoid(HASH) module m {
  @bit_bound(16) enum E { @value(2) A, @default_literal B };
  @bit_bound(8) bitmask F { @position(3) X };
  bitset G { bitfield<3, uint8> g; bitfield<2>; };
  struct S;
  typedef sequence<S> T;
  @final union U switch (E) { case A: F a; default: @external G b; };
  @mutable @nested @By(who = "me", n = N) struct S {
    @id(4) @key @default("hi") string<10> k;
    @must_understand sequence<float, 3> grid[2][5];
    map<string<4>, uint64> index;
    @try_construct(USE_DEFAULT) T t;
  };
  struct D : S { @optional U u; };
};`;
