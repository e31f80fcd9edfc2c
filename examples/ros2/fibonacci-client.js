// Sends a goal to fibonacci-server.js. Ctrl-C cancels it.
import { Node } from 'starling-dds/ros2';

const node = await Node.create('fibonacci_client');
const client = node.createActionClient('example_interfaces/action/Fibonacci', 'fibonacci');
const onFeedback = ({ sequence }) => console.log(`so far: ${sequence.join(' ')}`);
const goal = await client.sendGoal({ order: 6 }, { onFeedback, timeout: 30_000 });
process.once('SIGINT', () => goal.cancel());

const { status, result } = await goal.result();
console.log(`${status}: ${result.sequence.join(' ')}`);
await node.close();
