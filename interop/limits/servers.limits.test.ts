/** Goes past the default limits of the XRCE agent, the Zenoh-draft broker and the gateway. */
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { upTo, World } from '../../dcps/testing/world.js';
import { Board } from '../../xrce-agent/dds-xrce/testing/board.js';
import { Rig as AgentRig } from '../../xrce-agent/dds-xrce/testing/rig.js';
import { Status } from '../../xrce-agent/dds-xrce/wire/constants.js';
import { Gateway, ResourceSpace } from '../../xrce-agent/public.js';
import { Rig as BrokerRig } from '../../xrce-agent/zenoh/testing/rig.js';
import { underHeapCap } from './testing/heap-cap.js';

underHeapCap();

const noResources = { status: Status.ERR_RESOURCES };

test('clients of the agent', async () => {
  const rig = await AgentRig.start();
  for (const clientKey of upTo(1024)) await Board.connect(rig, { clientKey });
  await expect(Board.connect(rig, { clientKey: 5000 })).rejects.toMatchObject(noResources);
  expect(rig.logged('(maxClients)')).toHaveLength(1);
});

test('objects of all clients of the agent', async () => {
  const rig = await AgentRig.start();
  const fill = async (client: number) => {
    const device = await rig.device();
    const readers = upTo(300).map((n) =>
      device.createReader({ topic: `t${client}_${n}`, type: 'Bytes' }, () => {}),
    );
    await rig.settle(Promise.all(readers));
  };
  const fillAll = async () => {
    for (const client of upTo(70)) await fill(client);
  };
  await expect(fillAll()).rejects.toMatchObject(noResources);
  expect(rig.logged('(maxTotalEntities)')).not.toEqual([]);
});

test('what a client sends the agent in fragments', async () => {
  const rig = await AgentRig.start();
  const device = await rig.device({ mtu: 60_000 });
  const writer = await rig.settle(device.createWriter({ topic: 'Large', type: 'Bytes' }));
  await rig.settle(writer.write(new Uint8Array(5 << 20)));
  await rig.run();
  expect(rig.logged('(maxFragmentedSize)')).toHaveLength(1);
});

test('sessions of the broker', async () => {
  const rig = new BrokerRig();
  const broker = await rig.broker();
  for (let n = 0; n < 1024; n++) await rig.client();
  await expect(rig.client()).rejects.toThrow();
  expect(broker.report().sessions).toHaveLength(1024);
  expect(rig.log[0]).toContain('maxSessions');
});

test('declarations of all sessions of the broker', async () => {
  const rig = new BrokerRig();
  await rig.broker();
  const declareAll = async () => {
    for (const session of upTo(150)) {
      const client = await rig.client();
      await rig.settle(
        Promise.all(upTo(2000).map((n) => client.subscribe(`xrce://s${session}/t${n}`, () => {}))),
      );
    }
  };
  await expect(declareAll()).rejects.toThrow();
  expect(rig.log[0]).toContain('maxBytes');
});

test('a publisher that outruns a sleeping subscriber of the broker', async () => {
  const rig = new BrokerRig();
  await rig.broker();
  const [publisher, sleeper] = [await rig.client(), await rig.client({ lease: 600_000 })];
  await rig.follow(sleeper, 'xrce://a', { mode: 'pull' });
  await rig.settle(Promise.all(upTo(5000).map(() => publisher.write('xrce://a', Buffer.of(1)))));
  await rig.settle(publisher.flush());
  expect(rig.log[0]).toContain('maxQueuedSamples');
});

async function startGateway() {
  const world = new World();
  const warnings: string[] = [];
  const space = new ResourceSpace(await world.join(), { warn: (message) => warnings.push(message) });
  const gateway = await Gateway.start(space);
  onTestFinished(() => gateway.close());
  const connect = async () => {
    const socket = new WebSocket(`ws://127.0.0.1:${gateway.port}/`);
    await once(socket, 'open');
    return socket;
  };
  return { connect, warnings };
}

test('pages of the gateway', async () => {
  const { connect, warnings } = await startGateway();
  await Promise.all(upTo(64).map(connect));
  await expect(connect()).rejects.toThrow('503');
  expect(warnings.join()).toContain('maxPages');
});

test('a batch and a message to the gateway', async () => {
  const { connect, warnings } = await startGateway();
  const socket = await connect();
  socket.send(JSON.stringify(upTo(1001).map((id) => ({ jsonrpc: '2.0', id, method: 'list' }))));
  expect(String((await once(socket, 'message'))[0])).toContain('a batch has from 1 to 1000 calls');
  socket.send(' '.repeat(2 << 20));
  expect((await once(socket, 'close'))[0]).toBe(1009);
  expect(warnings.join()).toContain('maxMessageBytes');
});
