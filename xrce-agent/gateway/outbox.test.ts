import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Mailbox, Outbox } from './outbox.js';

function setUp(maxBytes = Infinity) {
  const sent = [];
  const line = {
    room: Infinity,
    get congested() {
      return this.room <= 0;
    },
    send: (text: string) => void (line.room--, sent.push(JSON.parse(text).params)),
  };
  const outbox = new Outbox(line, maxBytes, (message) => expect.fail(message));
  const mailbox = new Mailbox({ subscription: 1 }, 1);
  const post = (key: string, value: unknown, follows = false) =>
    outbox.post(mailbox, { method: 'sample', key, follows, bytes: 488, params: () => ({ key, value }) });
  const allow = (room: number) => ((line.room = room), outbox.flush());
  return { outbox, mailbox, post, allow, sent, values: () => sent.map(({ value }) => value) };
}

test('however a page stalls, it gets each instance in order and ends on its latest value', () => {
  const step = fc.oneof(fc.constantFrom('a', 'b', 'c'), fc.nat(3));
  const property = fc.property(fc.array(step, { maxLength: 60 }), (steps) => {
    const { outbox, mailbox, post, allow, sent } = setUp();
    outbox.open(mailbox);
    steps.forEach((it, i) => (typeof it === 'string' ? post(it, i) : allow(it)));
    allow(Infinity);
    for (const name of ['a', 'b', 'c'] as const) {
      const got = sent.filter(({ key }) => key === name).map(({ value }) => value);
      expect(got).toEqual([...new Set(got)].sort((x, y) => x - y));
      expect(got.at(-1) ?? -1).toBe(steps.lastIndexOf(name));
    }
  });
  fc.assert(property, { seed: 1 });
});

test('the end of an instance follows its last value, and a new value replaces both', () => {
  const { outbox, mailbox, post, allow, values } = setUp();
  outbox.open(mailbox);
  allow(0);
  for (const key of ['a', 'b']) for (const value of [1, 2, 'end']) post(key, key + value, value === 'end');
  post('b', 'b3');
  allow(Infinity);
  expect(values()).toEqual(['a2', 'aend', 'b3']);
});

test('nothing precedes the response, and nothing is lost waiting for it', () => {
  const { outbox, mailbox, post, values } = setUp();
  for (const value of [1, 2, 3]) post('a', value);
  expect(values()).toEqual([]);
  outbox.open(mailbox);
  expect(values()).toEqual([1, 2, 3]);
});

test('past its limit the oldest instances are dropped, and the page is told how many', () => {
  const { outbox, mailbox, post, allow, sent, values } = setUp(3000);
  outbox.open(mailbox);
  allow(0);
  for (let i = 0; i < 100; i++) post(`${i}`, i);
  allow(Infinity);
  expect(sent[0]).toEqual({ subscription: 1, count: 97 });
  expect(values().slice(1)).toEqual([97, 98, 99]);
});

test('what waits is forgotten with its subscription', () => {
  const { outbox, mailbox, post, allow, sent } = setUp();
  post('a', 1);
  outbox.close(mailbox);
  post('a', 2);
  outbox.open(mailbox);
  allow(Infinity);
  expect(sent).toEqual([]);
});
