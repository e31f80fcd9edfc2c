import { DomainParticipant } from 'starling-dds';
import { Reading } from './generated/hello.js';

// Without localhostOnly, participants on the whole LAN find each other.
const participant = await DomainParticipant.create({ localhostOnly: true });
const topic = participant.createTopic('Readings', Reading);
const writer = participant.createWriter(topic, { reliability: 'reliable', history: 'keep-all' });

await writer.waitForReaders({ timeout: 30_000 });
for (let number = 1; number <= 5; number++) {
  await writer.write({ sensor: 'kitchen', number, celsius: 20 + number / 4 });
}
await writer.waitForAcknowledgments({ timeout: 30_000 });
await participant.close();
