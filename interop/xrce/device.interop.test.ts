/** Simulated devices behind `starling agent`, against real DDS peers. */
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadIdl } from '../../idl-compiler/index.js';
import { SimNetwork } from '../../rtps/testing/sim-network.js';
import { overSerial, overTcp, overUdp, XrceClient, type Connector } from '../../xrce-agent/index.js';
import { thisHost, type Program } from '../harness/index.js';
import { cyclone, fastDds, startPeer, typesIdl } from '../peers/index.js';
import { buildCycloneNode, buildFastDdsNode } from '../ros2/peers.js';
import { startAgent } from './testing/agent.js';
import { restartUnderDevice } from './testing/restart.js';

const domain = 82;
const PORT = 18_882;
const ALL = { reliability: 'reliable', history: 'keep-all' } as const;
const types = await loadIdl(typesIdl);
const host = thisHost();
const patiently = { timeout: 60_000 };
let agent: Program;
let terminal: string;

beforeAll(async () => {
  await Promise.all([cyclone.command(), fastDds.command(), buildCycloneNode(), buildFastDdsNode()]);
  agent = await startAgent(host, 'udp4', 'udp6', 'tcp4', 'tcp6', 'pseudoterminal', '-p', String(PORT));
  terminal = await agent.waitForLine('/dev/');
});
afterAll(() => host.close());

/** Drops messages both ways, which the network cannot do to TCP or a terminal. */
function lossy(connector: Connector, loss: number): Connector {
  const dice = new SimNetwork({ seed: 5 });
  return async (onMessage, onClosed) => {
    const connection = await connector((message) => dice.random() >= loss && onMessage(message), onClosed);
    return { ...connection, send: (message) => dice.random() >= loss && connection.send(message) };
  };
}

async function device(connector: Connector = overUdp(PORT), name?: string) {
  const client = await XrceClient.connect(connector, patiently);
  onTestFinished(() => client.close());
  return client.createParticipant({ domainId: domain, name });
}

function stopped(program: Program): Program {
  onTestFinished(async () => void (await program.stop()));
  return program;
}

const connectors = {
  udp4: () => overUdp(PORT),
  udp6: () => overUdp(PORT, '::1'),
  tcp4: () => overTcp(PORT),
  tcp6: () => overTcp(PORT, '::1'),
  pseudoterminal: () => overSerial(terminal),
};

test.each([
  ...Object.keys(connectors).map((transport) => [cyclone.name, transport, 0, cyclone]),
  ...['udp4', 'tcp4', 'pseudoterminal'].map((transport) => [cyclone.name, transport, 20, cyclone]),
  [fastDds.name, 'udp4', 0, fastDds],
])(
  'samples pass both ways with %s over %s at %i percent loss',
  async (_, transport, loss, implementation) => {
    const [up, down] = ['Up', 'Down'].map((way) => `${way}_${transport}_${loss}_${implementation.name[0]}`);
    const settings = { domain, type: 'KeyedSeq' } as const;
    const [sub, pub] = (
      await Promise.all([
        startPeer(host, implementation, 'sub', up, settings),
        startPeer(host, implementation, 'pub', down, settings),
      ])
    ).map(stopped);
    const participant = await device(lossy(connectors[transport](), loss / 100));
    const type = types.get('KeyedSeq');
    const writer = await participant.createWriter({
      topic: up,
      type,
      qos: { ...ALL, durability: 'transient-local' },
    });
    const received = [];
    await participant.createReader({ topic: down, type, qos: ALL }, (sample) => received.push(sample));
    await Promise.all([sub.waitForLine('matched 1'), pub.waitForLine('matched 1')]);

    // Every tenth sample needs fragments, and the largest more than four.
    const samples = Array.from({ length: 100 }, (_, seq) => ({
      seq,
      keyval: 1,
      baggage: Uint8Array.from({ length: seq % 10 ? seq : 50 * seq }, (_, k) => (k + seq) % 251),
    }));
    // A peer reports its own side of a match, which may come before the agent's.
    const greeting = { seq: 0, keyval: 0, baggage: [] };
    await expect
      .poll(
        async () => (
          await writer.write(greeting),
          pub.send('write 0 0 0'),
          received.length > 0 && sub.matching('sample').length > 0
        ),
        patiently,
      )
      .toBe(true);
    pub.send(...samples.map(({ seq, baggage }) => `write 1 ${seq} ${baggage.length}`));
    for (const sample of samples) await writer.write(sample);
    expect(await sub.waitForLines('sample 1 ', 100)).toEqual(
      samples.map(({ seq, baggage }) => `sample 1 ${seq} ${baggage.length}`),
    );
    const numbered = () => received.filter(({ keyval }) => keyval === 1);
    await expect.poll(() => numbered().length, patiently).toBe(100);
    expect(numbered()).toEqual(samples);
  },
);

test('a type learned from Cyclone DDS gives it the last sample of each instance', async () => {
  const durable = { reliability: 'reliable', durability: 'transient-local', history: 1 } as const;
  const early = stopped(await startPeer(host, cyclone, 'sub', 'Durable', { domain, ...durable }));
  const writer = await (
    await device()
  ).createWriter({ topic: 'Durable', type: types.get('ShapeType'), qos: durable });
  await early.waitForLine('matched 1');
  for (const [x, color] of ['RED', 'BLUE', 'RED'].entries())
    await writer.write({ color, x, y: 0, shapesize: 5 });
  await early.waitForLine('sample RED 2');
  const late = stopped(
    await startPeer(host, cyclone, 'sub', 'Durable', { domain, durability: 'transient-local' }),
  );
  expect((await late.waitForLines('sample', 2)).sort()).toEqual(['sample BLUE 1 0 5', 'sample RED 2 0 5']);
});

describe('micro-ROS services', () => {
  const int64 = (...values: bigint[]) => new Uint8Array(BigInt64Array.from(values).buffer);
  const adder = (name: string) => ({
    service: `/${name}`,
    requestType: 'example_interfaces::srv::dds_::AddTwoInts_Request_',
    replyType: 'example_interfaces::srv::dds_::AddTwoInts_Response_',
    requestTopic: `rq/${name}Request`,
    replyTopic: `rr/${name}Reply`,
  });
  async function rosPeer(build: () => Promise<string>, name: string): Promise<Program> {
    const peer = stopped(host.spawn([await build(), String(domain), name, 'jazzy']));
    await peer.waitForLine('ready');
    return peer;
  }

  test('a device serves fresh clients of both dialects at once, and is a node to them', async () => {
    await (
      await device(undefined, '/deck/adder')
    ).createReplier(adder('add'), (request) => {
      const view = Buffer.from(request);
      return int64(view.readBigInt64LE(0) + view.readBigInt64LE(8));
    });
    const peers = await Promise.all([rosPeer(buildCycloneNode, 'one'), rosPeer(buildFastDdsNode, 'two')]);
    const numbers = [1, 2, 3, 4, 5];
    for (const [index, peer] of peers.entries())
      peer.send(...numbers.map((a) => `call /add ${a} ${100 * index}`));
    for (const [index, peer] of peers.entries()) {
      expect(await peer.waitForLines(/^(sum|no reply)/, 5)).toEqual(
        numbers.map((a) => `sum ${a + 100 * index}`),
      );
      await peer.waitForLine('node /deck adder 1 1');
    }
  });

  test.each([
    ['cyclone', buildCycloneNode],
    ['fastdds', buildFastDdsNode],
  ])("a device's first call to a %s server is answered", async (name, build) => {
    await rosPeer(build, name);
    const participant = await device();
    for (const a of [1n, 2n, 3n]) {
      const requester = await participant.createRequester(adder(`${name}/add`));
      expect(Buffer.from(await requester.request(int64(a, 2n ** 40n))).readBigInt64LE()).toBe(a + 2n ** 40n);
      await requester.close();
    }
  });
});

test('traffic resumes by itself when the agent is killed and started again', () => restartUnderDevice(1, 0));

test('the agent met no fault of its own, and stops cleanly', async () => {
  expect(await agent.stop('SIGINT')).toBe(0);
  expect(agent.stderr.split('\n').filter((line) => / error /.test(line))).toEqual([]);
});
