import { expect, test } from 'vitest';
import { World } from '../testing/world.js';

const STRING = 'std_msgs/msg/String';

test('a publisher and a subscription count each other as they come and go', async () => {
  const world = new World();
  const [talker, listener] = [await world.node('talker'), await world.node('listener')];
  const publisher = talker.createPublisher(STRING, 'chatter');
  expect(publisher.subscriptionCount).toBe(0);
  const [first, second] = [1, 2].map(() => listener.createSubscription(STRING, 'chatter', () => undefined));
  await world.net.runFor(500);
  expect([publisher.subscriptionCount, first.publisherCount, second.publisherCount]).toEqual([2, 1, 1]);
  await world.run(first.close());
  await world.net.runFor(500);
  expect(publisher.subscriptionCount).toBe(1);
  await world.run(publisher.close());
  await world.net.runFor(500);
  expect(second.publisherCount).toBe(0);
});
