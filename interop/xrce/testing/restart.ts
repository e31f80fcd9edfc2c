import { expect } from 'vitest';
import { projectPath, starling, withNetwork } from '../../harness/index.js';
import { startAgent } from './agent.js';

/** Kills the agent under a device again and again; each time, samples must flow both ways with no help. */
export function restartUnderDevice(rounds: number, loss: number): Promise<void> {
  return withNetwork({ loss }, async (net) => {
    let agent = await startAgent(net, 'udp4');
    const device = net.spawn([process.execPath, projectPath('examples/xrce/device.js')]);
    const echo = net.spawn([...starling, 'ros2', 'topic', 'echo', '/temperature', 'std_msgs/msg/Int32']);
    await device.waitForLine('connected');
    for (let round = 1; round <= rounds; round++) {
      await agent.stop(round % 2 ? 'SIGKILL' : 'SIGTERM');
      agent = await startAgent(net, 'udp4');
      await device.waitForLines('reconnected', round);
      const setpoint = 20 + round;
      const publisher = net.spawn([
        ...starling,
        'ros2',
        'topic',
        'pub',
        '-r',
        '5',
        '/setpoint',
        'std_msgs/msg/Int32',
        `{data: ${setpoint}}`,
      ]);
      await echo.waitForLine(`data: ${setpoint}`);
      await publisher.stop();
      expect(agent.stderr.match(/If the agent restarted/g)).toHaveLength(1);
    }
    expect(device.matching('reconnected')).toHaveLength(rounds);
  });
}
