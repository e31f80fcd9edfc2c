import { describe, expect, test } from 'vitest';
import { nameRules, parseRosArguments, remapNode } from './arguments.js';
import { applyEnvironment } from './environment.js';
import { ddsTopicName, ddsTypeName, expandName, nodeName, parseDdsTopicName, rosTypeName } from './names.js';
import { resolveQos } from './qos.js';
import { parseUserData } from './user-data.js';

describe('names', () => {
  const node = nodeName('arm', 'cell/left');

  test.each([
    ['ping', '/cell/left/ping'],
    ['/ping', '/ping'],
    ['~', '/cell/left/arm'],
    ['~/ping', '/cell/left/arm/ping'],
    ['{node}/ping', '/cell/left/arm/ping'],
    ['{ns}/ping', '/cell/left/ping'],
  ])('%s expands to %s', (name, expanded) => expect(expandName(name, node)).toBe(expanded));

  test.each([
    ['', 'empty'],
    ['a//b', 'two in a row'],
    ['a/', 'ends in a slash'],
    ['cmd-vel', '"-" is not'],
    ['a/3d', '3d starts with a digit'],
    ['~a', '"~" is not'],
    ['a'.repeat(250), 'longer than'],
  ])('%j is refused', (name, reason) => expect(() => expandName(name, node)).toThrow(reason));

  test('map to DDS and back', () => {
    expect(ddsTopicName('request', '/ns/add')).toBe('rq/ns/addRequest');
    expect(parseDdsTopicName('rr/ns/addReply')).toEqual({ channel: 'reply', name: '/ns/add' });
    expect(parseDdsTopicName('Square')).toBeUndefined();
    expect(ddsTypeName('pkg/srv/Add_Request')).toBe('pkg::srv::dds_::Add_Request_');
    expect(rosTypeName('pkg::msg::dds_::Name_')).toBe('pkg/msg/Name');
  });
});

describe('--ros-args', () => {
  test('rename the node, then its topics', () => {
    const { remaps } = parseRosArguments(
      '-r x:=y --ros-args -r talker:__node:=a -r a:__ns:=/n -r b:c:=d -r rostopic://c:=~/e -- -r z'.split(
        ' ',
      ),
    );
    const node = remapNode(nodeName('talker'), remaps);
    expect(node).toEqual({ name: 'a', namespace: '/n' });
    expect(nameRules(node, remaps)).toEqual([{ only: 'topic', from: '/n/c', to: '/n/a/e' }]);
  });

  test('refuse mistakes', () => {
    expect(() => parseRosArguments(['--ros-args', '--remp'])).toThrow('Did you mean --remap?');
    expect(() => parseRosArguments(['--ros-args', '-r', 'a=b'])).toThrow('name:=value');
    expect(() => parseRosArguments(['--ros-args', '-p'])).toThrow('needs a value');
  });
});

describe('the environment', () => {
  const range = 'ROS_AUTOMATIC_DISCOVERY_RANGE';

  test.each([
    [{}, { domainId: 0 }],
    [{ ROS_DOMAIN_ID: '42' }, { domainId: 42 }],
    [{ ROS_DOMAIN_ID: '010' }, { domainId: 8 }],
    [
      { ROS_LOCALHOST_ONLY: '1', ROS_STATIC_PEERS: 'a' },
      { domainId: 0, localhostOnly: true },
    ],
    [
      { ROS_LOCALHOST_ONLY: '0', ROS_STATIC_PEERS: 'a;b;' },
      { domainId: 0, peers: ['a', 'b'] },
    ],
    [{ [range]: 'LOCALHOST' }, { domainId: 0, localhostOnly: true }],
    [
      { [range]: 'LOCALHOST', ROS_STATIC_PEERS: 'a' },
      { domainId: 0, multicast: false, peers: ['a'] },
    ],
    [{ [range]: 'SYSTEM_DEFAULT', ROS_STATIC_PEERS: 'a' }, { domainId: 0 }],
  ])('%j', (env, options) => expect(applyEnvironment({}, env, expect.unreachable)).toEqual(options));

  test('yields to options, and names what is wrong with it', () => {
    const env = { ROS_DOMAIN_ID: '3', ROS_LOCALHOST_ONLY: '1' };
    expect(applyEnvironment({ domainId: 4, peers: ['a'] }, env, expect.unreachable)).toEqual({
      domainId: 4,
      peers: ['a'],
    });
    expect(() => applyEnvironment({}, { ROS_DOMAIN_ID: '300' }, expect.unreachable)).toThrow(
      'ROS_DOMAIN_ID is "300"',
    );
    const warnings: string[] = [];
    expect(applyEnvironment({}, { [range]: 'subnet' }, (text) => warnings.push(text)).localhostOnly).toBe(
      true,
    );
    expect(warnings).toEqual([expect.stringContaining('"subnet"')]);
  });
});

test('a QoS is a profile, a depth or changes to the default', () => {
  expect(resolveQos('sensor-data')).toEqual({
    reliability: 'best-effort',
    durability: 'volatile',
    history: 5,
  });
  expect(resolveQos(3)).toEqual({ reliability: 'reliable', durability: 'volatile', history: 3 });
  expect(resolveQos({ durability: 'transient-local' })).toMatchObject({
    history: 10,
    durability: 'transient-local',
  });
  expect(() => resolveQos('sensor_data' as never)).toThrow('Did you mean sensor-data?');
  expect(() => resolveQos({ depth: 1 } as never)).toThrow('Did you mean history?');
});

test('USER_DATA may end in a NUL, and one malformed pair voids it', () => {
  expect([...parseUserData(Buffer.from('enclave=/;a=b=c;\0'))]).toEqual([
    ['enclave', '/'],
    ['a', 'b=c'],
  ]);
  expect(parseUserData(Buffer.from('a=b;c d=e;')).size).toBe(0);
});
