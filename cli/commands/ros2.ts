import type { Command } from 'commander';
import { addActionCommands } from '../ros2-tools/action.js';
import { addInterfaceCommands } from '../ros2-tools/interface.js';
import { addNodeCommands } from '../ros2-tools/node.js';
import { addParamCommands } from '../ros2-tools/param.js';
import { addServiceCommands } from '../ros2-tools/service.js';
import { addTopicCommands } from '../ros2-tools/topic.js';

export function configure(command: Command): void {
  addNodeCommands(command.command('node').description('list and inspect nodes'));
  addTopicCommands(command.command('topic').description('list, inspect, print and publish topics'));
  addServiceCommands(command.command('service').description('list and call services'));
  addParamCommands(command.command('param').description("read and change nodes' parameters"));
  addActionCommands(command.command('action').description('list actions and send goals'));
  addInterfaceCommands(
    command.command('interface').description('list and show message, service and action types'),
  );
  command.addHelpText(
    'after',
    `
Examples:
  starling ros2 node list
  starling ros2 topic echo /chatter
  starling ros2 topic pub --once /cmd_vel geometry_msgs/msg/Twist '{linear: {x: 0.5}}'

ROS_DOMAIN_ID, ROS_LOCALHOST_ONLY, ROS_AUTOMATIC_DISCOVERY_RANGE and ROS_STATIC_PEERS apply.`,
  );
}
