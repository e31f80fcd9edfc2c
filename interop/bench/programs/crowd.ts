/**
 * `hold N` keeps N participants of 20 endpoints each. `discover N` joins them, and prints what it took.
 * The crowd's members have no peers and no multicast, so they meet the newcomer and not each other.
 */
import { DomainParticipant } from '../../../dcps/public.js';
import { KeyedSeq } from '../../perf/topics.js';

const ENDPOINTS = 20;
const count = Number(process.argv[3]);

function heap(): number {
  gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

if (process.argv[2] === 'hold') {
  for (let i = 0; i < count; i++) {
    const participant = await DomainParticipant.create({ localhostOnly: true, localDiscovery: false });
    for (let j = 0; j < ENDPOINTS; j++)
      participant.createWriter(participant.createTopic(`t${i}/${j}`, KeyedSeq));
  }
  console.log('ready');
} else {
  const before = heap();
  const start = performance.now();
  const participant = await DomainParticipant.create({ localhostOnly: true });
  let seen = 0;
  await new Promise<void>((resolve) =>
    participant.discovery.on('endpoint', (_endpoint, change) => {
      if (change === 'added' && ++seen === count * ENDPOINTS) resolve();
    }),
  );
  console.log(JSON.stringify({ milliseconds: performance.now() - start, bytes: heap() - before }));
  await participant.close();
}
