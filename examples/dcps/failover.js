// With exclusive ownership a reader hears the strongest writer, and the backup when that one goes.
import { DomainParticipant } from 'starling-dds';
import { domain, Reading } from './reading.js';

const participant = await DomainParticipant.create(domain);
const topic = participant.createTopic('Boiler', Reading, { reliability: 'reliable', ownership: 'exclusive' });
const reader = participant.createReader(topic);
const primary = participant.createWriter(topic, { ownershipStrength: 10, autodispose: false });
const backup = participant.createWriter(topic, { ownershipStrength: 1, autodispose: false });

reader.on('data', () => {
  for (const { data, info } of reader.take()) {
    if (info.validData)
      console.log(`${data.celsius} from the ${info.writerGuid === primary.guid ? 'primary' : 'backup'}`);
  }
});

async function report(writer, celsius) {
  await writer.write({ sensor: 'boiler', celsius });
  await writer.waitForAcknowledgments();
}

await report(primary, 60);
await report(backup, 61);
await primary.close();
await report(backup, 62);

await participant.close();
