/** Prints what an idle process costs, with a participant if the argument is `participant`. */
import { setTimeout as sleep } from 'node:timers/promises';

const library = process.argv[2] === 'participant' ? await import('../../../dcps/public.js') : undefined;
const participant = await library?.DomainParticipant.create();
await sleep(10_000);
const before = process.cpuUsage();
await sleep(10_000);
const { user, system } = process.cpuUsage(before);
console.log(JSON.stringify({ megabytes: process.memoryUsage.rss() / 1e6, percent: (user + system) / 1e5 }));
await participant?.close();
