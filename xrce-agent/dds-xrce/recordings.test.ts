/** eProsima's client, replayed, gets what eProsima's agent answered, but for the differences that are named. */
import { Duplex } from 'node:stream';
import { expect, test } from 'vitest';
import { serialFraming, StreamTransport } from '../transports/index.js';
import { serialCapture } from '../transports/testing/serial-capture.js';
import { answerDiscovery } from './discovery.js';
import { recording, recordingNames, type Recorded } from './testing/recordings.js';
import { ramp, Rig } from './testing/rig.js';

const [STATUS_AGENT, INFO, DATA, ACKNACK, HEARTBEAT, FRAGMENT, TIMESTAMP_REPLY] = [4, 6, 9, 10, 11, 13, 15];
const isRequest = (submessage: Buffer) => submessage[0] === DATA && (submessage[7] & 0xf) === 8;

/** One line for each answer, as `session stream id payload`, without repairs and what must differ. */
function answers(messages: Buffer[]): string[] {
  const lines: string[] = [];
  const seen = new Set<number>();
  let fragments: Buffer[] = [];
  for (const message of messages) {
    let submessage = Buffer.from(message.subarray(4, 8 + message.readUInt16LE(6)));
    if (submessage[0] === STATUS_AGENT) seen.clear();
    if (submessage[0] === ACKNACK || submessage[0] === HEARTBEAT) continue;
    if (message[1] >= 0x80 && seen.size === seen.add(message.readUInt16LE(2)).size) continue;
    if (submessage[0] === FRAGMENT) {
      fragments.push(submessage.subarray(4));
      if (!(submessage[1] & 2)) continue;
      submessage = Buffer.concat(fragments);
      fragments = [];
    }
    // The vendor id, the agent's two times, and the GUID of a requester.
    if (submessage[0] === STATUS_AGENT) submessage.fill(0, 12, 14);
    if (submessage[0] === INFO) submessage.fill(0, 18, 20);
    if (submessage[0] === TIMESTAMP_REPLY) submessage.fill(0, 4, 20);
    if (isRequest(submessage)) submessage.fill(0, 8, 24);
    lines.push(
      [message.toString('hex', 0, 2), submessage.toString('hex', 0, 2), submessage.toString('hex', 4)].join(
        ' ',
      ),
    );
  }
  return lines;
}

async function replay(frames: Recorded[]) {
  const rig = await Rig.start();
  const ports = [...new Set(frames.map(({ client }) => client))];
  const ours = new Map(ports.map((port) => [port, [] as Buffer[]]));
  const wires = new Map(ports.map((port) => [port, rig.wire((message) => ours.get(port)!.push(message))]));
  for (const { time, client, message } of frames.filter(({ fromClient }) => fromClient)) {
    await rig.run(Math.max(0.2, time - rig.net.now));
    const copy = Buffer.from(message);
    // A replier echoes the identity that its agent gave it.
    const request = ours.get(client)!.findLast((each) => isRequest(each.subarray(4)));
    if (request && copy[4] === 7 && (copy[11] & 0xf) === 8) request.copy(copy, 12, 12, 28);
    wires.get(client)!(copy);
  }
  await rig.run(100);
  const theirs = (port: number) =>
    frames.filter(({ client, fromClient }) => client === port && !fromClient).map(({ message }) => message);
  return {
    rig,
    ours: ports.flatMap((port) => answers(ours.get(port)!)),
    theirs: ports.flatMap((port) => answers(theirs(port))),
  };
}

const hello = '010000001100000048656c6c6f2044445320776f726c642100';
const isData = (line: string) => line.startsWith('09', 5);
const insertBefore = (lines: string[], at: number, line: string) => lines.toSpliced(at, 0, line);
const beforeFirstData = (line: string) => (lines: string[]) =>
  insertBefore(lines, lines.findIndex(isData), line);

/** Turns the answers of eProsima's agent into ours. */
const differences: Record<string, (theirs: string[]) => string[]> = {
  // Theirs loses the first sample or request to discovery between its own participants.
  'xml-reliable': beforeFirstData(`8180 0901 000e0016${hello}`),
  'xml-best-effort': beforeFirstData(`8101 0901 000e0016${hello}`),
  'request-reply': beforeFirstData(`8180 0901 000c0018${'00'.repeat(16)}0000000001000000${'00'.repeat(8)}`),
  // Theirs takes topic B for topic A.
  'creation-modes': (lines) => lines.map((line) => line.replace(/^(8180 0501 00120012)0100$/, '$18100')),
  // Theirs delivers on stream 0 after a cancel.
  'cancel-quirk': (lines) => lines.filter((line) => !line.startsWith('8100 09')),
  // Theirs stalls at the first sample that does not fit.
  'px4-style': (lines) =>
    insertBefore(lines, lines.findLastIndex(isData) + 1, `8101 0901 000e8006${ramp(13).toString('hex')}`),
  // Theirs sends five fragments to a client with four slots.
  'fragments-overflow-client': (lines) => lines.filter((line) => !line.endsWith(ramp(1993).toString('hex'))),
  // Theirs ignores the pace, so that 5 and 6 come with 4; here they wait for the next read.
  'delivery-control': (lines) => {
    const sample = (stream: string, request: string, value: number) =>
      `81${stream} 0901 00${request}00160${value.toString(16)}000000`;
    const paced = lines.indexOf(sample('01', '18', 4));
    const rest = [
      ...[5, 6, 7, 8].map((n) => sample('80', '1e', n)),
      ...[9, 10, 11].map((n) => sample('80', '1f', n)),
    ];
    return [...lines.slice(0, paced + 1), ...rest, lines.at(-1)!];
  },
  // Theirs probes on a tick of its own, up to 200 ms late, so the recorded answer comes after two of ours.
  'hard-liveliness': (lines) => insertBefore(lines, 2, lines[2]),
  // Theirs passes on the padding that RTPS added.
  'rtps-mapping': (lines) => lines.map((line) => line.replace(/(0102030405)000000$/, '$1')),
};

test.each(recordingNames.filter((name) => name !== 'discovery'))('%s', async (name) => {
  const { ours, theirs } = await replay(recording(name));
  expect(theirs.length).toBeGreaterThan(1);
  expect(ours).toEqual(differences[name]?.(theirs) ?? theirs);
});

test('samples that do not fit the recorded clients are reported', async () => {
  const { rig } = await replay(recording('px4-style'));
  expect(rig.logged(/^warning/)).toEqual([
    expect.stringMatching(/497 bytes on "rt\/fmu\/out\/demo".* limit is 496 bytes/),
  ]);
});

test.each([
  ['fragments-over-64k', 66_000],
  ['fragments-small-buffer', 20_000],
])('the sample of %s reaches DDS whole', async (name, size) => {
  const rig = await Rig.start();
  const peer = await rig.join();
  const send = rig.wire(() => {});
  let reader;
  for (const { message } of recording(name).filter(({ fromClient }) => fromClient)) {
    send(message);
    await rig.run(20);
    const writer = peer.discovery.endpoints().at(0);
    if (!writer || reader) continue;
    reader = peer.createReader(peer.createOpaqueTopic(writer.topicName, { typeName: writer.typeName }), {
      reliability: 'reliable',
    });
  }
  const body = Buffer.from(
    reader
      .take()
      .find(({ info }) => info.validData)
      .data.payload.subarray(4),
  );
  expect(body.length).toBe(size);
  if (size === 66_000) expect(body.equals(ramp(size))).toBe(true);
  else expect(body.filter((byte) => byte === 0x41).length).toBeGreaterThan(0.9 * size);
});

test('discovery', () => {
  const frames = recording('discovery');
  const ours: Buffer[] = [];
  const transports = ['127.0.0.1', '10.77.0.1'].map((host) => ({
    protocol: 'udp',
    family: 'ipv4',
    host,
    port: 8888,
  }));
  for (const { message } of frames.filter(({ fromClient }) => fromClient)) {
    answerDiscovery(message, { id: '', send: (answer) => ours.push(Buffer.from(answer)) }, transports);
  }
  expect(ours).toHaveLength(3);
  expect(answers(ours)).toEqual(
    answers(frames.filter(({ fromClient }) => !fromClient).map(({ message }) => message)),
  );
});

test('the serial line', async () => {
  const [ours, theirs]: Buffer[][] = [[], []];
  const decoder = (into: Buffer[]) =>
    serialFraming(1)({ onFrame: (message) => into.push(message), onDamage: expect.unreachable });
  const [ourLine, theirLine] = [decoder(ours), decoder(theirs)];
  const line = new Duplex({ read() {}, write: (chunk, _, done) => (ourLine.push(chunk), done()) });
  const rig = await Rig.start({ transports: [new StreamTransport('line', line)] });
  for (const { fromClient, frame } of serialCapture()) {
    (fromClient ? line : theirLine).push(frame);
    await rig.run(5);
  }
  expect(answers(ours)).toHaveLength(12);
  expect(answers(ours)).toEqual(answers(theirs));
});
