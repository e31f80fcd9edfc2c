import { expect, test } from 'vitest';
import { GoalRejectedError, type ActionServerOptions, type GoalExecutor } from '../public.js';
import { World } from '../testing/world.js';

const FIBONACCI = 'example_interfaces/action/Fibonacci';
type Numbers = { sequence: Int32Array };

async function setUp(
  execute: GoalExecutor<{ order: number }, Numbers, Numbers>,
  options?: ActionServerOptions<{ order: number }>,
  loss = 0,
) {
  const world = new World(2);
  world.net.faults = { loss };
  const [node, caller] = [await world.node('server'), await world.node('client')];
  const server = node.createActionServer(FIBONACCI, 'f', execute, options);
  return { world, server, caller, client: caller.createActionClient(FIBONACCI, 'f') };
}

const untilCanceled: GoalExecutor<{ order: number }, Numbers, Numbers> = ({ signal, request }) =>
  new Promise((resolve) => {
    const end = () => resolve({ sequence: [request.order] });
    if (signal.aborted) end();
    signal.addEventListener('abort', end);
  });

test.each([0, 0.05])('a first goal gives all its feedback, then its result (loss %d)', async (loss) => {
  const execute: GoalExecutor<{ order: number }, Numbers, Numbers> = async (goal) => {
    for (let step = 0; step < goal.request.order; step++) await goal.publishFeedback({ sequence: [step] });
    return { sequence: [7] };
  };
  const { world, client } = await setUp(execute, {}, loss);
  const steps: number[] = [];
  const goal = await world.run(
    client.sendGoal({ order: 30 }, { onFeedback: ({ sequence }) => steps.push(sequence[0]) }),
  );
  expect(await world.run(goal.result())).toEqual({
    status: 'succeeded',
    result: { sequence: Int32Array.of(7) },
  });
  expect(steps).toEqual([...Array(30).keys()]);
  expect(goal.status).toBe('succeeded');
  expect(await world.run(goal.cancel())).toBe(false);
});

test('a goal is rejected, canceled, or kept running as the server decides', async () => {
  const { world, client } = await setUp(untilCanceled, {
    acceptGoal: async ({ order }) => order > 0,
    acceptCancel: ({ request }) => request.order !== 2,
    maxGoals: 3,
  });
  await expect(world.run(client.sendGoal({ order: 0 }))).rejects.toThrow(GoalRejectedError);
  const [one, two, three] = await world.run(
    Promise.all([1, 2, 3].map((order) => client.sendGoal({ order }))),
  );
  await expect(world.run(client.sendGoal({ order: 4 }))).rejects.toThrow(GoalRejectedError);
  expect(await world.run(one.cancel())).toBe(true);
  expect(await world.run(one.result())).toEqual({
    status: 'canceled',
    result: { sequence: Int32Array.of(1) },
  });
  expect(await world.run(two.cancel())).toBe(false);
  expect(await world.run(client.cancelAll())).toEqual([three.id]);
  await expect(world.run(two.result({ timeout: 1000 }))).rejects.toThrow('has not ended');
  expect(two.status).toBe('executing');
});

test("cancel_goal and get_result answer with ROS 2's codes", async () => {
  const { world, client, caller } = await setUp(untilCanceled, { resultTimeout: 5000 });
  const cancel = caller.createClient('action_msgs/srv/CancelGoal', 'f/_action/cancel_goal');
  const early = await world.run(client.sendGoal());
  await world.net.runFor(100);
  const stamp = caller.now();
  await world.net.runFor(100);
  await world.run(client.sendGoal());
  const goal_id = { uuid: Buffer.from(early.id, 'hex') };
  const byStamp = await world.run(cancel.call({ goal_info: { stamp } }));
  expect(byStamp.goals_canceling.map((info) => Buffer.from(info.goal_id.uuid).toString('hex'))).toEqual([
    early.id,
  ]);
  await world.run(early.result());
  expect((await world.run(cancel.call({ goal_info: { goal_id } }))).return_code).toBe(3);
  await world.net.runFor(6000);
  expect((await world.run(cancel.call({ goal_info: { goal_id } }))).return_code).toBe(2);
  const getResult = caller.createClient(
    caller.interfaces.action(FIBONACCI).getResult,
    'f/_action/get_result',
  );
  expect(await world.run(getResult.call({ goal_id }))).toMatchObject({ status: 0 });
});

test('a goal is aborted by abort(), by a throw and by a result that does not fit', async () => {
  const { world, client } = await setUp((goal) => {
    if (goal.request.order === 1) throw new Error('jammed');
    if (goal.request.order === 2) return { sequnce: [] } as never;
    goal.abort();
    return { sequence: [3] };
  });
  for (const order of [1, 2, 3]) {
    const outcome = await world.run(client.sendGoal({ order }).then((goal) => goal.result()));
    expect(outcome).toEqual({
      status: 'aborted',
      result: { sequence: new Int32Array(order === 3 ? [3] : []) },
    });
  }
});

test('a result is not awaited for ever from a server that left', async () => {
  const { world, client, server } = await setUp(() => new Promise(() => {}));
  const goal = await world.run(client.sendGoal());
  await world.run(server.close());
  await expect(world.run(goal.result())).rejects.toThrow('left without answering');
});

test('the first feedback finds the goal in hand', async () => {
  const { world, client } = await setUp(async (goal) => {
    await goal.publishFeedback({});
    return untilCanceled(goal);
  });
  const cancelOnFeedback = async () => {
    const goal = await client.sendGoal({}, { onFeedback: () => void goal.cancel() });
    return goal.result({ timeout: 10_000 });
  };
  expect((await world.run(cancelOnFeedback())).status).toBe('canceled');
});

test('feedback comes before a result that arrives in the same turn as the acceptance', async () => {
  const world = new World();
  (await world.node('server')).createActionServer(FIBONACCI, 'f', (goal) => goal.publishFeedback({}));
  // A busy client: its turn outlasts several round trips.
  const environment = world.net.addHost();
  Object.assign(environment, {
    soon: (callback: () => void) => environment.setTimer(0, callback),
    defer: (callback: () => void) => environment.setTimer(5, callback),
  });
  const client = (await world.node('client', { environment })).createActionClient(FIBONACCI, 'f');
  await world.run(client.waitForServer());
  await world.net.runFor(1000);
  const events: string[] = [];
  await world.run(
    client
      .sendGoal({}, { onFeedback: () => events.push('feedback') })
      .then((goal) => goal.result())
      .then(() => events.push('result')),
  );
  await world.net.runFor(100);
  expect(events).toEqual(['feedback', 'result']);
});

test('waitForServer times out without a server, and resolves when one comes', async () => {
  const world = new World();
  const client = (await world.node('client')).createActionClient(FIBONACCI, 'f');
  await expect(world.run(client.waitForServer({ timeout: 1000 }))).rejects.toThrow('/f');
  const waiting = client.waitForServer();
  (await world.node('server')).createActionServer(FIBONACCI, 'f', () => ({ sequence: [1] }));
  await world.run(waiting);
  const goal = await world.run(client.sendGoal({ order: 1 }));
  expect((await world.run(goal.result())).status).toBe('succeeded');
});
