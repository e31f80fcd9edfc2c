import { describe, expect, test } from 'vitest';
import { loadIdl, parseIdl } from '../index.js';
import { directoryWith, failure, keysOf, membersOf } from '../testing/helpers.js';

describe('IDL that other compilers reject', () => {
  test("ROS 2's generated IDL, which has no include guards and repeats typedefs", async () => {
    const message = (name: string, body: string, includes = '') =>
      `${includes}module geo { module msg { typedef double double__2[2]; struct ${name} { ${body} }; }; };`;
    const directory = directoryWith({
      'geo/msg/A.idl': message('A', '@default (value="(1.0, -2.5)") double__2 v;'),
      'geo/msg/B.idl': message('B', 'geo::msg::A a;', '#include "geo/msg/A.idl"\n'),
      'geo/msg/C.idl': message('C', 'A a; B b;', '#include "geo/msg/A.idl"\n#include "geo/msg/B.idl"\n'),
    });
    const types = await loadIdl(`${directory}/geo/msg/C.idl`);
    expect(types.names).toEqual(['double__2', 'A', 'B', 'C'].map((name) => `geo::msg::${name}`));
    expect(types.get('geo/msg/A').create()).toEqual({ v: Float64Array.of(1, -2.5) });
  });

  test('members named after keywords, escaped or not', () => {
    const types = parseIdl(
      'struct A { long map; sequence<long> sequence; long _struct; }; struct B { map<long, long> _map; };',
    );
    expect(membersOf(types, 'A').map(({ name }) => name)).toEqual(['map', 'sequence', 'struct']);
    expect(membersOf(types, 'B')[0]).toMatchObject({ name: 'map', type: { kind: 'map' } });
  });

  test('a type that differs from a keyword only by case', () => {
    const types = parseIdl('struct String { string data; }; struct Int32 { String s; };');
    expect(membersOf(types, 'Int32')[0].type).toBe(types.type('String'));
  });

  test('@verbatim made of adjacent strings becomes documentation', () => {
    const type = parseIdl(
      '@verbatim (language="comment", text="One." "\\n" "Two.") struct A { long x; };',
    ).type('A');
    expect(type.doc).toBe('One.\nTwo.');
    expect(type.verbatim).toBeUndefined();
  });

  test('an enumerator named with or without its enum', () => {
    const { constants } = parseIdl(
      'module m { enum E { A, B }; }; const m::E X = m::B; const m::E Y = m::E::B;',
    );
    expect([...constants.values()]).toEqual(['B', 'B']);
  });

  test('annotations on unions and enumerators, with a warning for unknown ones', () => {
    const types = parseIdl(
      'enum E { @value(3) @shiny(1) A }; @finall union U switch (@key E) { @id(4) case A: @external long x; };',
    );
    expect(types.type('U')).toMatchObject({
      discriminatorIsKey: true,
      members: [{ id: 4, labels: [3], external: true }],
    });
    expect(types.warnings.map(({ message }) => message)).toEqual([
      "unknown annotation '@shiny' is ignored",
      "unknown annotation '@finall' is ignored; did you mean '@final'?",
    ]);
  });

  test('a redefinition gives both places', () => {
    expect(failure(() => parseIdl('struct A { long x; };\n  struct A { long y; };')).message).toBe(
      [
        "<idl>:2:10: error: redefinition of 'A'",
        '  struct A { long y; };',
        '         ^',
        '<idl>:1:8: note: the earlier definition is here',
        'struct A { long x; };',
        '       ^',
      ].join('\n'),
    );
  });
});

describe('older spellings', () => {
  test.each([
    'module m { struct A { long a; long b; long c; };\n#pragma keylist A a, c\n};',
    '#pragma DCPS_DATA_TYPE "m::A"\n#pragma DCPS_DATA_KEY "m::A a"\n#pragma DCPS_DATA_KEY "m::A c"\nmodule m { struct A { long a, b, c; }; };',
    'module m { struct A {\n long a; //@key\n //@key long gone;\n long b; // no @key\n long c;\n //@Key\n }; };',
    'module m { struct A { @Key long a; @key(FALSE) long b; @key(value = TRUE) long c; }; };',
  ])('keys in %j', (text) => {
    expect(keysOf(parseIdl(text), 'm::A')).toEqual(['a', 'c']);
  });

  test('a key path marks the member of the inner type', () => {
    const types = parseIdl('struct I { long a; long b; }; struct O { I i; long n; };\n#pragma keylist O i.b');
    expect([keysOf(types, 'O'), keysOf(types, 'I')]).toEqual([['i'], ['b']]);
  });

  test("RTI Connext's comments", () => {
    const types = parseIdl(
      'struct A {\n long a; //@ID 5 //@Optional\n}; //@Extensibility MUTABLE_EXTENSIBILITY\n//@top-level false',
    );
    expect(types.type('A')).toMatchObject({
      extensibility: 'mutable',
      nested: true,
      members: [{ id: 5, optional: true }],
    });
  });

  test('types defined where they are used', () => {
    const types = parseIdl('typedef struct P { struct Q { long x; } q; } R, S[2]; struct T { P::Q q; };');
    expect(types.names).toEqual(['P::Q', 'P', 'R', 'S', 'T']);
  });
});

test('interfaces and exceptions are left out with a warning, but their types stay', () => {
  const types = parseIdl(`
    exception Oops { long code; };
    interface Base; interface Base { struct Args { long x; }; readonly attribute long n; };
    local interface Service : Base { typedef Args Again; void call(in Args a) raises (Oops); };
    struct Handle; typedef sequence<Handle> Handles; struct Handle { Service service; };
    struct Use { Service::Again again; };`);
  expect(types.names).toEqual(['Base::Args', 'Service::Again', 'Use']);
  expect(types.warnings.map(({ message }) => /'(\w+)' is left out/.exec(message)?.[1]).sort()).toEqual([
    'Base',
    'Handle',
    'Handles',
    'Oops',
    'Service',
  ]);
  expect(() => types.get('Handle')).toThrow("uses interface 'Service'");
});

test('comments become documentation', () => {
  const types = parseIdl(
    '// Licence.\n\n/** The\n * pose. */\n@final struct A {\n  // Before.\n  long x;\n  long y; ///< After.\n  long z;\n}; // end',
  );
  expect(types.type('A').doc).toBe('The\npose.');
  expect(membersOf(types, 'A').map(({ doc }) => doc)).toEqual(['Before.', 'After.', undefined]);
});

test('>> closes two templates or shifts', () => {
  const [a, b] = membersOf(parseIdl('struct A { sequence<sequence<long, 4>> a; string<16 >> 1> b; };'), 'A');
  expect([a.type, b.type]).toMatchObject([{ bound: 0, element: { bound: 4 } }, { bound: 8 }]);
});

test('one run reports several errors, and none that follow from another', () => {
  const error = failure(() =>
    parseIdl(
      'struct A {\n  long a\n  flaot b;\n  long c[;\n};\nstrcut B { long x; };\nstruct C { B b; A a; Aa d; };',
    ),
  );
  expect(error.diagnostics.map(({ line, column, message }) => `${line}:${column} ${message}`)).toEqual([
    "2:9 expected ';' after 'a'",
    "3:3 unknown type 'flaot'; did you mean 'float'?",
    "4:10 expected a value, found ';'",
    "6:1 expected a definition, found 'strcut'; did you mean 'struct'?",
    "7:22 unknown type 'Aa'; did you mean 'A'?",
  ]);
});

test('an error shows no control character of the source', () => {
  expect(failure(() => parseIdl('struct A { \x1b[2J };')).message).not.toContain('\x1b');
});
