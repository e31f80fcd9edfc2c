import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { Node, type NodeOptions } from '../../ros2/index.js';
import { peerByPath, starling, thisHost, withNetwork, type Program } from '../harness/index.js';
import { buildCycloneNode, buildFastDdsNode } from './peers.js';

const ADD = 'example_interfaces/srv/AddTwoInts';
const JOINTS = 'sensor_msgs/msg/JointState';
const wait = { timeout: 60_000 };
const host = thisHost();
const head = peerByPath('STARLING_CYCLONE_HEAD');
const programs: Record<string, string> = {};
const nodes: Node[] = [];
let domainId = 120;

beforeAll(async () => {
  [programs.cyclone, programs.fastdds] = await Promise.all([buildCycloneNode(), buildFastDdsNode()]);
  if (head) programs.cyclone_head = await buildCycloneNode(head);
});

afterEach(async () => {
  await Promise.all(nodes.splice(0).map((node) => node.close()));
  await host.close();
  domainId = 120 + ((domainId - 119) % 19);
});

async function ours(name: string, options: NodeOptions = {}): Promise<Node> {
  nodes.push(await Node.create(name, { domainId, env: {}, args: [], ...options }));
  return nodes.at(-1)!;
}

async function peer(vendor: string, distro = 'jazzy', name = vendor): Promise<Program> {
  const program = host.spawn([programs[vendor], String(domainId), name, distro]);
  await program.waitForLine('ready');
  return program;
}

for (const vendor of ['cyclone', 'fastdds', 'cyclone_head']) {
  const needsHead = vendor === 'cyclone_head';
  describe.skipIf(needsHead && !head)(needsHead ? `${vendor} (needs STARLING_CYCLONE_HEAD)` : vendor, () => {
    test('exchanges topics', async () => {
      const [node, program] = await Promise.all([ours('starling'), peer(vendor)]);
      const subscription = node.createSubscription(JOINTS, `/${vendor}/out`);
      await subscription.waitForPublishers(wait);
      const publisher = node.createPublisher(JOINTS, `/${vendor}/in`);
      await publisher.waitForSubscriptions(wait);
      const message = {
        header: { stamp: { sec: -1, nanosec: 7 }, frame_id: 'básé' },
        name: ['hip', 'knee'],
        effort: [9],
      };
      await publisher.publish({ ...message, position: [0.5, -3] });
      expect(await program.waitForLine('joints')).toBe('joints básé hip=0.5 knee=-3');
      expect(await subscription.next(wait)).toEqual(publisher.type.create({ ...message, position: [1, -6] }));
    });

    test('gets a 1920 x 1080 image whole', async () => {
      const [node, program] = await Promise.all([ours('camera'), peer(vendor)]);
      const publisher = node.createPublisher('sensor_msgs/msg/Image', 'image');
      const data = Buffer.alloc(1920 * 1080 * 3, 'a pattern of a prime length: 31');
      await publisher.waitForSubscriptions(wait);
      await publisher.publish({ width: 1920, height: 1080, encoding: 'rgb8', step: 1920 * 3, data });
      const checksum = data.reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0);
      expect(await program.waitForLine('image')).toBe(`image 1920 1080 ${data.length} ${checksum}`);
    });

    test("answers each fresh client's first call", async () => {
      const [node, program] = await Promise.all([ours('starling'), peer(vendor)]);
      for (let a = 0n; a < 10n; a++) {
        const client = node.createClient(ADD, `/${vendor}/add`);
        expect(await client.call({ a, b: 2n ** 60n }, wait)).toEqual({ sum: a + 2n ** 60n });
        await client.close();
      }
      expect(await program.waitForLines('served', 10)).toHaveLength(10);
    });

    test('shares the graph with Humble and Jazzy at once', async () => {
      const early = await peer(vendor, 'humble', 'old');
      const node = await ours('starling', { namespace: '/lab', rosout: false, standardServices: false });
      const late = await peer(vendor, 'jazzy', 'new');
      node.createPublisher(JOINTS, 'a');
      await Promise.all([early, late].map((program) => program.waitForLine('node /lab starling 0 1')));
      node.createClient(ADD, 'b');
      await Promise.all([early, late].map((program) => program.waitForLine('node /lab starling 1 2')));
      for (const name of ['old', 'new']) {
        const owned = () =>
          node.graph.endpoints().filter((endpoint) => endpoint.node?.fullName === `/${name}`);
        await node.graph.waitFor(() => owned().length === 4, wait);
        expect(
          owned()
            .map((endpoint) => `${endpoint.kind} ${endpoint.name} ${endpoint.type}`)
            .sort(),
        ).toEqual(
          [
            `publisher /${name}/out ${JOINTS}`,
            `service /${name}/add ${ADD}`,
            'subscription /image sensor_msgs/msg/Image',
            `subscription /${name}/in ${JOINTS}`,
          ].sort(),
        );
      }
    });
  });
}

test('a Humble reader never gets a graph sample that it cannot read', async () => {
  const node = await ours('starling', { rosout: false, standardServices: false });
  const humble = await peer('fastdds', 'humble');
  await ours('other');
  for (let count = 1; count <= 5; count++) {
    node.createPublisher(JOINTS, `t${count}`);
    await humble.waitForLine(`node / starling 0 ${count}`);
  }
  await humble.waitForLine('node / other');
  expect(
    humble.lines.filter((line) => !/^(ready|node \/ (starling|other|fastdds) \d+ \d+)$/.test(line)),
  ).toEqual([]);
});

test('one server answers fresh clients of both dialects at once', async () => {
  const node = await ours('starling');
  const dialects: string[] = [];
  node.createService(
    ADD,
    'add',
    ({ a, b }, { dialect }) => (dialects.push(`${dialect} ${b}`), { sum: a + b }),
  );
  const clients = await Promise.all([peer('cyclone'), peer('fastdds')]);
  const numbers = [...Array(10).keys()];
  for (const [index, client] of clients.entries())
    client.send(...numbers.map((a) => `call /add ${a} ${index * 100}`));
  for (const [index, client] of clients.entries()) {
    expect(await client.waitForLines(/^(sum|no reply)/, 10)).toEqual(
      numbers.map((a) => `sum ${a + index * 100}`),
    );
  }
  expect(new Set(dialects)).toEqual(new Set(['cyclone 0', 'fastdds 100']));
});

test('one client calls servers of both dialects under one name, and each reads it right', async () => {
  const [node, ...servers] = await Promise.all([
    ours('starling'),
    peer('cyclone', 'jazzy', 'twin'),
    peer('fastdds', 'jazzy', 'twin'),
  ]);
  const client = node.createClient(ADD, '/twin/add');
  while (!servers.every((server) => server.matching('served').length > 0)) {
    expect(await client.call({ a: 20, b: 22 }, wait)).toEqual({ sum: 42n });
  }
  expect(new Set(servers.flatMap((server) => server.matching('served')))).toEqual(new Set(['served 20 22']));
});

test('Fast DDS runs a goal and reads a parameter', async () => {
  const [node, program] = await Promise.all([ours('starling'), peer('fastdds')]);
  node.parameters.declare('gain', 0.25);
  node.createActionServer(
    'example_interfaces/action/Fibonacci',
    'fib',
    async ({ request, publishFeedback }) => {
      await publishFeedback({ sequence: [0, 1] });
      return { sequence: [0, 1, request.order] };
    },
  );
  program.send('goal /fib 5', 'param /starling gain');
  await program.waitForLine('param');
  expect(program.matching(/^(feedback|result|param)/)).toEqual([
    'feedback 0 1',
    'result 4 0 1 5',
    'param 3 0 0 0.25 ',
  ]);
});

test('starling ros2 lists and calls both vendors', async () => {
  await Promise.all([peer('cyclone', 'humble'), peer('fastdds', 'humble')]);
  const ros2 = (...args: string[]) =>
    host.spawn([...starling, 'ros2', ...args], { env: { ROS_DOMAIN_ID: String(domainId) } }).succeeded();
  const call = (vendor: string) =>
    ros2('service', 'call', `/${vendor}/add`, ADD, '{a: 2, b: 3}', '--timeout', '60');
  expect(await Promise.all([call('cyclone'), call('fastdds')])).toEqual([['sum: 5'], ['sum: 5']]);
  expect(await ros2('node', 'list')).toEqual(['/cyclone', '/fastdds']);
});

test('first calls to both vendors are answered with one datagram in ten lost', () =>
  withNetwork({ loss: 10 }, async (network) => {
    const call = (vendor: string) => {
      network.spawn([programs[vendor], '0', vendor, 'jazzy']);
      return network.run([
        ...starling,
        'ros2',
        'service',
        'call',
        `/${vendor}/add`,
        ADD,
        '{a: 2, b: 3}',
        '--timeout',
        '100',
      ]);
    };
    expect(await Promise.all([call('cyclone'), call('fastdds')])).toEqual([['sum: 5'], ['sum: 5']]);
  }));
