// One wait for two things: a reading that passes a filter, and a sensor that falls silent.
import { DomainParticipant, WaitSet } from 'starling-dds';
import { domain, Reading } from './reading.js';

const participant = await DomainParticipant.create(domain);
const topic = participant.createTopic('Alarms', Reading, { reliability: 'reliable', deadline: 200 });
const reader = participant.createReader(
  participant.createContentFilteredTopic('Hot', topic, 'celsius > %0', ['25']),
);
const writer = participant.createWriter(topic);

const hot = reader.createReadCondition({ instanceState: 'alive' });
reader.statusCondition.enabledStatuses = ['requestedDeadlineMissed'];
const waitSet = new WaitSet([hot, reader.statusCondition]);

await writer.write({ sensor: 'cellar', celsius: 12 });
await writer.write({ sensor: 'attic', celsius: 30 });

for (;;) {
  const triggered = await waitSet.wait({ timeout: 30_000 });
  for (const { data } of reader.take({ condition: hot })) console.log(data.sensor, 'is hot');
  if (triggered.includes(reader.statusCondition)) break;
}
const { lastInstanceHandle } = reader.getStatus('requestedDeadlineMissed');
console.log(reader.keyValue(lastInstanceHandle).sensor, 'is silent');

await participant.close();
