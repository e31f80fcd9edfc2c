// Each key is an instance with a life of its own, which a reader can follow.
import { DomainParticipant } from 'starling-dds';
import { domain, Reading } from './reading.js';

const participant = await DomainParticipant.create(domain);
const topic = participant.createTopic('Sensors', Reading, { reliability: 'reliable', history: 'keep-all' });
const reader = participant.createReader(topic);
const writer = participant.createWriter(topic, { autodispose: false });

await writer.write({ sensor: 'attic', celsius: 30 });
await writer.write({ sensor: 'cellar', celsius: 12 });
await writer.dispose({ sensor: 'attic' });
await writer.close();

for await (const { data, info } of reader.samples({ invalid: true })) {
  console.log(data.sensor, info.validData ? `is at ${data.celsius}` : info.instanceState);
  if (!info.validData && data.sensor === 'cellar') break;
}

await participant.close();
