import { beforeAll, describe, expect, test } from 'vitest';
import { type Host, malformedDuring, requireInstalled, starling, withNetwork } from '../harness/index.js';
import { fastDds, startPeer, typesIdl } from './index.js';
import { baggageOf } from './starling/text-forms.js';

const topic = 'DDSPerfRDataKS';
// ddsperf names a partition, DDSPerf, but never applies it: its endpoints are in the default one.
const options = [topic, '--reliable', '--idl', typesIdl, '--type', 'KeyedSeq'];
const settings = { type: 'KeyedSeq' } as const;
/** seq, keyval and the length of the baggage. */
const fixedSize = 12;

interface Run {
  ours: Host;
  theirs: Host;
  length: number;
  seqs: number[];
}

function subscribe({ ours, seqs }: Run) {
  return ours.spawn([...starling, 'sub', ...options, '--count', String(seqs.length)]);
}

async function publish({ ours, seqs, length }: Run) {
  const pub = ours.spawn([...starling, 'pub', ...options, '--wait-for', '1']);
  pub.send(...seqs.map((seq) => JSON.stringify({ seq, keyval: 0, baggage: [...baggageOf(seq, length)] })));
  pub.endInput();
  await pub.succeeded(100_000);
}

const exchanges: Record<string, (run: Run) => Promise<void>> = {
  async 'sub prints every sample of ddsperf, in order'(run) {
    const sub = subscribe(run);
    const rate = run.length > 0 ? '50Hz' : '1000Hz';
    run.theirs.spawn(['ddsperf', '-D', '100', 'pub', rate, 'size', String(fixedSize + run.length)]);
    const samples = (await sub.succeeded(100_000)).map((line) => JSON.parse(line));
    // ddsperf does not wait for a reader, so the first sample is the first after the match.
    expect(samples.map(({ seq, baggage }) => [seq - samples[0].seq, baggage.length])).toEqual(
      run.seqs.map((seq) => [seq, run.length]),
    );
  },

  async 'ddsperf counts every line given to pub'(run) {
    const ddsperf = run.theirs.spawn(['ddsperf', '-D', '110', '-1', 'sub']);
    await publish(run);
    const totals = ` size ${fixedSize + run.length} total ${run.seqs.length} lost 0 `;
    await ddsperf.waitForLine(new RegExp(totals));
  },

  async 'sub prints every sample of Fast DDS, in order'(run) {
    const sub = subscribe(run);
    const writer = await startPeer(run.theirs, fastDds, 'pub', topic, settings);
    await writer.waitForLine('matched 1');
    writer.send(...run.seqs.map((seq) => `write 0 ${seq} ${run.length}`));
    const samples = (await sub.succeeded(100_000)).map((line) => JSON.parse(line));
    expect(samples.map(({ seq }) => seq)).toEqual(run.seqs);
    const corrupt = samples.filter(
      ({ seq, baggage }) => !Buffer.from(baggage).equals(baggageOf(seq, run.length)),
    );
    expect(corrupt.map(({ seq }) => seq)).toEqual([]);
  },

  async 'Fast DDS takes every line given to pub, in order'(run) {
    const reader = await startPeer(run.theirs, fastDds, 'sub', topic, settings);
    await publish(run);
    expect(await reader.waitForLines('sample', run.seqs.length)).toEqual(
      run.seqs.map((seq) => `sample 0 ${seq} ${run.length}`),
    );
  },
};

beforeAll(async () => {
  requireInstalled('ddsperf');
  await fastDds.command();
});

// Between two hosts datagrams fit the MTU; on one they are large.
describe.each([
  { size: 12, count: 500, loss: 0, hosts: 1 },
  { size: 70_000, count: 20, loss: 0, hosts: 1 },
  { size: 12, count: 500, loss: 10, hosts: 2 },
  { size: 70_000, count: 20, loss: 10, hosts: 2 },
])('$size bytes, $loss% loss, $hosts host(s)', ({ size, count, loss, hosts }) => {
  for (const [name, exchange] of Object.entries(exchanges)) {
    test.concurrent(`${name}, and tshark finds nothing malformed`, () =>
      withNetwork({ loss }, async (ours) => {
        const theirs = hosts === 2 ? await ours.addSecondHost() : ours;
        const seqs = Array.from({ length: count }, (_, seq) => seq);
        const run = { ours, theirs, seqs, length: size - fixedSize };
        expect(await malformedDuring(ours, () => exchange(run))).toEqual([]);
      }),
    );
  }
});

test.concurrent.each([
  ['sub', [], ['pub', '10Hz']],
  ['pub', ['--wait-for', '1'], ['sub']],
])('%s in partition DDSPerf says that ddsperf is in the default partition', (command, flags, mode) =>
  withNetwork({}, async (network) => {
    network.spawn(['ddsperf', '-D', '100', ...mode]);
    const ours = network.spawn([...starling, command, ...options, '--partition', 'DDSPerf', ...flags]);
    await ours.waitUntil(() => ours.stderr.includes('put both in one partition'), 'the near miss');
    expect(ours.stderr).toContain('DDSPerf"]');
    expect(ours.lines).toEqual([]);
  }),
);
