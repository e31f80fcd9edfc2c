import { expect, test, vi } from 'vitest';
import { ZenohClient } from '../../xrce-agent/public.js';
import { starling, thisHost } from '../harness/index.js';

const PORT = 17_447;
const patience = { timeout: 60_000, interval: 50 };

test('UDP and TCP clients go on by themselves after each of 6 restarts of the broker', async () => {
  const host = thisHost();
  const start = async () => {
    const broker = host.spawn([...starling, 'zenoh', `--port=${PORT}`, '--localhost-only', '--domain=170']);
    await broker.waitUntil(() => broker.stderr.includes(String(PORT)), 'its port');
    return broker;
  };
  const clients: ZenohClient[] = [];
  try {
    let broker = await start();
    const heard: number[][] = [[], []];
    for (const [i, scheme] of ['udp', 'tcp'].entries()) {
      clients.push(await ZenohClient.connect(`${scheme}/127.0.0.1:${PORT}`, { warn() {} }));
      await clients[i].subscribe(`xrce://to/${i}`, ({ payload }) => heard[i].push(payload[0]));
    }
    for (let round = 1; round <= 6; round++) {
      // What is unacknowledged would be sent again, out of its round.
      await Promise.all(clients.map((client) => client.flush()));
      await broker.stop(round % 2 ? 'SIGKILL' : 'SIGTERM');
      broker = await start();
      // A subscriber that is back later than the publisher misses volatile samples, so each is repeated.
      await vi.waitFor(async () => {
        await Promise.all(
          clients.map((client, i) => client.write(`xrce://to/${1 - i}`, Buffer.alloc(5000, round))),
        );
        expect(heard.map((rounds) => rounds.at(-1))).toEqual([round, round]);
      }, patience);
    }
    for (const rounds of heard) expect(rounds).toEqual([...rounds].sort());
  } finally {
    await Promise.all(clients.map((client) => client.close()));
    await host.close();
  }
});
