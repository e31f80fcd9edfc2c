import { describe, expect, test } from 'vitest';
import { folderWith } from '../interop/harness/testing/folder.js';
import { Context, Node } from './public.js';
import { roverPackage } from './testing/packages.js';
import { rosout, World } from './testing/world.js';

describe('topics', () => {
  test('carry a partial message under remapped names', async () => {
    const world = new World();
    const talker = await world.node('talker', { namespace: 'left', remap: { cmd: '/drive' } });
    const listener = await world.node('listener', { args: ['-r', 'in:=drive'] });
    const publisher = talker.createPublisher('geometry_msgs/msg/Twist', 'cmd');
    const subscription = listener.createSubscription('geometry_msgs/msg/Twist', 'in');
    await world.run(publisher.waitForSubscriptions());
    await expect(publisher.publish({ linar: {} } as never)).rejects.toThrow(/linar.*linear/);
    await expect(publisher.publish({ linear: { x: 'fast' } } as never)).rejects.toThrow('linear.x');
    await publisher.publish({ linear: { x: 0.5 } });
    expect(await world.run(subscription.next())).toEqual({
      linear: { x: 0.5, y: 0, z: 0 },
      angular: { x: 0, y: 0, z: 0 },
    });
    expect(world.warnings).toEqual([]);
  });

  test('a callback gets a whole burst, and survives its own failure', async () => {
    const world = new World();
    const [talker, listener] = [await world.node('talker'), await world.node('listener')];
    const log = rosout(talker);
    const heard: number[] = [];
    listener.createSubscription('std_msgs/msg/Int32', 'n', ({ data }) => {
      heard.push(data);
      if (data === 3) throw new Error('three');
    });
    const publisher = talker.createPublisher('std_msgs/msg/Int32', 'n', 100);
    await world.run(publisher.waitForSubscriptions());
    for (let data = 0; data < 100; data++) void publisher.publish({ data });
    await world.until(() => heard.at(-1) === 99 && log.length > 0);
    expect(heard).toEqual([...Array(100).keys()]);
    expect(log).toEqual(['The callback for /n failed: three']);
  });

  test('a slow callback holds only the depth', async () => {
    const world = new World();
    const node = await world.node('slow');
    const heard: number[] = [];
    let release = () => {};
    const gate = new Promise<void>((resolve) => (release = resolve));
    node.createSubscription('std_msgs/msg/Int32', 'n', async ({ data }) => heard.push(data) && gate, 2);
    const publisher = node.createPublisher('std_msgs/msg/Int32', 'n');
    await world.run(publisher.waitForSubscriptions());
    for (let data = 0; data < 20; data++)
      await world.run(publisher.publish({ data }).then(() => publisher.waitForAcknowledgments()));
    release();
    await world.until(() => heard.at(-1) === 19);
    expect(heard).toEqual([0, 18, 19]);
  });

  test('a late subscription to /tf_static gets the last message of each publisher', async () => {
    const world = new World();
    for (const name of ['arm', 'base', 'camera']) {
      const publisher = (await world.node(name)).createPublisher('tf2_msgs/msg/TFMessage', '/tf_static', {
        durability: 'transient-local',
        history: 1,
      });
      for (const child_frame_id of ['old', name])
        await publisher.publish({ transforms: [{ child_frame_id }] });
    }
    await world.net.runFor(1000);
    const frames: string[] = [];
    const late = await world.node('late');
    late.createSubscription(
      'tf2_msgs/msg/TFMessage',
      '/tf_static',
      ({ transforms }) => frames.push(transforms[0].child_frame_id),
      { durability: 'transient-local', history: 100 },
    );
    await world.net.runFor(3000);
    expect(frames.sort()).toEqual(['arm', 'base', 'camera']);
  });

  test("a node fetches a type that it lacks from the publisher's node", async () => {
    const world = new World();
    const rover = await world.node('rover', { packages: [folderWith(roverPackage)] });
    const tool = await world.node('tool');
    const publisher = rover.createPublisher('rover_msgs/msg/Drive', 'drive');
    const endpoint = await world.run(
      tool.graph.waitFor((graph) => graph.endpoints('/drive').find((each) => each.node)),
    );
    const subscription = tool.createSubscription(await world.run(tool.fetchType(endpoint)), 'drive');
    await world.run(publisher.waitForSubscriptions());
    await publisher.publish({ wheels: [{ label: 'front' }], note: 'é😀' });
    expect(await world.run(subscription.next())).toMatchObject({
      wheels: [{ label: 'front', speed: 1.5 }],
      note: 'é😀',
    });
  });
});

describe('mismatches are not silent', () => {
  test('a best-effort publisher and a reliable subscription', async () => {
    const world = new World();
    (await world.node('px4')).createPublisher('sensor_msgs/msg/Imu', 'imu', 'sensor-data');
    (await world.node('app')).createSubscription('sensor_msgs/msg/Imu', 'imu');
    await world.until(() => world.warnings.length > 0);
    for (const part of ['imu', 'reliability', 'best-effort', 'reliable'])
      expect(world.warnings[0]).toContain(part);
  });

  test('a type name without dds_', async () => {
    const world = new World();
    const bare = await world.participant();
    bare.createWriter(bare.createOpaqueTopic('rt/chatter', { typeName: 'std_msgs::msg::String' }));
    (await world.node('app')).createSubscription('std_msgs/msg/String', 'chatter');
    await world.until(() => world.warnings.length > 0);
    expect(world.warnings[0]).toMatch(/std_msgs::msg::String\b/);
    expect(world.warnings[0]).toContain('std_msgs::msg::dds_::String_');
  });

  test('two versions of a message: both hashes, then the member and the writer, and later messages flow', async () => {
    const world = new World();
    const version = (text: string) => ({ packages: [folderWith({ 'fw/msg/State.msg': text })] });
    const firmware = await world.node('firmware', version('uint32 mode'));
    const host = await world.node('host', version('uint8[] modes'));
    const publisher = firmware.createPublisher('fw/msg/State', 'state');
    const subscription = host.createSubscription('fw/msg/State', 'state');
    await world.run(publisher.waitForSubscriptions());
    for (const node of [firmware, host])
      expect(world.warnings[0]).toContain(node.interfaces.typeHash('fw/msg/State'));
    for (const mode of [0xfffffff0, 0]) await publisher.publish({ mode });
    expect(await world.run(subscription.next())).toEqual({ modes: new Uint8Array(0) });
    for (const part of ['State_', 'modes', publisher.writer.guid.slice(0, 24)])
      expect(world.warnings.at(-1)).toContain(part);
  });
});

describe('a node', () => {
  test('logs to /rosout, where a late reader finds it', async () => {
    const world = new World();
    const node = await world.node('arm', { namespace: '/cell', args: ['--log-level', 'cell.arm:=warn'] });
    node.logger.info('dropped');
    node.logger.warn('%d degrees', 90);
    const subscription = (await world.node('late')).createSubscription(
      'rcl_interfaces/msg/Log',
      '/rosout',
      'rosout',
    );
    expect(await world.run(subscription.next())).toMatchObject({
      level: 30,
      name: 'cell.arm',
      msg: '90 degrees',
    });
  });

  test('follows /clock under use_sim_time', async () => {
    const world = new World();
    const node = await world.node('simulated', { args: ['-p', 'use_sim_time:=true'] });
    const clock = (await world.node('gazebo')).createPublisher('rosgraph_msgs/msg/Clock', '/clock');
    await world.run(clock.waitForSubscriptions());
    await clock.publish({ clock: { sec: 12 } });
    await world.until(() => node.now().sec === 12);
    node.parameters.set('use_sim_time', false);
    expect(node.now().sec).toBeGreaterThan(1e9);
  });

  test('shares a context, and leaves nothing in it', async () => {
    const world = new World();
    const context = await Context.create({ ...world.options, env: {} });
    const [a, b] = [await Node.create('a', { context }), await Node.create('b', { context })];
    b.createActionServer('example_interfaces/action/Fibonacci', 'f', () => {});
    await expect(Node.create('c', { context, parameters: { use_sim_time: 'x' } })).rejects.toThrow(
      'use_sim_time',
    );
    await world.run(b.close());
    expect(a.graph.nodes().map((node) => node.name)).toEqual(['a']);
    expect(a.graph.endpoints().filter((endpoint) => endpoint.node?.name !== 'a')).toEqual([]);
    expect(context.participant.findTopic('rt/f/_action/status')).toBeUndefined();
    expect(() => b.createPublisher('std_msgs/msg/String', 'x')).toThrow('/b is closed');
    await world.run(context.close());
    expect(context.participant.closed).toBe(true);
  });

  test('meets nobody when discovery is OFF', async () => {
    const world = new World();
    const { environment } = world.options;
    const on = await world.node('on', { environment });
    const off = await world.node('off', { environment, env: { ROS_AUTOMATIC_DISCOVERY_RANGE: 'OFF' } });
    await world.node('local', { environment, env: { ROS_AUTOMATIC_DISCOVERY_RANGE: 'LOCALHOST' } });
    await world.net.runFor(5000);
    expect(on.graph.nodes().map((node) => node.name)).toEqual(['local', 'on']);
    expect(off.graph.nodes().map((node) => node.name)).toEqual(['off']);
  });
});
