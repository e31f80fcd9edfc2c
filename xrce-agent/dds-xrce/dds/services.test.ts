import { expect, test } from 'vitest';
import { int32, numberIn, Rig } from '../testing/rig.js';

const doubler = { service: 'double', requestType: 'Int32', replyType: 'Int32' };
const double = (request: Uint8Array) => int32(2 * numberIn(request));

test('each of several requesters gets its own replies, under loss', async () => {
  const rig = await Rig.start();
  await rig.settle((await rig.device()).createReplier(doubler, double));
  const requesters = [];
  for (let i = 0; i < 3; i++)
    requesters.push(await rig.settle((await rig.device()).createRequester(doubler)));
  rig.faults.loss = 0.2;
  const asked = Array.from({ length: 30 }, (_, n) => n);
  const replies = await rig.settle(Promise.all(asked.map((n) => requesters[n % 3].request(int32(n)))));
  expect(replies.map(numberIn)).toEqual(asked.map((n) => 2 * n));
});

test('a request waits for a server that is still being discovered', async () => {
  const rig = await Rig.start();
  const requester = await rig.settle((await rig.device()).createRequester(doubler));
  const reply = requester.request(int32(21));
  await rig.run(1000);
  await rig.settle((await rig.device()).createReplier(doubler, double));
  expect(numberIn(await rig.settle(reply))).toBe(42);
});

test("a reply waits for the caller's reader, and names the request", async () => {
  const rig = await Rig.start();
  await rig.settle((await rig.device()).createReplier(doubler, double));
  const peer = await rig.join();
  const topic = (name: string) => peer.createOpaqueTopic(name, { typeName: 'Int32' });
  const requests = peer.createWriter(topic('double_Request'));
  await rig.settle(requests.waitForReaders());
  const identity = await requests.writeIdentified({ payload: Buffer.of(0, 1, 0, 0, 4, 0, 0, 0) });
  await rig.run(1000);
  const replies = peer.createReader(topic('double_Reply'), { reliability: 'reliable' });
  await rig.run(200);
  expect(replies.take().map(({ data, info }) => [data.payload[4], info.relatedSampleIdentity])).toEqual([
    [8, identity],
  ]);
});
