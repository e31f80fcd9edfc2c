import { DomainParticipant } from 'starling-dds';
import { Reading } from './generated/hello.js';

const participant = await DomainParticipant.create({ localhostOnly: true });
const topic = participant.createTopic('Readings', Reading);
const reader = participant.createReader(topic, { reliability: 'reliable', history: 'keep-all' });

for await (const { data } of reader.samples({ signal: AbortSignal.timeout(60_000) })) {
  console.log(data);
  if (data.number === 5) break;
}
await participant.close();
