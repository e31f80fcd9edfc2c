import { afterEach, expect, onTestFinished, test } from 'vitest';
import { Node } from '../../ros2/index.js';
import { overUdp, XrceClient } from '../../xrce-agent/index.js';
import { peerByPath, thisHost } from '../harness/index.js';
import { startAgent } from '../xrce/testing/agent.js';
import { buildCycloneNode, buildDevice, buildFastDdsNode } from './peers.js';

const ADD = 'example_interfaces/srv/AddTwoInts';
const INT32 = 'std_msgs/msg/Int32';
const PORT = 8139;
const domainId = 139;
const wait = { timeout: 60_000 };
const host = thisHost();
const clientPrefix = peerByPath('STARLING_XRCE_CLIENT');

afterEach(() => host.close());

/** What device.c does, on our own client. */
async function ownDevice(node: Node) {
  const client = await XrceClient.connect(overUdp(PORT), wait);
  onTestFinished(() => client.close());
  const board = await client.createParticipant({ domainId, name: '/rover/board' });
  const type = node.interfaces.message(INT32);
  const qos = { reliability: 'reliable', durability: 'volatile', history: 10 } as const;
  const service = (name: string) => ({
    service: name,
    requestType: 'example_interfaces::srv::dds_::AddTwoInts_Request_',
    replyType: 'example_interfaces::srv::dds_::AddTwoInts_Response_',
    requestTopic: `rq${name}Request`,
    replyTopic: `rr${name}Reply`,
  });
  const bytes = (...numbers: bigint[]) => new Uint8Array(BigInt64Array.from(numbers).buffer);
  const numbers = (body: Uint8Array) => new BigInt64Array(Uint8Array.from(body).buffer);
  const writer = await board.createWriter({ topic: 'rt/rover/out', type, qos });
  await board.createReplier(service('/rover/add'), (request) =>
    bytes(numbers(request).reduce((a, b) => a + b)),
  );
  const requester = await board.createRequester(service('/host/add'));
  const sum = new Promise<string>((resolve, reject) => {
    const onInput = async (data: number) => {
      if (data > 0) await writer.write({ data: 2 * data });
      else if (data < 0) resolve(`sum ${numbers(await requester.request(bytes(BigInt(data), 100n)))[0]}`);
      else await client.close();
    };
    board
      .createReader({ topic: 'rt/rover/in', type, qos }, ({ data }) => void onInput(data).catch(reject))
      .catch(reject);
  });
  return () => sum;
}

async function eprosimaDevice() {
  const device = host.spawn([await buildDevice(clientPrefix!), String(PORT), String(domainId)]);
  await device.waitForLine('ready');
  return () => device.waitForLine('sum');
}

async function exercise(startDevice: (node: Node) => Promise<() => Promise<string>>) {
  const [cyclone, fastDds] = await Promise.all([buildCycloneNode(), buildFastDdsNode()]);
  await startAgent(host, 'udp4', '-p', String(PORT));
  const node = await Node.create('host', { domainId, env: {} });
  onTestFinished(() => node.close());
  node.createService(ADD, '/host/add', ({ a, b }) => ({ sum: a + b }));
  const output = node.createSubscription(INT32, '/rover/out');
  const input = node.createPublisher(INT32, '/rover/in');
  const sum = await startDevice(node);

  const owned = () => node.graph.endpoints().filter((endpoint) => endpoint.node?.fullName === '/rover/board');
  await node.graph.waitFor(() => owned().length === 4, wait);
  expect(
    owned()
      .map(({ kind, name, type }) => `${kind} ${name} ${type}`)
      .sort(),
  ).toEqual([
    `client /host/add ${ADD}`,
    `publisher /rover/out ${INT32}`,
    `service /rover/add ${ADD}`,
    `subscription /rover/in ${INT32}`,
  ]);

  await input.waitForSubscriptions(wait);
  await input.publish({ data: 21 });
  expect(await output.next(wait)).toEqual({ data: 42 });
  expect(await node.createClient(ADD, '/rover/add').call({ a: 2, b: 3 }, wait)).toEqual({ sum: 5n });
  await input.publish({ data: -1 });
  expect(await sum()).toBe('sum 99');

  for (const [program, distro] of [
    [cyclone, 'jazzy'],
    [fastDds, 'humble'],
  ]) {
    const peer = host.spawn([program, String(domainId), distro, distro]);
    await peer.waitForLine('node /rover board 3 3');
    peer.send('call /rover/add 20 22');
    expect(await peer.waitForLine(/^(sum|no reply)/)).toBe('sum 42');
  }

  await input.publish({ data: 0 });
  await node.graph.waitFor((graph) => graph.nodes().every(({ name }) => name !== 'board'), wait);
}

test('a device behind the agent is a node whose topics and services work', () => exercise(ownDevice));

test.skipIf(!clientPrefix)("so is one on eProsima's client (needs STARLING_XRCE_CLIENT)", () =>
  exercise(eprosimaDevice),
);
