/** Prints the milliseconds from creating a participant to the first sample on ddsperf's data topic. */
import { DomainParticipant } from '../../../dcps/public.js';
import { partition, perfTopic } from '../../perf/topics.js';

const start = performance.now();
const participant = await DomainParticipant.create();
await participant
  .createReader(perfTopic(participant, 'Data'), { partition })
  .waitForData({ timeout: 10_000 });
console.log(performance.now() - start);
await participant.close();
