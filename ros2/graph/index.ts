/** For the agent, which starts faster without the rest of ROS 2. */
export { DeviceNodes } from './device-nodes.js';
