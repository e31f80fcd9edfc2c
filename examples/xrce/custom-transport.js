// The agent as a library, on a transport of your own: here a MessageChannel stands for a radio.
import { DomainParticipant } from 'starling-dds';
import { XrceAgent, XrceClient } from 'starling-dds/xrce';
import { t, typeSupport } from 'starling-dds/xtypes';

const Battery = typeSupport(
  t.struct('Battery', [{ name: 'volts', type: t.float64 }], { extensibility: 'final' }),
);
const domainId = Number(process.env.DOMAIN_ID ?? 0);
const { port1: base, port2: remote } = new MessageChannel();

const radio = {
  name: 'radio',
  async open(listener) {
    const link = { id: 'radio channel 1', send: (message) => base.postMessage(message) };
    base.on('message', (message) => listener.onMessage(message, link));
  },
  async close() {
    base.close();
  },
};
const agent = await XrceAgent.start({ transports: [radio], network: { localhostOnly: true } });

const client = await XrceClient.connect(async (onMessage) => {
  remote.on('message', onMessage);
  return { send: (message) => remote.postMessage(message), close: async () => remote.close() };
});
const device = await client.createParticipant({ domainId });
const qos = { reliability: 'reliable', durability: 'transient-local' };
const writer = await device.createWriter({ topic: 'Battery', type: Battery, qos });
await writer.write({ volts: 3.7 });

const station = await DomainParticipant.create({ domainId, localhostOnly: true });
for await (const { data } of station.createReader(station.createTopic('Battery', Battery), qos)) {
  console.log(data.volts, 'V');
  break;
}

await client.close();
await Promise.all([agent.close(), station.close()]);
