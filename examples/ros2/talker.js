// Publishes on /chatter. Try: starling ros2 param set /talker greeting Hi
import { Node } from 'starling-dds/ros2';

const node = await Node.create('talker');
const publisher = node.createPublisher('std_msgs/msg/String', 'chatter');
const period = node.parameters.declare('period', 1, {
  description: 'Seconds between messages',
  readOnly: true,
});
node.parameters.declare('greeting', 'Hello World');

let count = 0;
const timer = setInterval(async () => {
  const data = `${node.parameters.get('greeting')}: ${++count}`;
  node.logger.info(`Publishing: '${data}'`);
  await publisher.publish({ data });
}, period * 1000);

process.once('SIGINT', () => {
  clearInterval(timer);
  node.close();
});
