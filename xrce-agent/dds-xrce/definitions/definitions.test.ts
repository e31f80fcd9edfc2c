import { expect, test } from 'vitest';
import { CdrReader, CdrWriter } from '../../../xtypes/index.js';
import { decodeBinary } from './binary.js';
import { Profiles } from './profiles.js';
import { decodeXml } from './xml.js';

test.each([true, false])('every option of a binary writer is read, little-endian %s', (littleEndian) => {
  const cdr = new CdrWriter({ littleEndian }).u8(0).u8(0x12).bool(true).u16(0x17).bool(true).u16(5);
  cdr.bool(true).u32(100).bool(true).u32(200).bool(true).octets(Uint8Array.of(7)).bool(true).u64(9n);
  expect(decodeBinary('writer', new CdrReader(cdr.finish(), { littleEndian }))).toEqual({
    kind: 'writer',
    topic: 0x12,
    keyed: false,
    qos: {
      reliability: 'reliable',
      durability: 'transient',
      history: 5,
      ownership: 'exclusive',
      deadline: 100,
      lifespan: 200,
      userData: Uint8Array.of(7),
      ownershipStrength: 9,
    },
  });
});

test('a reader in XML, with the policies of a Fast DDS profile', () => {
  const xml = `<dds><data_reader><historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>
    <topic><kind>WITH_KEY</kind><name> a &amp; b </name><historyQos><kind>KEEP_LAST</kind><depth>7</depth></historyQos></topic>
    <qos><reliability><kind>RELIABLE</kind></reliability><publishMode><kind>ASYNCHRONOUS</kind></publishMode>
      <liveliness><lease_duration><sec>DURATION_INFINITY</sec></lease_duration></liveliness>
      <timeBasedFilter><minimum_separation><nanosec>2000000</nanosec></minimum_separation></timeBasedFilter>
      <userData><value>61.2</value></userData></qos></data_reader></dds>`;
  expect(decodeXml('reader', xml)).toEqual({
    kind: 'reader',
    topic: 'a & b',
    keyed: true,
    qos: {
      reliability: 'reliable',
      durability: 'volatile',
      history: 7,
      liveliness: { kind: 'automatic', leaseDuration: Infinity },
      timeBasedFilter: 2,
      userData: Uint8Array.of(0x61, 2),
    },
  });
});

test("attributes need no space between them, as in eProsima's examples", () => {
  const xml = `<dds><replier service_name="a='b'c"request_type='Q'reply_type="R"><reply_topic_name>rr/x</reply_topic_name></replier></dds>`;
  expect(decodeXml('replier', xml)).toMatchObject({
    requestTopic: "a='b'c_Request",
    replyTopic: 'rr/x',
    requestType: 'Q',
    replyType: 'R',
  });
});

test.each([
  ['<dds><topic>', 'not well formed'],
  ['<a>'.repeat(50_000), 'nested too deeply'],
  ['<!DOCTYPE dds [<!ENTITY a "b">]><dds>&a;</dds>', 'not well formed'],
  ['<dds><topic/></dds>', 'has no data_writer element'],
  ['<dds><data_writer/></dds>', 'data_writer needs topic/name'],
  ['<dds><data_writer><qos><constructor/></qos></data_writer></dds>', 'constructor is not supported'],
  [
    '<dds><data_writer><topic><historyQos><depth>-1</depth></historyQos></topic></data_writer></dds>',
    '"-1"; it must be a whole number',
  ],
])('bad XML is refused with the cause: %#', (xml, cause) => {
  expect(() => decodeXml('writer', xml)).toThrow(cause);
});

test('a reference file may have the root dds, and the older names of endpoint profiles', () => {
  const profiles = new Profiles(
    '<dds><profiles><publisher profile_name="p"><topic><name>T</name></topic></publisher><data_reader profile_name="plain"/></profiles></dds>',
  );
  expect(profiles.get('writer', 'p')).toMatchObject({ topic: 'T' });
  expect(() => profiles.get('topic', 'p')).toThrow('there is no topic profile "p"');
  expect(() => new Profiles().get('topic', 'p')).toThrow('with -r');
  expect(() => new Profiles('<profiles><topic profile_name="t"><name>T</name></topic></profiles>')).toThrow(
    'profile "t": topic needs dataType',
  );
});
