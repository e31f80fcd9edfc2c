import { DeviceNodes } from '../../ros2/graph/index.js';
import type { AgentObserver } from '../../xrce-agent/index.js';

/** Makes micro-ROS devices appear as nodes in the ROS 2 graph. */
export function rosGraph(): AgentObserver {
  const nodes = new DeviceNodes();
  return {
    onParticipantCreated: (participant) => nodes.addNode(participant, participant.dds, participant.name),
    onParticipantDeleted: (participant) => nodes.removeNode(participant),
    onEndpointCreated: (participant, guid) => nodes.addEndpoint(participant, guid),
    onEndpointDeleted: (participant, guid) => nodes.removeEndpoint(participant, guid),
  };
}
