import { describe, expect, test } from 'vitest';
import type { ReaderOptions } from '../../dcps/index.js';
import { parseIdl } from '../../idl-compiler/index.js';
import {
  ACKNACK,
  DATA,
  type Frame,
  HEARTBEAT,
  readFrames,
  standIn,
  submessagesOf,
} from './testing/replay.js';

const types = parseIdl(`
  @final struct ShapeType { @key string<128> color; long x; long y; long shapesize; };
  @final struct BlobType { @key long id; long seq; sequence<octet> data; };`);

const recording = (name: string) => readFrames(new URL(`fixtures/opendds/${name}.pcap`, import.meta.url));
const reliable = { reliability: 'reliable', history: 'keep-all' } as const;
const durable = { durability: 'transient-local' } as const;

const shape = (color: string, x: number) => ({ color, x, y: 100 + 2 * x, shapesize: 30 });
const shapes = (first: number, last: number, ...colors: string[]) =>
  Array.from({ length: last - first + 1 }, (_, i) => colors.map((color) => shape(color, first + i))).flat();
const blob = (seq: number, length: number) => ({
  id: 7,
  seq,
  data: Buffer.from(Uint8Array.from({ length }, (_, k) => (k + seq) % 251)).toString('hex'),
});

/** Subscribes in the recorded subscriber's place. Gives the samples, and each instance's states in turn. */
async function subscribe(name: string, qos: ReaderOptions = {}, before?: (frame: Frame) => boolean) {
  const { participant, play, sent } = await standIn(recording(name), 'subscriber');
  const [topicName, typeName] = name.includes('fragmented') ? ['Blob', 'BlobType'] : ['Square', 'ShapeType'];
  const reader = participant.createReader(participant.createTopic(topicName, types.get(typeName)), {
    ...reliable,
    ...qos,
  });
  const received = [];
  const states: Record<string, string[]> = {};
  reader.on('data', () => {
    for (const { data, info } of reader.take()) {
      const value = data.data ? { ...data, data: Buffer.from(data.data).toString('hex') } : data;
      if (info.validData) received.push({ value, number: info.sequenceNumber });
      const seen = (states[data.color ?? data.id] ??= []);
      if (seen.at(-1) !== info.instanceState) seen.push(info.instanceState);
    }
  });
  await play(reader, before);
  // take() groups by instance; the sequence numbers restore the order of writing.
  const key = ({ value }) => String(value.color ?? value.id);
  const order = (list) => list.toSorted((a, b) => key(a).localeCompare(key(b)));
  const written = received.toSorted((a, b) => a.number - b.number);
  expect(order(received)).toEqual(order(written));
  return { samples: written.map(({ value }) => value), states, participant, reader, sent };
}

const disposed = ['alive', 'disposed'];
/** The writer left with no dispose on the wire. */
const abandoned = ['alive', 'no-writers'];

describe('as the subscriber', () => {
  test.each([
    ['reliable', {}, shapes(1, 5, 'BLUE'), { BLUE: disposed }],
    ['best-effort', { reliability: 'best-effort' }, shapes(1, 5, 'BLUE'), { BLUE: disposed }],
    ['transient-local', durable, shapes(3, 5, 'BLUE', 'RED'), { BLUE: abandoned, RED: abandoned }],
    [
      'dispose-unregister',
      {},
      shapes(1, 2, 'RED', 'GREEN', 'BLUE'),
      { RED: disposed, GREEN: abandoned, BLUE: abandoned },
    ],
    ['autodispose', {}, shapes(1, 2, 'GREEN', 'BLUE'), { GREEN: disposed, BLUE: disposed }],
    ['fragmented', {}, [blob(1, 100_000), blob(2, 100_000)], { 7: disposed }],
    ['reliable-loss', {}, shapes(1, 50, 'BLUE'), { BLUE: disposed }],
    ['fragmented-loss', {}, [blob(1, 70_000), blob(2, 70_000)], { 7: disposed }],
    ['opendds-to-cyclone', {}, shapes(1, 5, 'BLUE', 'RED'), { BLUE: disposed, RED: disposed }],
    [
      'opendds-to-cyclone-transient-local',
      durable,
      shapes(3, 5, 'BLUE', 'RED'),
      { BLUE: abandoned, RED: abandoned },
    ],
    ['opendds-to-cyclone-fragmented', {}, [blob(1, 100_000)], { 7: disposed }],
    ['cyclone-to-opendds', durable, shapes(1, 5, 'GREEN', 'YELLOW'), { GREEN: abandoned, YELLOW: disposed }],
    ['cyclone-to-opendds-fragmented', durable, [blob(1, 100_000)], { 7: abandoned }],
    ['cyclone-to-opendds-first-sample-lost', {}, shapes(1, 5, 'BLUE'), { BLUE: abandoned }],
  ])('%s delivers its values and states', async (name, qos, samples, states) => {
    const result = await subscribe(name, qos);
    expect(result.samples).toEqual(samples);
    expect(result.states).toEqual(states);
    expect(result.participant.discovery.participants()).toEqual([]);
    expect(result.participant.networkReport().counters).not.toHaveProperty('malformedDatagrams');
    expect(result.reader.counters.undecodable).toBe(0);
  });

  test('asks for the samples that the recorded subscriber lost, and takes the repairs', async () => {
    const lost = [7, 17, 21, 32, 48];
    const toDrop = new Set(lost);
    const { samples, sent } = await subscribe('reliable-loss', {}, ({ bytes }) =>
      submessagesOf(bytes).every(
        ({ id, user, sequenceNumber }) => !(user && id === DATA && toDrop.delete(sequenceNumber)),
      ),
    );
    const requested = sent
      .flatMap(({ bytes }) => submessagesOf(bytes))
      .filter(({ id, user }) => user && id === ACKNACK)
      .flatMap(({ fields, sequenceNumber }) =>
        Array.from({ length: fields.readUInt32LE(16) }, (_, bit) => bit)
          .filter((bit) => fields.readUInt32LE(20 + 4 * (bit >> 5)) << (bit % 32) < 0)
          .map((bit) => sequenceNumber + bit),
      );
    expect(toDrop.size).toBe(0);
    expect(requested).toEqual(expect.arrayContaining(lost));
    expect(samples).toEqual(shapes(1, 50, 'BLUE'));
  });
});

describe('as the publisher of an OpenDDS reader that lost its first sample', () => {
  const frames = recording('cyclone-to-opendds-first-sample-lost');
  const fromOpenDds = frames.filter(({ bytes }) => bytes.readUInt16BE(6) === 0x0103);

  async function publish() {
    const { participant, play, sent } = await standIn(frames, 'publisher');
    const writer = participant.createWriter(
      participant.createTopic('Square', types.get('ShapeType')),
      reliable,
    );
    const written = writer.waitForReaders().then(() => writer.write(shape('BLUE', 1)));
    await play(writer);
    await written;
    return sent.flatMap(({ bytes, address, port }) =>
      submessagesOf(bytes).map((submessage) => ({ ...submessage, address, port })),
    );
  }

  test('the first sample comes after all that the first HEARTBEAT makes it acknowledge', async () => {
    const sent = (await publish()).filter(({ user }) => user);
    const last = sent.find(({ id }) => id === HEARTBEAT)!.fields.readUInt32LE(20);
    expect(sent.find(({ id }) => id === DATA)!.sequenceNumber).toBe(Math.max(last, 1) + 1);
  });

  test('its announcement is answered at the port that it came from', async () => {
    const announcements = (await publish()).filter(({ fields }) => fields.readUInt32BE(4) === 0x000100c2);
    const destinations = announcements.map(({ address, port }) => `${address}:${port}`);
    expect(destinations).toContain(`10.77.0.1:${fromOpenDds[0].sourcePort}`);
  });

  test("user data goes to the reader's own port, not to the participant's dummy one", async () => {
    const answers = fromOpenDds.find(({ bytes }) => submessagesOf(bytes).some(({ user }) => user))!;
    const destinations = (await publish())
      .filter(({ user }) => user)
      .map(({ address, port }) => `${address}:${port}`);
    expect(new Set(destinations)).toEqual(new Set([`10.77.0.1:${answers.sourcePort}`]));
  });
});
