// A reader that comes late still gets the last value of each sensor.
import { DomainParticipant } from 'starling-dds';
import { domain, Reading } from './reading.js';

const qos = { reliability: 'reliable', durability: 'transient-local', history: 1 };

const station = await DomainParticipant.create(domain);
const writer = station.createWriter(station.createTopic('Temperature', Reading), qos);
await writer.write({ sensor: 'attic', celsius: 30 });
await writer.write({ sensor: 'attic', celsius: 31 });
await writer.write({ sensor: 'cellar', celsius: 12 });

const display = await DomainParticipant.create(domain);
const reader = display.createReader(display.createTopic('Temperature', Reading), qos);
await reader.waitForWriters();
await reader.waitForHistoricalData();
for (const { data } of reader.take()) console.log(data.sensor, data.celsius.toFixed(1));

await display.close();
await station.close();
