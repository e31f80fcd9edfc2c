import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Program } from '../harness/index.js';
import type { PeerSettings } from '../peers/index.js';
import { expectSamples, flush, type Scenario, write } from './stage.js';

/** Shapes with x from `first` to `last`, in each colour by turns. */
function shapes(first: number, last: number, colors = ['BLUE']): string[] {
  const xs = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return xs.flatMap((x) => colors.map((color) => `${color} ${x} ${100 + 2 * x} 30`));
}

/** KeyedSeq samples of one instance, with these amounts of baggage. */
function blobs(lengths: number[]): string[] {
  return lengths.map((length, index) => `7 ${index + 1} ${length}`);
}

function delivery(samples: string[], settings: PeerSettings = {}): Scenario['play'] {
  return async (stage) => {
    const [writer, reader] = await stage.pair(settings);
    write(writer, samples);
    await expectSamples(reader, samples);
    if (settings.reliability !== 'best-effort') await flush(writer);
  };
}

const lease = 3000;

/** Waits until the reader's latest word on its writer is this one. */
function untilAlive(reader: Program, count: number): Promise<void> {
  const line = `alive ${count}`;
  return reader.waitUntil(() => reader.matching('alive').at(-1) === line, `"${line}"`);
}

/** The writer stays alive beyond its lease without writing, is lost when it falls silent, and comes back. */
function liveliness(kind: NonNullable<PeerSettings['liveliness']>): Scenario['play'] {
  return async (stage) => {
    const [writer, reader] = await stage.pair({ liveliness: kind, lease });
    write(writer, shapes(1, 1));
    await expectSamples(reader, shapes(1, 1));
    await untilAlive(reader, 1);
    const losses = reader.matching('alive 0').length;
    for (let elapsed = 0; elapsed < 1.5 * lease; elapsed += lease / 6) {
      if (kind !== 'automatic') writer.send('assert');
      await sleep(lease / 6);
    }
    deepStrictEqual(reader.matching('alive 0').length, losses, 'the writer was lost while it was asserted');

    if (kind === 'automatic') writer.child.kill('SIGSTOP');
    await untilAlive(reader, 0);
    if (kind === 'automatic') writer.child.kill('SIGCONT');
    write(writer, shapes(2, 2));
    await untilAlive(reader, 1);
    await expectSamples(reader, shapes(1, 2));
  };
}

const twoColors = ['BLUE', 'RED'];
const deadlinePolicyId = 4;

export const scenarios: Scenario[] = [
  {
    name: 'reliable',
    async play(stage) {
      // The writer starts at its own match, when the reader may not have heard of it yet.
      const [writer, reader] = await Promise.all([stage.writer(), stage.reader()]);
      await writer.waitForLine('matched 1');
      write(writer, shapes(1, 250, twoColors));
      await expectSamples(reader, shapes(1, 250, twoColors));
      await flush(writer);
    },
  },
  { name: 'best-effort', play: delivery(shapes(1, 10, twoColors), { reliability: 'best-effort' }) },
  {
    name: 'late joiner',
    async play(stage) {
      const writer = await stage.writer({ durability: 'transient-local', history: 3 });
      write(writer, shapes(1, 5, twoColors));
      await flush(writer);
      const reader = await stage.reader({ durability: 'transient-local' });
      await expectSamples(reader, shapes(3, 5, twoColors));
      write(writer, shapes(6, 6, twoColors));
      await expectSamples(reader, shapes(3, 6, twoColors));
    },
  },
  {
    name: 'dispose and unregister',
    async play(stage) {
      const [writer, reader] = await stage.pair();
      const samples = shapes(1, 2, ['RED', 'GREEN', 'BLUE']);
      write(writer, samples);
      await expectSamples(reader, samples);
      writer.send('dispose RED');
      await reader.waitForLine('disposed RED');
      writer.send('unregister GREEN');
      await reader.waitForLine('no-writers GREEN');
      deepStrictEqual(reader.matching(/^(disposed|no-writers)/), ['disposed RED', 'no-writers GREEN']);
      writer.endInput();
      await reader.waitForLine('matched 0');
    },
  },
  {
    name: 'deadline',
    async play(stage) {
      const [writer, reader] = await stage.pair({ deadline: 300 }, { deadline: 500 });
      write(writer, shapes(1, 1));
      await expectSamples(reader, shapes(1, 1));
      await Promise.all([writer, reader].map((peer) => peer.waitForLine('deadline')));
      const demanding = await stage.reader({ deadline: 200 });
      await Promise.all(
        [writer, demanding].map((peer) => peer.waitForLine(`incompatible ${deadlinePolicyId}`)),
      );
    },
  },
  { name: 'liveliness, automatic', play: liveliness('automatic') },
  { name: 'liveliness, by participant', play: liveliness('manual-by-participant') },
  { name: 'liveliness, by topic', play: liveliness('manual-by-topic') },
  {
    name: 'ownership',
    async play(stage) {
      const [weak, reader] = await stage.pair({ strength: 1 });
      const strong = await stage.writer({ strength: 9 });
      await Promise.all([strong.waitForLine('matched 1'), reader.waitForLine('matched 2')]);
      write(weak, shapes(1, 1));
      await expectSamples(reader, shapes(1, 1));
      write(strong, shapes(2, 2));
      await expectSamples(reader, shapes(1, 2));
      // RED has no other owner, so its arrival shows that the BLUE before it was refused.
      write(weak, shapes(3, 3, twoColors));
      const delivered = [...shapes(1, 2), ...shapes(3, 3, ['RED'])];
      await expectSamples(reader, delivered);
      strong.endInput();
      await reader.waitForLines('matched 1', 2);
      write(weak, shapes(4, 4));
      await expectSamples(reader, [...delivered, ...shapes(4, 4)]);
    },
  },
  {
    name: 'partition',
    async play(stage) {
      const outsider = await stage.reader({ partition: 'plant/*' });
      const [writer, reader] = await stage.pair({ partition: 'fleet/7' }, { partition: 'fleet/*' });
      write(writer, shapes(1, 5));
      await expectSamples(reader, shapes(1, 5));
      await flush(writer);
      deepStrictEqual(
        [...outsider.matching(/^(matched|sample)/), ...writer.matching('matched')],
        ['matched 1'],
      );
    },
  },
  {
    name: 'filter',
    async play(stage) {
      const [writer, reader] = await stage.pair({}, { minX: 6 });
      write(writer, [...shapes(1, 8), ...shapes(2, 4), ...shapes(9, 10)]);
      await expectSamples(reader, shapes(6, 10));
      await flush(writer);
    },
  },
  { name: 'large data', play: delivery(blobs([1400, 65_000, 66_000, 1_000_000, 0]), { type: 'KeyedSeq' }) },
  {
    name: '10% loss',
    loss: 10,
    play: delivery(blobs(Array.from({ length: 100 }, (_, index) => (index % 20 === 10 ? 70_000 : index))), {
      type: 'KeyedSeq',
    }),
  },
];
