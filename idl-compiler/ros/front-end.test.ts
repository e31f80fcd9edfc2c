import { parse } from '@foxglove/rosmsg';
import { ros2jazzy } from '@foxglove/rosmsg-msgs-common';
import { expect, test } from 'vitest';
import { loadIdl, parseRos, standardRosMessage, standardRosMessageNames } from '../index.js';
import { directoryWith, errorsOf, membersOf } from '../testing/helpers.js';

const names = (types: ReturnType<typeof parseRos>, name: string) =>
  membersOf(types, name).map((member) => member.name);

test('a message has the name and layout that ROS 2 uses', () => {
  const types = parseRos(
    'p/msg/A',
    '# About A.\n\nchar c 65 # A letter,\n  # in ASCII.\nbyte[2] b\nstring<=3[<=2] s ["a,#", \'b\']\nwstring w\nint64[] n [-1, 0x10]\nstring NAME = "x" # Why.\nfloat32 PI=3.5',
  );
  expect(types.type('p/msg/A')).toMatchObject({
    name: 'p::msg::dds_::A_',
    extensibility: 'final',
    doc: 'About A.',
    members: [
      { type: { kind: 'uint8' }, default: 65, doc: 'A letter,\nin ASCII.' },
      { type: { kind: 'array', element: { kind: 'byte' }, dimensions: [2] } },
      { type: { kind: 'sequence', bound: 2, element: { bound: 3 } }, default: ['a,#', 'b'] },
      { type: { kind: 'wstring', rosLayout: true } },
      { default: BigInt64Array.of(-1n, 16n) },
    ],
  });
  expect(Object.fromEntries(types.constants)).toEqual({
    'p::msg::A_Constants::NAME': 'x',
    'p::msg::A_Constants::PI': 3.5,
  });
  expect(types.get('p::msg::dds_::A_')).toBe(types.get('p::msg::A'));
});

test('services and actions have the types that rosidl derives', () => {
  const service = parseRos('p/srv/S', 'int32 a\n---\n');
  expect(names(service, 'p/srv/S_Response')).toEqual(['structure_needs_at_least_one_member']);
  expect(names(service, 'p/srv/S_Event')).toEqual(['info', 'request', 'response']);
  const action = parseRos('p/action/F', 'int32 order\n---\nint32[] sequence\n---\nPart part', {
    resolve: (name) => (name === 'p/msg/Part' ? 'bool b' : undefined),
  });
  const parts = [
    'SendGoal_Request',
    'SendGoal_Response',
    'GetResult_Request',
    'GetResult_Response',
    'FeedbackMessage',
  ];
  expect(parts.map((part) => names(action, `p/action/F_${part}`).join())).toEqual([
    'goal_id,goal',
    'accepted,stamp',
    'goal_id',
    'status,result',
    'goal_id,feedback',
  ]);
});

test("every standard message has the fields that Foxglove's parser finds", () => {
  expect(standardRosMessageNames().length).toBeGreaterThanOrEqual(Object.keys(ros2jazzy).length);
  for (const name of standardRosMessageNames()) {
    const text = standardRosMessage(name)!;
    const theirs = parse(text, { ros2: true, skipTypeFixup: true })[0].definitions.filter(
      ({ isConstant }) => !isConstant,
    );
    const ours = membersOf(parseRos(name, text), name).filter(
      (member) => !member.name.startsWith('structure_needs'),
    );
    expect(
      ours.map((member) => [member.name, 'element' in member.type]),
      name,
    ).toEqual(theirs.map((field) => [field.name, !!field.isArray]));
  }
});

test("a package finds its own messages, its neighbours' and the standard ones", async () => {
  const directory = directoryWith({
    'checkout/package.xml': '<package><name>mine</name></package>',
    'checkout/srv/Get.srv': 'Local a\nother/B b\n---\nstd_msgs/Header header',
    'checkout/msg/Local.msg': 'bool x',
    'other/msg/B.msg': 'bool y',
  });
  const types = await loadIdl(`${directory}/checkout/srv/Get.srv`);
  expect(types.get('mine/srv/Get_Request').create()).toEqual({ a: { x: false }, b: { y: false } });
  expect(types.has('builtin_interfaces/msg/Time')).toBe(true);
});

test.each([
  ['flaot32 x', "did you mean 'float32'?"],
  ['Header header', "did you mean 'std_msgs/Header'?"],
  ['geometry_msgs/Pos p', "did you mean 'geometry_msgs/Pose'?"],
  ['int32 x[3]', 'brackets of an array follow its type'],
  ['int32', 'expected a name'],
  ['int32 x\nint32 x', "redefinition of 'x'"],
  ['uint8 X=256', 'out of range'],
  ['int32[2] x [1]', 'expected 2 values, found 1'],
  ['bool x maybe', "not a value of type 'boolean'"],
  ['A[] a', 'contains itself'],
  ['---', "has 0 '---' lines"],
])('refuses %j', (text, message) => {
  expect(errorsOf(text, (source) => parseRos('p/msg/A', source))).toEqual([expect.stringContaining(message)]);
});
