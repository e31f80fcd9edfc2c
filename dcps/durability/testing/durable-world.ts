import {
  DurabilityService,
  type DurabilityOptions,
  type GroupQos,
  type ReaderOptions,
  type WriterOptions,
} from '../../index.js';
import { ALL, World } from '../../testing/world.js';
import { decodeRecords } from '../store/records.js';

/** A store in memory, whose commits a test can hold up or fail. */
export class MemoryStore {
  readonly records = new Map<string, Buffer>();
  before: () => Promise<void> | void = () => undefined;

  readonly open = async () => ({
    contents: decodeRecords([...this.records].sort(([a], [b]) => (a < b ? -1 : 1))),
    store: {
      commit: async (changes: ReadonlyMap<string, Buffer | undefined>) => {
        await this.before();
        for (const [key, value] of changes) {
          if (value) this.records.set(key, value);
          else this.records.delete(key);
        }
      },
      close: async () => undefined,
    },
  });
}

export const KEPT = { ...ALL, durability: 'persistent', autodispose: false } as const;

export class DurableWorld extends World {
  async service(store?: MemoryStore, options: DurabilityOptions = {}) {
    const participant = await this.join();
    const stored = store && { store: 'memory', openStore: store.open };
    const service = await this.settle(DurabilityService.start(participant, { ...stored, ...options }));
    return Object.assign(service, { participant });
  }

  async source(options: WriterOptions & GroupQos = {}) {
    const writer = await this.writer({ ...KEPT, ...options });
    await this.run(100);
    return writer;
  }

  /** A writer comes, writes each [id, value], and goes. */
  async leave(samples: number[][], options: WriterOptions & GroupQos = {}) {
    const writer = await this.source(options);
    for (const [id, value] of samples) void writer.write({ id, value });
    await this.settle(writer.waitForAcknowledgments());
    await this.settle(writer.publisher.participant.close());
    await this.run();
  }

  async lateReader(options: ReaderOptions & GroupQos = {}) {
    const reader = await this.reader({ ...ALL, durability: 'transient', ...options });
    await this.run(1000);
    return reader;
  }

  /** What a late joiner takes, in order of arrival, as `id=value` or `id state`. */
  async lateJoin(options: ReaderOptions & GroupQos = {}) {
    const reader = await this.lateReader(options);
    const taken = drain(reader);
    await this.settle(reader.subscriber.participant.close());
    return taken;
  }
}

export function drain(reader: Awaited<ReturnType<World['reader']>>): string[] {
  const taken: string[] = [];
  for (let sample; (sample = reader.takeNextSample());) {
    const { data, info } = sample;
    taken.push(info.validData ? `${data.id}=${data.value}` : `${data.id} ${info.instanceState}`);
  }
  return taken;
}
