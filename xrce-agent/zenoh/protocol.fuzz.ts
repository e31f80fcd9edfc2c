import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { SessionTable } from './broker/session-table.js';
import { BrokerContext } from './broker/settings.js';
import { declaredProperties } from './client/options.js';
import { visitBatch } from './wire/decode.js';
import { encodeMessage } from './wire/encode.js';
import { lengthPrefixed } from './wire/framing.js';
import type { Declaration, Message } from './wire/messages.js';

const head = { sync: true, reliable: true };
const payload = Buffer.from('payload');
const properties = declaredProperties({ typeName: 'T', keyed: true, qos: { deadline: 5 }, topic: 'b' });
const declare = (sn: number, ...declarations: Declaration[]): Message => ({
  kind: 'declare',
  sync: false,
  committed: false,
  sn,
  declarations: [...declarations, { kind: 'commit', commitId: sn }],
});
const open = (pid: number): Message => ({
  kind: 'open',
  version: 1,
  pid: Uint8Array.of(pid),
  lease: 50,
  locators: [],
  properties: [],
});
const batchOf = (...messages: Message[]): Buffer =>
  Buffer.concat(messages.map((message) => encodeMessage(message)));
const subscriber = (id: number, mode: 'push' | 'pull'): Declaration => ({
  kind: 'subscriber',
  id,
  mode,
  properties: [],
});

const seeds = (): Buffer[] => [
  batchOf(
    declare(
      0,
      { kind: 'resource', id: 2, uri: 'xrce://a/b#transient', properties },
      { kind: 'publisher', id: 2, properties: [] },
    ),
    { kind: 'stream', ...head, sn: 1, id: 2, payload },
    { kind: 'batch', ...head, sn: 3, id: 2, samples: [{ prid: 4, payload }] },
    { kind: 'write', ...head, sn: 2, uri: '/a/*', payload },
    declare(4, { kind: 'forget-publisher', id: 2 }, { kind: 'forget-resource', id: 2 }),
  ),
  batchOf(
    declare(
      0,
      { kind: 'selection', global: true, id: 3, uri: 'xrce://**/property?{x>1}', properties: [] },
      subscriber(3, 'pull'),
    ),
    declare(1, { kind: 'binding', global: false, id: 3, newId: 5 }),
    { kind: 'pull', sync: true, sn: 2, id: 5, pullId: 1, maxSamples: 2 },
    declare(3, {
      kind: 'subscriber',
      id: 2,
      mode: 'periodic-push',
      schedule: { origin: 1, period: 9, duration: 2 },
      properties: [],
    }),
    { kind: 'acknack', sn: 1, mask: 1 },
    { kind: 'close', pid: Uint8Array.of(2), reason: 0 },
  ),
  batchOf(
    { kind: 'scout', mask: 1, properties: [] },
    { kind: 'conduit', id: 1 },
    { kind: 'synch', ...head, sn: 9, count: 2 },
    { kind: 'frag', snBase: 0, count: 2 },
    { kind: 'stream', ...head, sn: 0, id: 0, payload: Buffer.of(0x47, 0, 2) },
    { kind: 'frag', snBase: 0, count: 2 },
    { kind: 'stream', ...head, sn: 1, id: 0, payload: Buffer.of(1, 7) },
    { kind: 'ping', hash: 1 },
    { kind: 'keepalive', pid: Uint8Array.of(2) },
  ),
  batchOf(open(2), declare(0, subscriber(2, 'push'))),
];

const opens = [1, 2].map((pid) => batchOf(open(pid)));
const everything = batchOf(
  declare(0, { kind: 'resource', id: 2, uri: 'xrce://**', properties: [] }, subscriber(2, 'push')),
);
const ignore = (): void => undefined;

/** One session subscribes to everything, and the input is the other's. */
function runBroker(input: Uint8Array): void {
  const deferred: (() => void)[] = [];
  const clock = {
    now: () => 0,
    wallClock: () => 0,
    setTimer: () => ({ cancel: ignore }),
    defer: (it: () => void) => void deferred.push(it),
  };
  const context = new BrokerContext(clock, { log: ignore });
  const table = new SessionTable(context, Uint8Array.of(9));
  const send = (batch: Uint8Array): void => {
    const fault = visitBatch(batch, ignore);
    if (fault) throw new Error(`the broker sent a bad batch: ${fault.message}`);
  };
  const [listening, speaking] = ['udp 1', 'udp 2'].map((id) => ({ id, send }));
  table.onMessage(opens[0], listening);
  table.onMessage(everything, listening);
  table.onMessage(opens[1], speaking);
  table.onMessage(input, speaking);
  for (const callback of deferred) callback();
  table.close();
  if (context.counters.internalError) throw new Error(context.counters.internalError.explanation);
  if (context.budget.used !== 0 || table.globals.size > 0)
    throw new Error('closed sessions still hold memory');
}

export const targets: FuzzTarget[] = [
  {
    name: 'Zenoh-draft messages',
    seeds,
    run: (input) => void visitBatch(input, (message) => encodeMessage(message)),
  },
  {
    name: 'Zenoh-draft stream',
    seeds: () =>
      seeds().flatMap((seed) =>
        [
          [seed.length & 0x7f, ...seed],
          [0, ...seed],
        ].map((it) => Uint8Array.from(it)),
      ),
    run(input) {
      const framer = lengthPrefixed({ onFrame: ignore, onDamage: ignore });
      for (let at = 0; at < input.length; at += 23) framer.push(Buffer.from(input.subarray(at, at + 23)));
    },
  },
  { name: 'Zenoh-draft broker', seeds, run: runBroker },
];
