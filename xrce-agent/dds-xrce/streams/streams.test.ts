import { expect, test } from 'vitest';
import { Submessage } from '../wire/constants.js';
import { Budget } from './budget.js';
import { Streams } from './streams.js';

/** Two sets of streams back to back. `turn` carries what is on its way, less every `lossPeriod`th message. */
function pair(lossPeriod = Infinity) {
  const received: number[] = [];
  const timers = new Set<() => void>();
  const budget = new Budget(1e6, 'test');
  let tasks: (() => void)[] = [];
  let [now, carried] = [0, 0];
  const clock = {
    now: () => now,
    wallClock: () => now,
    defer: (task) => void tasks.push(task),
    setTimer: (_, task) => (timers.add(task), { cancel: () => void timers.delete(task) }),
  };
  const ends = [0, 1].map(
    (end) =>
      new Streams({
        address: { sessionId: 0x81, clientKey: 1 },
        mtu: 64,
        window: 16,
        clock,
        budget,
        limits: { maxStreams: 2, maxFragmentedSize: 1000 },
        transmit: (message) =>
          ++carried % lossPeriod !== 0 && tasks.push(() => ends[1 - end].receive(message)),
        accepts: () => true,
        onSubmessage: (submessage) => received.push(submessage.request()),
        onRefusal: expect.unreachable,
        onAcknowledged() {},
      }),
  );
  function turn() {
    now += 100;
    const due = tasks.length > 0 ? tasks : [...timers];
    if (tasks.length === 0) timers.clear();
    tasks = [];
    for (const task of due) task();
  }
  return { ends, received, turn, budget };
}

test.each([
  ['reliable', 0x80, 97],
  ['best-effort', 1, Infinity],
])('a %s stream counts across its 16-bit boundary', (_, stream, lossPeriod) => {
  const { ends, received, turn, budget } = pair(lossPeriod);
  const count = 70_000;
  for (let request = 0; request < count; request++) {
    ends[0].send(stream, {
      id: Submessage.DATA,
      request,
      body: Buffer.alloc(stream > 1 && request % 50 === 0 ? 150 : 0),
    });
    while (ends[0].backlog(stream) > 0) turn();
  }
  for (let i = 0; i < 100; i++) turn();
  expect(received.length).toBe(count);
  expect(received.every((value, index) => value === index)).toBe(true);
  expect(budget.used).toBe(0);
});

test('a best-effort stream drops what is not newer than the last', () => {
  const { ends, received } = pair();
  for (const sequence of [5, 5, 3, 9, 8])
    ends[1].receive(Buffer.of(0x81, 1, sequence, 0, 9, 1, 4, 0, 0, 0, 0, sequence));
  expect(received).toEqual([5, 9]);
});

test('closing gives back every byte that was held', () => {
  const { ends, budget } = pair();
  for (let request = 0; request < 40; request++)
    ends[0].send(0x80, { id: Submessage.DATA, request, body: Buffer.alloc(100) });
  ends[1].receive(Buffer.of(0x81, 0x80, 0, 0, 13, 1, 4, 0, 9, 1, 99, 0));
  ends[1].receive(Buffer.of(0x81, 0x80, 7, 0, 9, 1, 4, 0, 0, 0, 0, 0));
  expect(budget.used).toBeGreaterThan(4000);
  for (const end of ends) end.close();
  expect(budget.used).toBe(0);
});
