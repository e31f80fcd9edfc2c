import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SimNetwork } from '../../../rtps/testing/sim-network.js';
import { visitBatch } from '../wire/decode.js';
import { Budget } from './budget.js';
import { Session } from './session.js';

/** Two sessions on a link that loses and repeats batches, and swaps neighbours. */
function pair({ seed, sequenceBits, mtu, loss }) {
  const net = new SimNetwork({ seed });
  const clock = net.addHost();
  const delivered = [[], []];
  const budget = new Budget(1 << 20);
  let longest = 0;
  const sessions = [0, 1].map((side) => {
    const arrive = (batch) => {
      const other = sessions[1 - side];
      other.beginBatch(batch.length, clock.now());
      const fault = visitBatch(batch, (message) => other.receive(message));
      if (fault) throw fault;
    };
    const send = (batch) => {
      longest = Math.max(longest, batch.length);
      for (const chance of [1 - loss, 0.1])
        if (net.random() < chance) clock.setTimer(5 + 4 * net.random(), () => arrive(batch));
    };
    const onMessage = (message, conduit) => delivered[conduit.id].push(message);
    const ignore = () => undefined;
    const listener = { send, onMessage, onReady: ignore, onUnknownConduit: ignore, onProblem: ignore };
    return new Session({ clock, sequenceBits, mtu, conduits: 2, maxSampleSize: 1000, budget }, listener);
  });
  return { net, sessions, delivered, budget, longest: () => longest };
}

const link = fc.record({
  seed: fc.nat(),
  sequenceBits: fc.constantFrom(4, 5, 7, 14, 56),
  mtu: fc.constantFrom(20, 21, 64, 1472),
  loss: fc.constantFrom(0, 0.1, 0.4),
});
const sizes = fc.array(fc.oneof(fc.nat(12), fc.nat(12), fc.nat(300)), { minLength: 60, maxLength: 160 });

const messageOf = (size: number, i: number, reliable: boolean) => ({
  ...(i % 7 === 0 ? { kind: 'write', uri: `xrce://a/long/name/${i}` } : { kind: 'stream', id: 2 + 2 * i }),
  reliable,
  sync: false,
  sn: 0,
  payload: Buffer.from(Array.from({ length: size }, (_, at) => at + i)),
});
const content = ({ id, uri, payload }) => `${id ?? uri} ${Buffer.from(payload).toString('hex')}`;

it('delivers exactly what was sent reliably, in order, under loss, fragmentation and wrap-around', async () => {
  const property = fc.asyncProperty(link, sizes, async (settings, lengths) => {
    const { net, sessions, delivered, budget, longest } = pair(settings);
    const messages = lengths.map((size, i) => messageOf(size, i, true));
    let acknowledged = 0;
    messages.forEach((message, i) =>
      sessions[0].conduit(i % 2).sender.send({ ...message }, () => acknowledged++),
    );
    await net.runUntil(() => acknowledged === messages.length, 600_000);
    for (const id of [0, 1])
      expect(delivered[id].map(content)).toEqual(messages.filter((_, i) => i % 2 === id).map(content));
    expect(longest()).toBeLessThanOrEqual(settings.mtu);
    expect(budget.used).toBe(0);
  });
  await fc.assert(property, { seed: 11, numRuns: 30 });
});

it('delivers an ordered part of what was sent best-effort, and never half a sample', async () => {
  const property = fc.asyncProperty(link, sizes, async (settings, lengths) => {
    const { net, sessions, delivered } = pair({
      ...settings,
      sequenceBits: Math.max(9, settings.sequenceBits),
    });
    const messages = lengths.map((size, i) => messageOf(size, i, false));
    for (const message of messages) {
      sessions[0].conduit(0).bestEffort.send({ ...message });
      await net.runFor(2);
    }
    await net.runFor(20);
    const got = delivered[0].map(content);
    expect(got.length).toBeGreaterThan(0);
    expect(messages.map(content).filter((it) => got.includes(it))).toEqual(got);
  });
  await fc.assert(property, { seed: 11, numRuns: 15 });
});
