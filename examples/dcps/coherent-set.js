// Changes to two topics that a subscriber sees together or not at all.
import { once } from 'node:events';
import { DomainParticipant } from 'starling-dds';
import { domain, Reading } from './reading.js';

const participant = await DomainParticipant.create(domain);
const presentation = { accessScope: 'group', coherentAccess: true };
const publisher = participant.createPublisher({ presentation });
const subscriber = participant.createSubscriber({ presentation });

const [inlet, outlet] = ['Inlet', 'Outlet'].map((name) => {
  const topic = participant.createTopic(name, Reading, { reliability: 'reliable', history: 'keep-all' });
  subscriber.createReader(topic);
  return publisher.createWriter(topic);
});

publisher.beginCoherentChanges();
await inlet.write({ sensor: 'pump', celsius: 20 });
await outlet.write({ sensor: 'pump', celsius: 45 });
publisher.endCoherentChanges();

await once(subscriber, 'dataOnReaders');
subscriber.beginAccess();
for (const reader of subscriber.getDataReaders()) {
  for (const { data } of reader.take()) console.log(reader.topic.name, data.celsius.toFixed(1));
}
subscriber.endAccess();

await participant.close();
