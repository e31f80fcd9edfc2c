/** `RELIABILITY`: the DDS side of the XRCE benchmarks. Each line of input sends one command to the devices. */
import { createInterface } from 'node:readline';
import {
  DomainParticipant,
  type OpaqueSample,
  type ReliabilityKind,
  type Topic,
} from '../../../dcps/index.js';

const qos = { reliability: process.argv[2] as ReliabilityKind, history: 'keep-all' } as const;
const participant = await DomainParticipant.create();
const topic = (name: string): Topic<OpaqueSample> =>
  participant.createOpaqueTopic(name, { typeName: 'Bytes' });
const reader = participant.createReader(topic('Telemetry'), qos);
const writer = participant.createWriter(topic('Command'), qos);
let [total, reported] = [0, 0];

reader.on('data', () => {
  for (const { info } of reader.take()) if (info.validData) total++;
});
createInterface({ input: process.stdin }).on(
  'line',
  () => void writer.write({ payload: Uint8Array.of(0, 1, 0, 0, 1, 0, 0, 0) }),
);
setInterval(() => {
  const matched = Math.min(reader.matchedWriters().length, writer.matchedReaders().length);
  console.log(JSON.stringify({ samplesPerSecond: total - reported, lost: 0, total, matched }));
  reported = total;
}, 1000);
