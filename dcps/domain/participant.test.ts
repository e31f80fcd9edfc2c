import { afterEach, describe, expect, it } from 'vitest';
import { DomainParticipant, OptionError } from '../index.js';
import { ALL, Reading, upTo } from '../testing/world.js';

const open: DomainParticipant[] = [];

async function join() {
  const participant = await DomainParticipant.create({ domainId: 53, localhostOnly: true, linger: 30_000 });
  open.push(participant);
  return { participant, topic: participant.createTopic('Readings', Reading) };
}

afterEach(() => Promise.all(open.splice(0).map((participant) => participant.close())));

describe('on real sockets', () => {
  it('delivers all that was written just before closing', async () => {
    const [a, b] = [await join(), await join()];
    const reader = b.participant.createReader(b.topic, ALL);
    const writer = a.participant.createWriter(a.topic, ALL);
    await writer.waitForReaders();
    for (const value of upTo(5000)) await writer.write({ id: value % 7, value });
    const closing = a.participant.close();
    const got: number[] = [];
    for await (const { data } of reader) if (got.push(data.value) === 5000) break;
    await closing;
    expect(got).toEqual(upTo(5000));
  });

  it.each([
    {},
    ALL,
    { reliability: 'best-effort' },
    { ...ALL, durability: 'transient-local' },
    { ...ALL, maxBlockingTime: 10_000 },
    { latencyBudget: 1000, lifespan: 1000, deadline: 1000 },
    { ...ALL, resourceLimits: { maxSamples: 10 } },
  ] as const)('a loop of writes lets timers run, with %j', async (qos) => {
    const { participant, topic } = await join();
    const writer = participant.createWriter(topic, qos);
    let fired = false;
    setTimeout(() => (fired = true), 0);
    for (let value = 0; value < 100_000 && !fired; value++) await writer.write({ id: 1, value });
    expect(fired).toBe(true);
  });

  it('names a bad option', async () => {
    const create = (options) => DomainParticipant.create({ localhostOnly: true, domainId: 53, ...options });
    await expect(create({ domainId: 233 })).rejects.toThrow(OptionError);
    await expect(create({ domain: 1 })).rejects.toThrow(/"domain" is not an option/);
    await expect(create({ limits: { writerWindw: 1 } })).rejects.toThrow(/did you mean limits.writerWindow/);
    await expect(create({ linger: -1 })).rejects.toThrow(/linger must be/);
    await expect(create({ logger: () => {} })).rejects.toThrow(/logger must be/);
  });
});
