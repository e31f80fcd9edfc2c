import { expect, test } from 'vitest';
import { TimeoutError } from '../../dcps/index.js';
import { rosout, World } from '../testing/world.js';

const ADD = 'example_interfaces/srv/AddTwoInts';
const never = () => new Promise<never>(() => {});

async function pair(world: World) {
  const quiet = { standardServices: false };
  return [await world.node('server', quiet), await world.node('client', quiet)] as const;
}

test('concurrent calls of two clients each get their own answer, under loss', async () => {
  const world = new World(3);
  world.net.faults = { loss: 0.1, jitter: 5 };
  const [server, caller] = await pair(world);
  let served = 0;
  server.createService(ADD, 'add', async ({ a, b }) => (served++, { sum: a + b }));
  const clients = [caller.createClient(ADD, 'add'), caller.createClient(ADD, 'add')];
  const numbers = [...Array(200).keys()];
  const responses = await world.run(
    Promise.all(numbers.map((a) => clients[a % 2].call({ a, b: 2n ** 60n }))),
  );
  expect(responses).toEqual(numbers.map((a) => ({ sum: BigInt(a) + 2n ** 60n })));
  expect(served).toBe(200);
});

test('1,000 fresh clients each get their first answer, under loss', { timeout: 180_000 }, async () => {
  const world = new World(4);
  world.net.faults = { loss: 0.1, jitter: 5 };
  const [server, caller] = await pair(world);
  server.createService(ADD, 'add', ({ a }) => ({ sum: a }));
  const once = async (a: number) => {
    const client = caller.createClient(ADD, 'add');
    expect(await client.call({ a }, { timeout: 30_000 })).toEqual({ sum: BigInt(a) });
    await client.close();
  };
  for (let round = 0; round < 50; round++)
    await world.run(Promise.all([...Array(20).keys()].map((index) => once(round * 20 + index))));
});

test("a reply is held until the client's reader appears", async () => {
  const world = new World();
  const server = await world.node('server');
  let asked = false;
  server.createService(ADD, 'add', ({ a, b }) => ((asked = true), { sum: a + b }));
  const peer = await world.participant();
  const options = { reliability: 'reliable', userData: 'clientid=1.2;' } as const;
  const topic = (name: string, part: string) =>
    peer.createOpaqueTopic(name, { typeName: `example_interfaces::srv::dds_::AddTwoInts_${part}_` });
  const writer = peer.createWriter(topic('rq/addRequest', 'Request'), options);
  await world.run(writer.waitForReaders());
  // Big-endian: encapsulation, client id, sequence number, a, b.
  await writer.write({
    payload: Buffer.from(
      '00000000' + '0102030405060708' + '0000000000000009' + '0000000000000002' + '0000000000000003',
      'hex',
    ),
  });
  await world.until(() => asked);
  await world.net.runFor(2000);
  const reader = peer.createReader(topic('rr/addReply', 'Response'), options);
  await world.run(reader.waitForData({ timeout: 5000 }));
  expect(Buffer.from(reader.take()[0].data.payload).toString('hex')).toBe(
    '00010000' + '0807060504030201' + '0900000000000000' + '0500000000000000',
  );
});

test('a call ends on its timeout, its signal, closing, and when the server leaves', async () => {
  const world = new World();
  const [server, caller] = await pair(world);
  let asked = 0;
  const service = server.createService(ADD, 'add', () => (asked++, never()));
  const client = caller.createClient(ADD, 'add');
  await world.run(client.waitForService());
  await expect(world.run(client.call({}, { timeout: 500 }))).rejects.toEqual(
    new TimeoutError('Timed out after 500 ms: /add did not answer.'),
  );

  const controller = new AbortController();
  const aborted = client.call({}, { signal: controller.signal });
  controller.abort(new Error('enough'));
  await expect(aborted).rejects.toThrow('enough');

  const orphan = expect(client.call()).rejects.toThrow('left without answering');
  await world.until(() => asked === 3);
  await world.run(Promise.all([service.close(), orphan]));
  await world.run(Promise.all([expect(client.call()).rejects.toThrow('is closed'), client.close()]));
});

test('a timeout says why there is no server', async () => {
  const world = new World();
  const [server, caller] = await pair(world);
  server.createService(ADD, 'add_two_ints', () => {});
  const call = (type: string, name: string) =>
    world.run(caller.createClient(type, name).call({}, { timeout: 2000 }));
  await expect(call(ADD, 'add_two_int')).rejects.toThrow(
    'no node serves /add_two_int. Did you mean /add_two_ints?',
  );
  await expect(call('std_srvs/srv/Empty', 'add_two_ints')).rejects.toThrow(`is served as ${ADD}`);
  await expect(caller.createClient(ADD, 'x').call({ aa: 1 } as never)).rejects.toThrow('aa');
});

test('a failing handler is logged, and the service carries on', async () => {
  const world = new World();
  const [server, caller] = await pair(world);
  const log = rosout(caller);
  server.createService('std_srvs/srv/SetBool', 's', ({ data }) =>
    data ? { success: true } : ({ sucess: true } as never),
  );
  const client = caller.createClient('std_srvs/srv/SetBool', 's');
  await expect(world.run(client.call({ data: false }, { timeout: 2000 }))).rejects.toThrow('did not answer');
  expect(log).toEqual([expect.stringMatching(/handler failed.*sucess.*success/)]);
  expect(await world.run(client.call({ data: true }))).toEqual({ success: true, message: '' });
});

test('requests past maxPending wait at the server and are refused at the client', async () => {
  const world = new World();
  const [server, caller] = await pair(world);
  const releases: (() => void)[] = [];
  server.createService(
    'std_srvs/srv/Empty',
    'e',
    () => new Promise<void>((resolve) => releases.push(resolve)),
    { maxPending: 2 },
  );
  const client = caller.createClient('std_srvs/srv/Empty', 'e', { maxPending: 3 });
  const calls = Promise.all([client.call(), client.call(), client.call()]);
  await expect(client.call()).rejects.toThrow('maxPending');
  await world.net.runFor(2000);
  expect(releases).toHaveLength(2);
  releases.forEach((release) => release());
  await world.until(() => releases.length === 3);
  releases[2]();
  expect(await world.run(calls)).toHaveLength(3);
});

test('a handler may close its node and is still heard', async () => {
  const world = new World();
  const [server, caller] = await pair(world);
  server.createService('std_srvs/srv/Trigger', 'quit', () => (void server.close(), { success: true }));
  expect(await world.run(caller.createClient('std_srvs/srv/Trigger', 'quit').call())).toMatchObject({
    success: true,
  });
});
