// Serves /add_two_ints to clients on Fast DDS and on Cyclone DDS alike. 64-bit integers are bigint.
import { Node } from 'starling-dds/ros2';

const node = await Node.create('add_two_ints_server');
node.createService('example_interfaces/srv/AddTwoInts', 'add_two_ints', ({ a, b }) => ({ sum: a + b }));
process.once('SIGINT', () => node.close());
