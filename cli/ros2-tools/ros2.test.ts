import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Program, starling } from '../../interop/harness/index.js';
import { parseRos } from '../../idl-compiler/index.js';
import { Node } from '../../ros2/index.js';
import { formatMessage, messageFrom } from './values.js';

const env = { ROS_DOMAIN_ID: '122', ROS_LOCALHOST_ONLY: '1' };
const ADD = 'example_interfaces/srv/AddTwoInts';
const FIBONACCI = 'example_interfaces/action/Fibonacci';
const wait = { timeout: 50_000 };
const started: Program[] = [];
let node: Node;

function start(...args: string[]): Program {
  started.push(new Program([...starling, 'ros2', ...args], { env }));
  return started.at(-1)!;
}

const ros2 = (...args: string[]) => start(...args).succeeded();

async function failure(...args: string[]) {
  const program = start(...args);
  return [await program.exited(), program.stderr];
}

beforeAll(async () => {
  node = await Node.create('robot', { namespace: 'lab', env, logger: { warn() {} } });
  node.parameters.declare('gain', 2, { range: { from: 0, to: 10 } });
  node.parameters.declare('wheels', 4n, { description: 'How many', readOnly: true });
  node.createService(ADD, 'add', ({ a, b }) => ({ sum: a + b }));
  node.createActionServer(FIBONACCI, 'count', async ({ request, publishFeedback, signal }) => {
    await publishFeedback({ sequence: [1] });
    if (request.order === 0)
      await new Promise((resolve) =>
        signal.aborted ? resolve(0) : signal.addEventListener('abort', resolve),
      );
    return { sequence: [request.order] };
  });
  const own = parseRos('rover_msgs/msg/Wheel', 'float64 speed\nstring label\nint64[] ticks').get(
    'rover_msgs/msg/Wheel',
  );
  await node
    .createPublisher(own, 'wheel', { durability: 'transient-local' })
    .publish({ speed: 2, label: 'a\u001b[2J', ticks: [2n ** 60n] });
});

afterAll(async () => {
  await Promise.all(started.map((program) => program.stop('SIGKILL')));
  await node.close();
});

describe('values', () => {
  const read = (type: string, text: string) => messageFrom(text, node.interfaces.message(type), node)();

  test("take their field's type, and the time", () => {
    expect(read('std_msgs/msg/String', 'data: 12')).toEqual({ data: '12' });
    expect(read('std_msgs/msg/UInt64', '{"data": 18446744073709551615}')).toEqual({ data: 2n ** 64n - 1n });
    expect(read('std_msgs/msg/Float32', 'data: .inf')).toEqual({ data: Infinity });
    for (const header of ['auto', '{stamp: now}']) {
      expect(read('geometry_msgs/msg/PointStamped', `header: ${header}`)).toMatchObject({
        header: { stamp: { sec: expect.closeTo(Date.now() / 1000, -2) } },
      });
    }
    expect(() => read('std_msgs/msg/Int8', 'data: 300')).toThrow('data');
    expect(() => read('std_msgs/msg/Int8', '{data: ')).toThrow('not valid YAML');
  });

  test('print as ros2 prints them', () => {
    const type = node.interfaces.message('sensor_msgs/msg/ChannelFloat32');
    const value = type.create({ name: '12345', values: [1, 0.5, NaN, 4] });
    expect(formatMessage(type.type, value, { truncateLength: 3 })).toBe(
      'name: 123...\nvalues:\n- 1.0\n- 0.5\n- .nan\n- ...',
    );
    expect(JSON.parse(formatMessage(type.type, value, { json: true }))).toEqual(type.toJson(value));
  });
});

describe.concurrent('starling ros2', () => {
  test('node list and info', async () => {
    expect(await ros2('node', 'list')).toEqual(['/lab/robot']);
    const info = (await ros2('node', 'info', '/lab/robot')).join('\n');
    expect(info).toMatch(/ {2}Publishers:\n( {4}.*\n)* {4}\/lab\/wheel: rover_msgs\/msg\/Wheel\n/);
    expect(info).toContain('  Service Servers:\n    /lab/add: example_interfaces/srv/AddTwoInts\n');
    expect(info).toContain(`  Action Servers:\n    /lab/count: ${FIBONACCI}\n`);
    expect(info).not.toContain('_action');
  });

  test('topic list and info', async () => {
    expect(await ros2('topic', 'list', '-t')).toContain('/rosout [rcl_interfaces/msg/Log]');
    expect(await ros2('topic', 'info', '/rosout', '--verbose')).toEqual(
      expect.arrayContaining([
        'Publisher count: 1',
        'Node name: robot',
        `Topic type hash: ${node.interfaces.typeHash('rcl_interfaces/msg/Log')}`,
        '  Durability: TRANSIENT_LOCAL',
        '  Lifespan: 10000000000 nanoseconds',
      ]),
    );
  });

  test('topic echo fetches an unknown type and gets a latched message', async () => {
    expect(await ros2('topic', 'echo', '/lab/wheel', '--once')).toEqual([
      'speed: 2.0',
      'label: "a\\e[2J"',
      'ticks:',
      `- ${2n ** 60n}`,
      '---',
    ]);
  });

  test('topic echo and hz adapt to a best-effort publisher that comes later', async () => {
    const echo = start(
      'topic',
      'echo',
      '/imu',
      'sensor_msgs/msg/Imu',
      '--field',
      'angular_velocity',
      '--json',
      '--once',
    );
    const hz = start('topic', 'hz', '/imu');
    await node.graph.waitFor((graph) => graph.endpoints('/imu').length === 2, wait);
    const publisher = node.createPublisher('sensor_msgs/msg/Imu', '/imu', 'sensor-data');
    const timer = setInterval(() => void publisher.publish({ angular_velocity: { z: 0.5 } }), 50);
    try {
      expect(await echo.succeeded()).toEqual(['{"x":0,"y":0,"z":0.5}']);
      expect(echo.stderr).toBe('');
      await hz.waitForLine(/^average rate: \d+\.\d{3}$/);
      expect(await hz.stop('SIGINT')).toBe(0);
    } finally {
      clearInterval(timer);
    }
  });

  test('topic pub', async () => {
    const subscription = node.createSubscription('geometry_msgs/msg/Twist', '/cmd_vel');
    await ros2('topic', 'pub', '-1', '/cmd_vel', 'geometry_msgs/msg/Twist', '{linear: {x: 1}}');
    expect((await subscription.next(wait)).linear).toEqual({ x: 1, y: 0, z: 0 });
    const wrong = await failure('topic', 'pub', '/cmd_vel', 'geometry_msgs/msg/Twist', '{liner: {x: 1}}');
    expect(wrong).toEqual([2, expect.stringMatching(/liner.*linear/)]);
  });

  test('service call', async () => {
    expect(await ros2('service', 'call', '/lab/add', ADD, '{a: 9007199254740993, b: 2}')).toEqual([
      'sum: 9007199254740995',
    ]);
  });

  test('param set and get', async () => {
    expect(await failure('param', 'set', '/lab/robot', 'gain', '-1')).toEqual([
      1,
      expect.stringContaining('from 0 to 10'),
    ]);
    expect(await ros2('param', 'set', '/lab/robot', 'gain', '3')).toEqual(['Set parameter successful']);
    expect(await ros2('param', 'get', '/lab/robot', 'gain')).toEqual(['Double value is: 3.0']);
  });

  test('param list', async () => {
    expect(await ros2('param', 'list')).toEqual(['/lab/robot:', '  gain', '  use_sim_time', '  wheels']);
  });

  test('param describe', async () => {
    expect(await ros2('param', 'describe', '/lab/robot', 'gain')).toEqual([
      'Parameter name: gain',
      '  Type: double',
      '  Constraints:',
      '    Min value: 0',
      '    Max value: 10',
      '    Step: 0',
    ]);
  });

  test('param describe of one that is read-only', async () => {
    expect(await ros2('param', 'describe', '/lab/robot', 'wheels')).toEqual([
      'Parameter name: wheels',
      '  Type: integer',
      '  Description: How many',
      '  Constraints:',
      '    Read only: true',
    ]);
  });

  test('param dump', async () => {
    expect(await ros2('param', 'dump', '/lab/robot')).toEqual([
      '/lab/robot:',
      '  ros__parameters:',
      expect.stringMatching(/^ {4}gain: [23]\.0$/),
      '    use_sim_time: false',
      '    wheels: 4',
    ]);
  });

  test('service list leaves out the parts of an action, unless asked', async () => {
    const shown = await ros2('service', 'list', '-t');
    expect(shown).toContain(`/lab/add [${ADD}]`);
    expect(shown.join()).not.toContain('_action');
    expect(await ros2('service', 'list', '--include-hidden-services')).toContain(
      '/lab/count/_action/send_goal',
    );
  });

  test('action list and info', async () => {
    expect(await ros2('action', 'list', '-t')).toEqual([`/lab/count [${FIBONACCI}]`]);
    const info = await ros2('action', 'info', '/lab/count');
    expect([info[0], ...info.slice(-2)]).toEqual([
      'Action: /lab/count',
      'Action servers: 1',
      '    /lab/robot',
    ]);
  });

  test.each([
    ['topic', '/lab/wheel', 'rover_msgs/msg/Wheel'],
    ['service', '/lab/add', ADD],
    ['action', '/lab/count', FIBONACCI],
  ])('%s find and type', async (noun, name, type) => {
    expect(await Promise.all([ros2(noun, 'find', type), ros2(noun, 'type', name)])).toEqual([[name], [type]]);
  });

  test('type names the nearest when the name is unknown', async () => {
    expect(await failure('service', 'type', '/lab/ad')).toEqual([
      1,
      expect.stringContaining('Did you mean /lab/add?'),
    ]);
  });

  test('interface list, show and hash', async () => {
    expect(await ros2('interface', 'list')).toEqual(
      expect.arrayContaining(['std_msgs/msg/String', ADD, FIBONACCI]),
    );
    expect(await ros2('interface', 'show', ADD)).toEqual(['int64 a', 'int64 b', '---', 'int64 sum']);
    expect(await ros2('interface', 'hash', 'std_msgs/msg/String')).toEqual([
      'RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18',
    ]);
    expect(await failure('interface', 'show', 'std_msgs/msg/Strng')).toEqual([
      2,
      expect.stringContaining('std_msgs/msg/String'),
    ]);
  });

  test('action send_goal, which Ctrl-C cancels', async () => {
    const done = await ros2('action', 'send_goal', '/lab/count', FIBONACCI, 'order: 4', '-f', '--json');
    expect(done).toEqual([
      '{"feedback":{"sequence":[1]}}',
      '{"status":"succeeded","result":{"sequence":[4]}}',
    ]);
    const endless = start('action', 'send_goal', '/lab/count', FIBONACCI);
    await endless.waitForLine('Goal accepted');
    expect(await endless.stop('SIGINT')).toBe(1);
    expect(endless.lines.at(-1)).toBe('Goal finished with status: CANCELED');
  });
});
