// A device sleeps while a DDS application sets its valve, and finds the commands when it wakes.
import { DomainParticipant } from 'starling-dds';
import { ResourceSpace, ZenohBroker, ZenohClient } from 'starling-dds/xrce';
import { t, typeSupport } from 'starling-dds/xtypes';

const Valve = typeSupport(t.struct('Valve', [{ name: 'percent', type: t.uint8 }]));
const network = { domainId: Number(process.env.DOMAIN_ID ?? 0), localhostOnly: true };

const broker = await ZenohBroker.start({ port: 0, network });
const device = await ZenohClient.connect(`udp/127.0.0.1:${broker.port}`, { lease: 60_000, mtu: 20 });
const commands = await device.subscribe(
  'xrce://garden/*/Valve?{percent > 0}',
  ({ resource, payload }) => console.log(resource, Valve.decode(payload).percent),
  { mode: 'pull' },
);
device.sleep();

const participant = await DomainParticipant.create(network);
const space = new ResourceSpace(participant);
for (const [bed, percent] of Object.entries({ roses: 40, lawn: 0, herbs: 15 })) {
  await space.put(`xrce://garden/${bed}/Valve`, { percent }, { type: Valve, waitFor: 1, timeout: 30_000 });
}

await device.wake();
await commands.pull();

await device.close();
await space.close();
await Promise.all([participant.close(), broker.close()]);
