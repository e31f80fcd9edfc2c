import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseIdl } from '../../idl-compiler/index.js';
import { folderWith } from '../../interop/harness/testing/folder.js';
import { roverPackage } from '../testing/packages.js';
import { standardTypesSource } from '../testing/standard-types-source.js';
import { completerOf } from './complete.js';
import { typeFromDescription } from './described-type.js';
import { Interfaces } from './library.js';
import { describe as describeType, hashOf } from './type-description.js';

const standard = new Interfaces([], {});

describe('RIHS01', () => {
  test.each([
    ['std_msgs/msg/String', 'df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18'],
    ['geometry_msgs/msg/TwistStamped', '5f0fcd4f81d5d06ad9b4c4c63e3ea51b82d6ae4d0558f1d475229b1121db6f64'],
    ['example_interfaces/srv/AddTwoInts', 'e118de6bf5eeb66a2491b5bda11202e7b68f198d6f67922cf30364858239c81a'],
  ])('%s has the hash that ROS 2 gives it', (name, hash) => {
    expect(standard.typeHash(name)).toBe(`RIHS01_${hash}`);
  });

  test("a type compiled from ROS 2's IDL has the hash of its .msg", () => {
    const types = parseIdl(`module shape_msgs { module msg {
      typedef uint32 uint32__3[3]; struct MeshTriangle { uint32__3 vertex_indices; }; }; };`);
    expect(standard.typeHash(types.get('shape_msgs::msg::MeshTriangle'))).toBe(
      standard.typeHash('shape_msgs/msg/MeshTriangle'),
    );
  });

  test('every standard message comes back from its description', () => {
    for (const name of standard.names().filter((each) => each.includes('/msg/'))) {
      expect(hashOf(typeFromDescription(describeType(standard.message(name).type))), name).toBe(
        standard.typeHash(name),
      );
    }
  });

  test('a description that is recursive, incomplete or huge is refused', () => {
    const one = (type: object) => ({
      type_name: 'a/msg/A',
      fields: [
        {
          name: 'x',
          type: { type_id: 1, capacity: 0, string_capacity: 0, nested_type_name: 'a/msg/A', ...type },
        },
      ],
    });
    const build =
      (type: object, referenced = false) =>
      () =>
        typeFromDescription({
          type_description: one(type),
          referenced_type_descriptions: referenced ? [one(type)] : [],
        });
    expect(build({}, true)).toThrow('nests more than');
    expect(build({})).toThrow('lacks a/msg/A');
    expect(build({ type_id: 51, capacity: 2 ** 30 })).toThrow('holds more than');
    expect(build({ type_id: 40 })).toThrow('40 is not a known type id');
  });
});

test('the TypeScript types are those of the definitions', async () => {
  await expect(standardTypesSource()).toMatchFileSnapshot('./standard-types.ts');
});

test('an unknown or wrong kind of type is refused with the nearest name', () => {
  expect(() => standard.message('geometry_msgs/msg/Twsit')).toThrow('Did you mean geometry_msgs/msg/Twist?');
  expect(() => standard.message('std_msgs/msg/LaserScan')).toThrow('Did you mean sensor_msgs/msg/LaserScan?');
  expect(() => standard.message('Twist')).toThrow('Did you mean geometry_msgs/msg/Twist?');
  expect(() => standard.service('std_srvs/srv/Triger')).toThrow('Did you mean std_srvs/srv/Trigger?');
  expect(() => standard.message('std_srvs/srv/Trigger')).toThrow(
    'is a service type, and a message type is needed',
  );
  expect(standard.message('geometry_msgs/Twist')).toBe(standard.message('geometry_msgs/msg/Twist'));
});

test('a partial message is completed as by create, without copying its arrays', () => {
  const type = standard.message('nav_msgs/msg/Path');
  const partial = {
    header: { frame_id: 'map', stamp: undefined },
    poses: [{ pose: { position: { x: 1 } } }, {}],
  };
  expect(completerOf(type)(partial)).toEqual(type.create(partial));
  expect(type.create(partial).poses[1].pose.orientation.w).toBe(1);
  expect(() => completerOf(type)({ poses: [{ pose: { positon: {} } }] })).toThrow(
    /poses\[0\].pose.*position/,
  );
  expect(() => completerOf(type)({ header: 3 })).toThrow('header');
  const data = new Uint8Array(8);
  expect((completerOf(standard.message('sensor_msgs/msg/Image'))({ data }) as { data: unknown }).data).toBe(
    data,
  );
});

describe("users' packages", () => {
  test('load from a workspace, a package or a file', () => {
    const root = folderWith(roverPackage);
    for (const path of [root, join(root, 'src/rover'), join(root, 'src/rover/msg/Drive.msg')]) {
      const own = new Interfaces([path], {});
      expect(own.message('rover_msgs/msg/Drive').create({ wheels: [{}] }).wheels).toEqual([
        { speed: 1.5, label: '', ticks: new BigInt64Array(2) },
      ]);
      expect(own.constants('rover_msgs/msg/Wheel')).toEqual({ STALLED: 3 });
      expect(own.service('rover_msgs/srv/Stop').request.name).toBe('rover_msgs::srv::dds_::Stop_Request_');
    }
    expect(() => new Interfaces([join(root, 'missing')], {})).toThrow('does not exist');
    expect(() => new Interfaces([folderWith({ 'a.txt': '' })], {})).toThrow('holds no interfaces');
  });

  test("an action's derived types are those that the compiler derives", () => {
    const own = new Interfaces([folderWith(roverPackage)], {});
    const { sendGoal, getResult, feedbackMessage } = own.action('rover_msgs/action/Dock');
    const parts = {
      SendGoal_Request: sendGoal.request,
      SendGoal_Response: sendGoal.response,
      GetResult_Request: getResult.request,
      GetResult_Response: getResult.response,
      FeedbackMessage: feedbackMessage,
    };
    for (const [suffix, part] of Object.entries(parts))
      expect(own.typeHash(part)).toBe(own.typeHash(`rover_msgs/action/Dock_${suffix}`));
  });

  test('a sourced installation and ROS_DISTRO choose the definitions', () => {
    const prefix = folderWith({ 'share/std_msgs/msg/String.msg': 'string text' });
    expect(new Interfaces([], { AMENT_PREFIX_PATH: prefix }).message('std_msgs/msg/String').create()).toEqual(
      { text: '' },
    );
    expect(standard.message('sensor_msgs/msg/Range').create()).toHaveProperty('variance');
    expect(
      new Interfaces([], { ROS_DISTRO: 'humble' }).message('sensor_msgs/msg/Range').create(),
    ).not.toHaveProperty('variance');
  });
});
