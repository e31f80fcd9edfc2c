/** What a sample costs, written and taken through the public API, as the number of instances grows. */
import { DomainParticipant } from '../../dcps/index.js';
import { t, typeSupport, type DynamicType } from '../../xtypes/index.js';
import { figure, median, printTable } from './table.js';

const INSTANCES = [1, 10_000, 100_000];
const WARM_UP = 300_000;
const SAMPLES = 700_000;
const ROUNDS = 3;

interface Reading {
  id: number | string;
  count: number;
}

const KEYS: Record<string, { type: DynamicType; key(index: number): number | string }> = {
  number: { type: t.uint32, key: (index) => index },
  string: { type: t.string(), key: (index) => `sensor-${index}` },
};

/** Nanoseconds of CPU for each sample, both ends together, within one participant. */
async function measure(kind: string, instances: number): Promise<number> {
  const members = [
    { name: 'id', type: KEYS[kind].type, key: true },
    { name: 'count', type: t.uint32 },
  ];
  const type = typeSupport<Reading>(t.struct('Reading', members, { extensibility: 'final' }));
  const keys = Array.from({ length: instances }, (_, index) => KEYS[kind].key(index));
  const participant = await DomainParticipant.create({ domainId: 50, localhostOnly: true });
  try {
    const topic = participant.createTopic('Readings', type, { reliability: 'reliable', history: 'keep-all' });
    const reader = participant.createReader(topic);
    const writer = participant.createWriter(topic, { autodispose: false });
    await writer.waitForReaders();
    const pass = async (samples: number): Promise<void> => {
      const write = async (): Promise<void> => {
        for (let count = 1; count <= samples; count++)
          await writer.write({ id: keys[count % instances], count });
      };
      const take = async (): Promise<void> => {
        for await (const { data } of reader) if (data.count === samples) return;
      };
      await Promise.all([write(), take()]);
    };
    await pass(WARM_UP);
    const before = process.cpuUsage();
    await pass(SAMPLES);
    const { user, system } = process.cpuUsage(before);
    return ((user + system) * 1000) / SAMPLES;
  } finally {
    await participant.close();
  }
}

export async function run(): Promise<void> {
  const rows = [['Key, by instances', ...INSTANCES.map((count) => figure(count)), '100,000 to 10,000']];
  for (const kind of Object.keys(KEYS)) {
    const costs: number[][] = INSTANCES.map(() => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [i, instances] of INSTANCES.entries()) costs[i].push(await measure(kind, instances));
    }
    const medians = costs.map(median);
    rows.push([kind, ...medians.map((cost) => `${figure(cost)} ns`), figure(medians[2] / medians[1])]);
  }
  printTable(rows);
}
