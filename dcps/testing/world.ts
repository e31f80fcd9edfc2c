import { SimNetwork } from '../../rtps/testing/sim-network.js';
import { t, typeSupport } from '../../xtypes/index.js';
import {
  DomainParticipant,
  type GroupQos,
  type ParticipantOptions,
  type ReaderOptions,
  type Sample,
  type WriterOptions,
} from '../index.js';

export interface Reading {
  id: number;
  value: number;
}

export const Reading = typeSupport<Reading>(
  t.struct(
    'test::Reading',
    [
      { name: 'id', type: t.int32, key: true },
      { name: 'value', type: t.int32 },
    ],
    { extensibility: 'final' },
  ),
);

export const Blob = typeSupport<{ n: number; bytes: Uint8Array }>(
  t.struct(
    'test::Blob',
    [
      { name: 'n', type: t.int32 },
      { name: 'bytes', type: t.sequence(t.byte) },
    ],
    { extensibility: 'final' },
  ),
);

export const ALL = { reliability: 'reliable', history: 'keep-all' } as const;

/** The values of the samples with data, and the instance state of those without. */
export const values = (samples: Sample<Reading>[]) =>
  samples.map(({ data, info }) => (info.validData ? data.value : info.instanceState));

export const upTo = (count: number) => Array.from({ length: count }, (_, i) => i + 1);

/** Participants on a simulated network, each on a host of its own. */
export class World {
  readonly net: SimNetwork;
  readonly warnings: { code: string; message: string }[] = [];

  constructor(seed = 1) {
    this.net = new SimNetwork({ seed });
  }

  async join(options: ParticipantOptions = {}) {
    const host = this.net.addHost();
    const logger = { warn: (_: string, warning) => void this.warnings.push(warning) };
    const participant = await this.settle(
      DomainParticipant.create({ environment: host, logger, ...options }),
    );
    return Object.assign(participant, { host, topic: participant.createTopic('Readings', Reading) });
  }

  /** Lets virtual time pass until the promise has settled. */
  settle<T>(promise: Promise<T>): Promise<T> {
    return this.net.settle(promise);
  }

  run(ms = 50) {
    return this.net.runFor(ms);
  }

  async writer(options: WriterOptions & GroupQos = {}) {
    const participant = await this.join();
    return participant.createWriter(participant.topic, options);
  }

  async reader(options: ReaderOptions & GroupQos = {}) {
    const participant = await this.join();
    return participant.createReader(participant.topic, options);
  }

  /** A writer and a reader that have matched. */
  async pair(writerOptions: WriterOptions & GroupQos = ALL, readerOptions: ReaderOptions & GroupQos = ALL) {
    const [a, b] = [await this.join(), await this.join()];
    const writer = a.createWriter(a.topic, writerOptions);
    const reader = b.createReader(b.topic, readerOptions);
    await this.settle(Promise.all([writer.waitForReaders(), reader.waitForWriters()]));
    const write = (value: number, id = 1) => writer.write({ id, value });
    return { a, b, writer, reader, write };
  }

  warningsOf(code: string): string[] {
    return this.warnings.filter((warning) => warning.code === code).map(({ message }) => message);
  }
}
