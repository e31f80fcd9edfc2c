/** Writes on ddsperf's data topic every millisecond, until it is stopped. */
import { DomainParticipant } from '../../../dcps/public.js';
import { partition, perfTopic, sampleOf } from '../../perf/topics.js';

const participant = await DomainParticipant.create();
const writer = participant.createWriter(perfTopic(participant, 'Data'), { partition });
setInterval(() => void writer.write(sampleOf(32)), 1);
console.log('ready');
