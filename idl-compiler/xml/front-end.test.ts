import { expect, test } from 'vitest';
import { loadIdl, parseIdl, parseXml } from '../index.js';
import { SAME_IDL, XML } from '../testing/every-xml-kind.js';
import { directoryWith, errorsOf, failure } from '../testing/helpers.js';

test('XML gives the model that the same IDL gives', () => {
  const [xml, idl] = [parseXml(XML), parseIdl(SAME_IDL)];
  expect(xml.names).toEqual(idl.names);
  expect(xml.type('m::D')).toEqual(idl.type('m::D'));
  expect(xml.warnings).toEqual([]);
});

test('includes XML and IDL, each once, from within a profile', async () => {
  const directory = directoryWith({
    'a.xml':
      '<dds><profiles/><types><include file="b.xml"/><include file="b.xml"/><type><struct name="A"><member name="b" type="B"/></struct></type></types></dds>',
    'b.xml': '<types><include file="c.idl"/><typedef name="B" type="nonBasic" nonBasicTypeName="C"/></types>',
    'c.idl': 'struct C { long x; };',
  });
  expect((await loadIdl(`${directory}/a.xml`)).names).toEqual(['C', 'B', 'A']);
});

test('an error points into the attribute, also after text outside ASCII', () => {
  const error = failure(() =>
    parseXml('<types><!-- 😀 é -->\n<struct name="A">\n  <member name="x" type="flaot32"/></struct></types>'),
  );
  expect(error.diagnostics).toMatchObject([
    { line: 3, column: 26, message: "unknown type 'flaot32'; did you mean 'float32'?" },
  ]);
});

test('a misspelt attribute gets a warning', () => {
  const { warnings } = parseXml('<struct name="A"><member name="x" type="int32" kye="true"/></struct>');
  expect(warnings).toMatchObject([
    { message: "attribute 'kye' of <member> is ignored; did you mean 'key'?" },
  ]);
});

test.each([
  ['<types><struct></types>', 'malformed XML'],
  ['<package/>', 'holds no <types>'],
  ['<types><strcut name="A"/></types>', "did you mean 'struct'?"],
  ['<struct name="a b"/>', 'is not a name'],
  ['<struct name="A"><membre name="x" type="int32"/></struct>', "did you mean 'member'?"],
  ['<struct name="A"><member name="x" type="nonBasic"/></struct>', "needs the attribute 'nonBasicTypeName'"],
  ['<union name="U"/>', 'exactly one <discriminator>'],
  ['<include file="/etc/hostname"/>', 'give includeDirs'],
  ['<!DOCTYPE t [<!ENTITY e SYSTEM "file:///etc/hostname">]><types>&e;</types>', 'malformed XML'],
  [`${'<module name="m">'.repeat(20000)}${'</module>'.repeat(20000)}`, 'nested more than'],
])('refuses case %#', (text, message) => {
  expect(errorsOf(text, parseXml)).toEqual([expect.stringContaining(message)]);
});
