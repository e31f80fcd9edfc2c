import { expect, test } from 'vitest';
import type { StructType } from '../../xtypes/index.js';
import { parseIdl, parseRos, printIdl } from '../index.js';
import { EVERY_KIND } from '../testing/every-kind.js';

test('prints a type after what it needs', () => {
  const types = parseIdl(
    'module m { enum E { A, @value(4) B }; struct Unused {};\n// Doc.\n@mutable struct S { @key @id(2) E e; sequence<string<3>> s[2]; }; };',
  );
  expect(printIdl(types.get('m::S'))).toBe(`module m {
  @appendable
  enum E {
    A,
    @value(4) B
  };

  // Doc.
  @mutable
  struct S {
    @id(2) @key E e;
    sequence<string<3> > s[2];
  };
};
`);
});

const types = parseIdl(EVERY_KIND);
test.each(types.names)('%s compiles back to the same model', (name) => {
  expect(parseIdl(printIdl(types.type(name)), { defaultExtensibility: 'mutable' }).type(name)).toEqual(
    types.type(name),
  );
});

test.each(['G', 'B'])('a cycle entered at %s is cut where a forward declaration may stand', (name) => {
  const cycle = parseIdl(
    'struct B; union G switch (octet) { case 1: @external B b; }; typedef G Gs[2]; struct B { Gs g; };',
  );
  expect(parseIdl(printIdl(cycle.type(name))).type(name)).toEqual(cycle.type(name));
});

test('a ROS 2 message keeps its DDS name and its defaults', () => {
  const message = parseRos('p/msg/A', 'string[] s ["it\'s", "b"]\nfloat32 f nan\nstd_msgs/Header header').get(
    'p/msg/A',
  );
  const again = parseIdl(printIdl(message)).get('p::msg::dds_::A_');
  expect([again.typeIds, again.create()]).toEqual([message.typeIds, message.create()]);
});

test("a peer's names and comments cannot add syntax", () => {
  const row = { kind: 'array', element: { kind: 'byte' }, dimensions: [2] } as const;
  const type = {
    kind: 'struct',
    name: 'a; #include "x"',
    extensibility: 'final',
    doc: 'one\r#error two\x1b',
    members: [{ name: '}; long', id: 0, unit: '"\n', type: { kind: 'sequence', bound: 0, element: row } }],
  } as unknown as StructType;
  const text = printIdl(type);
  expect(text).not.toContain('\x1b');
  expect(parseIdl(text).names).toEqual(['array__1', 'a___include__x_']);
});
