import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { Profiles } from './definitions/profiles.js';
import { answerDiscovery } from './discovery.js';
import { defaultLimits } from './sessions/limits.js';
import { Log } from './sessions/log.js';
import { Root } from './sessions/root.js';
import { Budget } from './streams/budget.js';
import { recording, recordingNames, references } from './testing/recordings.js';
import { lengthFraming } from '../transports/index.js';

const link = { id: 'fuzz', send() {} };
const profiles = new Profiles(references);
const log = new Log(() => {}, 'error');

/** An endpoint that gives back what is written to any of the client's endpoints. */
function loopback() {
  const waiting: Uint8Array[] = [];
  const samples = {
    topicName: 'fuzz',
    onAvailable: undefined,
    peek: () => waiting[0],
    shift: () => void waiting.shift(),
  };
  const endpoint = {
    samples,
    write: (body) => (waiting.push(body), void samples.onAvailable?.()),
    close() {},
  };
  const create = () => endpoint;
  return { createWriter: create, createReader: create, createService: create, close() {} };
}

/** The input is a whole conversation, each message behind its length, so that mutations reach deep states. */
function converse(input: Uint8Array): void {
  const due = new Set<() => void>();
  const later = (task: () => void) => (due.add(task), { cancel: () => void due.delete(task) });
  let now = 0;
  const clock = { now: () => now, wallClock: () => now, defer: later, setTimer: (_, task) => later(task) };
  const budget = new Budget(defaultLimits.maxTotalBytes, 'maxTotalBytes');
  const context = {
    clock,
    log,
    budget,
    profiles,
    limits: defaultLimits,
    middleware: { createParticipant: loopback },
    entityCount: 0,
  };
  const root = new Root(context);
  const onFrame = (message: Buffer) => {
    root.receive(message, link);
    now += 100;
    for (const task of [...due]) if (due.delete(task)) task();
  };
  lengthFraming({ onFrame, onDamage() {} }).push(Buffer.from(input));
  root.close();
  if (budget.used !== 0 || context.entityCount !== 0)
    throw new Error(`${budget.used} bytes and ${context.entityCount} objects were left`);
}

function conversations(): Uint8Array[] {
  const { frame } = lengthFraming({ onFrame() {}, onDamage() {} });
  return recordingNames.map((name) => {
    const sent = recording(name).filter(({ fromClient }) => fromClient);
    const messages = sent.filter(
      ({ client, message }, i) => client === sent[0].client && (message[4] !== 10 || i % 4 === 0),
    );
    return Buffer.concat(messages.slice(0, 14).map(({ message }) => frame(message, 0)));
  });
}

export const targets: FuzzTarget[] = [
  { name: 'xrce-messages', seeds: conversations, run: converse },
  {
    name: 'xrce-discovery',
    seeds: () => recording('discovery').map(({ message }) => message),
    run: (input) => answerDiscovery(Buffer.from(input), link, []),
  },
];
