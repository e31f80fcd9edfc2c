/** Discovery against the size of the network, and a writer's work against the number of its readers. */
import { DomainParticipant } from '../../dcps/public.js';
import { withNetwork } from '../harness/index.js';
import { perfTopic, sampleOf } from '../perf/topics.js';
import { program } from './contenders.js';
import { figure, median, printTable } from './table.js';

interface Cost {
  milliseconds: number;
  bytes: number;
}

function discover(count: number): Promise<Cost> {
  return withNetwork({ loopback: true }, async (network) => {
    await network.spawn([...program('crowd'), 'hold', String(count)]).waitForLine('ready');
    const costs: Cost[] = [];
    for (let round = 0; round < 5; round++) {
      costs.push(
        JSON.parse((await network.run([...program('crowd'), 'discover', String(count)]))[0]) as Cost,
      );
    }
    return {
      milliseconds: median(costs.map((cost) => cost.milliseconds)),
      bytes: median(costs.map((cost) => cost.bytes)),
    };
  });
}

/** How often one write looks at a member, with this many readers in participants of their own. */
async function memberReads(readers: number): Promise<number> {
  const participants: DomainParticipant[] = [];
  while (participants.length <= readers)
    participants.push(await DomainParticipant.create({ localhostOnly: true }));
  const [first, ...others] = participants;
  const writer = first.createWriter(perfTopic(first, 'Data'));
  for (const other of others) other.createReader(perfTopic(other, 'Data'));
  await writer.waitForReaders(readers);
  let reads = 0;
  await writer.write(Object.defineProperty(sampleOf(32), 'seq', { get: () => ++reads }));
  await writer.waitForAcknowledgments();
  await Promise.all(participants.map((participant) => participant.close()));
  return reads;
}

export async function run(): Promise<void> {
  const [few, many] = [await discover(10), await discover(100)];
  const row = (name: string, low: number, high: number): string[] => [
    name,
    figure(low),
    figure(high),
    figure(high / low),
  ];
  printTable([
    ['Discovering participants of 20 endpoints', '10', '100', 'Ratio'],
    row('Time, ms', few.milliseconds, many.milliseconds),
    row('Memory, MB', few.bytes / 1e6, many.bytes / 1e6),
  ]);
  console.log(
    `\nA write serializes a member ${await memberReads(1)} time(s) for 1 reader, ${await memberReads(10)} for 10.`,
  );
}
