/** Goes past the default limits of ROS 2 services and actions. */
import { expect, test } from 'vitest';
import { upTo } from '../../dcps/testing/world.js';
import { GoalRejectedError } from '../../ros2/public.js';
import { World } from '../../ros2/testing/world.js';
import { underHeapCap } from './testing/heap-cap.js';

underHeapCap();

const EMPTY = 'std_srvs/srv/Empty';
const FIBONACCI = 'example_interfaces/action/Fibonacci';

test('calls of a client, and requests at a service', async () => {
  const world = new World();
  const [server, caller] = [await world.node('server'), await world.node('client')];
  let served = 0;
  let release;
  const released = new Promise((resolve) => (release = resolve));
  server.createService(EMPTY, 'e', () => (served++, released));
  const clients = upTo(2).map(() => caller.createClient(EMPTY, 'e'));
  const calls = Promise.all(clients.flatMap((client) => upTo(1000).map(() => client.call())));
  await expect(clients[0].call()).rejects.toThrow('maxPending');
  await world.net.runFor(2000);
  expect(served).toBe(1000);
  release();
  expect(await world.run(calls)).toHaveLength(2000);
});

test('running goals', async () => {
  const world = new World();
  const [server, caller] = [await world.node('server'), await world.node('client')];
  server.createActionServer(FIBONACCI, 'f', () => new Promise(() => {}));
  const client = caller.createActionClient(FIBONACCI, 'f');
  await world.run(Promise.all(upTo(500).map((order) => client.sendGoal({ order }))));
  await expect(world.run(client.sendGoal({ order: 0 }))).rejects.toThrow(GoalRejectedError);
  expect(world.warnings).toEqual([expect.stringContaining('maxGoals')]);
});
