// A simulated micro-ROS device: node /thermostat publishes /temperature and follows /setpoint.
// Start `starling agent udp4 -p 8888`, then `node device.js [PORT]`. It outlives a restart of the agent.
import { setTimeout as sleep } from 'node:timers/promises';
import { t, typeSupport } from 'starling-dds/xtypes';
import { overUdp, XrceClient } from 'starling-dds/xrce';

const Int32 = typeSupport(t.struct('std_msgs::msg::dds_::Int32_', [{ name: 'data', type: t.int32 }]));

const client = await XrceClient.connect(overUdp(Number(process.argv[2] ?? 8888)), {
  livelinessTimeout: 5000,
  onReconnect: () => console.log('reconnected'),
});
const node = await client.createParticipant({
  name: 'thermostat',
  domainId: Number(process.env.ROS_DOMAIN_ID ?? 0),
});

let temperature = 15;
let setpoint = 20;
const writer = await node.createWriter({ topic: 'rt/temperature', type: Int32 });
await node.createReader({ topic: 'rt/setpoint', type: Int32 }, ({ data }) => {
  console.log('setpoint', data);
  setpoint = data;
});
console.log('connected');

for (;;) {
  temperature += Math.sign(setpoint - temperature);
  await writer.write({ data: temperature });
  await sleep(100);
}
