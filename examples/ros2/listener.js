// Prints what talker.js, or any ROS 2 node, publishes on /chatter.
import { Node } from 'starling-dds/ros2';

const node = await Node.create('listener');
process.once('SIGINT', () => node.close());

for await (const message of node.createSubscription('std_msgs/msg/String', 'chatter')) {
  console.log(`I heard: [${message.data}]`);
}
