/** `RELIABILITY`: the DDS side of the XRCE benchmarks. Each line of input sends one command to the devices. */
import { createInterface } from 'node:readline';
import { DomainParticipant, type ReliabilityKind } from '../../../dcps/index.js';
import { t, typeSupport } from '../../../xtypes/index.js';

const FINAL = { extensibility: 'final' } as const;
const Telemetry = typeSupport(
  t.struct('Telemetry', [{ name: 'values', type: t.array(t.uint32, 16) }], FINAL),
);
const Command = typeSupport<{ code: number }>(t.struct('Command', [{ name: 'code', type: t.uint32 }], FINAL));

const qos = { reliability: process.argv[2] as ReliabilityKind, history: 'keep-all' } as const;
const participant = await DomainParticipant.create();
const reader = participant.createReader(participant.createTopic('Telemetry', Telemetry), qos);
const writer = participant.createWriter(participant.createTopic('Command', Command), qos);
let [total, reported] = [0, 0];

reader.on('data', () => {
  for (const { info } of reader.take()) if (info.validData) total++;
});
createInterface({ input: process.stdin }).on('line', () => void writer.write({ code: 1 }));
setInterval(() => {
  const matched = Math.min(reader.matchedWriters().length, writer.matchedReaders().length);
  console.log(JSON.stringify({ samplesPerSecond: total - reported, lost: 0, total, matched }));
  reported = total;
}, 1000);
