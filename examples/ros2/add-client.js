// Calls add-server.js.
import { Node } from 'starling-dds/ros2';

const node = await Node.create('add_two_ints_client');
const client = node.createClient('example_interfaces/srv/AddTwoInts', 'add_two_ints');
const { sum } = await client.call({ a: 2, b: 3 }, { timeout: 30_000 });
console.log(`2 + 3 = ${sum}`);
await node.close();
