import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import type { Program } from '../../../interop/harness/index.js';
import { joinLoopback, patience, startCommand } from '../../../interop/harness/testing/loopback.js';
import { Reading } from '../../testing/world.js';
import { KEPT } from './durable-world.js';
import { scratchStore } from './stores.js';

export async function ready(service: Program): Promise<Program> {
  await service.waitUntil(() => service.stderr.includes('service ready'), 'the service');
  return service;
}

/**
 * Kills a service with SIGKILL while a writer streams to it, again and again on one store, and some times as it
 * starts too. Each writer goes with its service, so that only the store can supply what was acknowledged.
 */
export async function killWhileWriting(domainId: number, rounds: number): Promise<void> {
  const store = scratchStore();
  const start = () => startCommand(domainId, ['durability', '--store', store]);
  const moment = fc.noBias(fc.integer({ min: 0, max: 1000 }));
  const acknowledged: number[] = [];
  let cutShort = 0;
  for (const [id, [during, starting]] of fc
    .sample(fc.tuple(moment, moment), { seed: 7, numRuns: rounds })
    .entries()) {
    const began = performance.now();
    const service = await ready(start());
    const startup = performance.now() - began;
    const participant = await joinLoopback(domainId, { linger: 0 });
    const topic = participant.createTopic('Readings', Reading);
    const writer = participant.createWriter(topic, { ...KEPT, durabilityService: { history: 'keep-all' } });
    await writer.waitForReaders(patience);
    let [written, safe] = [0, 0];
    const burst = () => {
      for (let i = 0; i < 5; i++) void writer.write({ id, value: ++written });
      const upTo = written;
      return writer.waitForAcknowledgments(patience).then(() => void (safe = Math.max(safe, upTo)));
    };
    await burst();
    for (const end = performance.now() + during / 10; performance.now() < end; await delay(1))
      burst().catch(() => undefined);
    await service.stop('SIGKILL');
    // Once its lease ran out, the writer would count everything as acknowledged.
    expect(writer.matchedReaders()).toHaveLength(1);
    await participant.close();
    acknowledged.push(safe);
    if (safe < written) cutShort++;
    if (id % 4 === 1) {
      const opening = start();
      await delay(startup * (0.7 + starting / 3000));
      await opening.stop('SIGKILL');
    }
  }
  await ready(start());
  const participant = await joinLoopback(domainId, { linger: 0 });
  const reader = participant.createReader(participant.createTopic('Readings', Reading), {
    reliability: 'reliable',
    history: 'keep-all',
    durability: 'persistent',
  });
  await reader.waitForWriters(patience);
  await reader.waitForHistoricalData(patience);
  const kept = acknowledged.map((): number[] => []);
  for (const { data } of reader.take()) kept[data.id].push(data.value);
  for (const [id, values] of kept.entries()) {
    expect(values.length, `round ${id}`).toBeGreaterThanOrEqual(acknowledged[id]);
    expect(
      values.findIndex((value, i) => value !== i + 1),
      `round ${id}`,
    ).toBe(-1);
  }
  const total = acknowledged.reduce((sum, count) => sum + count);
  console.log(
    `${rounds} kills, ${cutShort} with samples in flight; all ${total} acknowledged samples were kept`,
  );
}
