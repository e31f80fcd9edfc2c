import { expect, onTestFinished, test } from 'vitest';
import { Program, projectPath, starling } from '../../interop/harness/index.js';

function start(...command: string[]): Program {
  const program = new Program(command, { env: { DOMAIN_ID: '80', ROS_DOMAIN_ID: '80' } });
  onTestFinished(async () => void (await program.stop()));
  return program;
}

test('custom-transport.js prints the sample, and exits by itself', async () => {
  expect(await start(process.execPath, projectPath('examples/xrce/custom-transport.js')).succeeded()).toEqual(
    ['3.7 V'],
  );
});

test('device.js is a ROS 2 node behind starling agent', async () => {
  const agent = start(...starling, 'agent', 'udp4', '-p', '0', '--localhost-only');
  await agent.waitUntil(() => /listening.*\n/.test(agent.stderr), 'the port');
  const port = /127\.0\.0\.1:(\d+)/.exec(agent.stderr)![1];
  await start(process.execPath, projectPath('examples/xrce/device.js'), port).waitForLine('connected');
  const ros2 = (...words: string[]) => start(...starling, 'ros2', ...words, '--localhost-only');
  const [echo, nodes] = [ros2('topic', 'echo', '/temperature'), ros2('node', 'list')];
  expect(await nodes.succeeded()).toContain('/thermostat');
  await ros2('topic', 'pub', '--once', '/setpoint', 'std_msgs/msg/Int32', '{data: 23}').succeeded();
  expect(await echo.waitForLine('data: 23')).toBe('data: 23');
});
