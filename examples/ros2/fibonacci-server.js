// Serves the action /fibonacci, with feedback after each number.
import { setTimeout as sleep } from 'node:timers/promises';
import { Node } from 'starling-dds/ros2';

const node = await Node.create('fibonacci_server');
node.createActionServer(
  'example_interfaces/action/Fibonacci',
  'fibonacci',
  async (goal) => {
    const sequence = [0, 1];
    while (sequence.length <= goal.request.order && !goal.signal.aborted) {
      sequence.push(sequence.at(-1) + sequence.at(-2));
      await goal.publishFeedback({ sequence });
      await sleep(100);
    }
    return { sequence };
  },
  { acceptGoal: ({ order }) => order <= 46 }, // later numbers do not fit an int32
);
process.once('SIGINT', () => node.close());
