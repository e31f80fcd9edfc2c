/** Takes ddsperf's data topic at a thousand samples a second, for the seconds given, and prints its memory. */
import { setTimeout as sleep } from 'node:timers/promises';
import { DomainParticipant } from '../../../dcps/public.js';
import { partition, perfTopic } from '../../perf/topics.js';

const participant = await DomainParticipant.create();
const reader = participant.createReader(perfTopic(participant, 'Data'), { partition });
const report = setInterval(
  () => console.log(JSON.stringify({ rssMegabytes: process.memoryUsage.rss() / 1e6 })),
  1000,
);
setTimeout(() => void participant.close(), 1000 * Number(process.argv[2]));
for await (const { data } of reader) if (data.seq % 10 === 0) await sleep(10);
clearInterval(report);
