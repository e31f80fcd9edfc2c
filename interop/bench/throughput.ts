/** Reliable keep-all samples between two processes, beside Cyclone's `ddsperf` and bare datagrams. */
import { inTurn, throughput, type Contender, type Setting } from './contenders.js';
import { figure, printTable } from './table.js';

const cases: [name: string, size: number, to: Contender, setting: Setting][] = [
  ['32 B', 32, 'starling', {}],
  ['1 kB', 1 << 10, 'starling', {}],
  ['64 kB', 64 << 10, 'starling', {}],
  ['1 MB', 1 << 20, 'starling', {}],
  ['32 B into ddsperf sub', 32, 'cyclone', {}],
  ['32 B, MTU 1500', 32, 'starling', { twoHosts: true }],
  ['1 MB, MTU 1500', 1 << 20, 'starling', { twoHosts: true }],
];

const gigabits = (perSecond: number, size: number): string => figure((perSecond * size * 8) / 1e9);

export async function run(): Promise<void> {
  const rows = [['Work', 'Starling /s', 'Gb/s', 'Cyclone /s', 'Gb/s', 'Ratio', 'Lost', 'Loop delay p99, ms']];
  for (const [name, size, to, setting] of cases) {
    const [ours, theirs] = await inTurn([
      () => throughput('starling', to, size, setting),
      () => throughput('cyclone', 'cyclone', size, setting),
    ]);
    const rates = [ours, theirs].flatMap(({ samplesPerSecond: rate }) => [
      figure(rate),
      gigabits(rate, size),
    ]);
    const ratio = (ours.samplesPerSecond / theirs.samplesPerSecond).toFixed(2);
    rows.push([name, ...rates, ratio, String(ours.lost), figure(ours.loopDelayP99Ms)]);
  }
  printTable(rows);

  const sizes = [1472, 14_000, 65_000];
  const bare = await inTurn(sizes.map((size) => () => throughput('dgram', 'dgram', size)));
  console.log();
  printTable([
    ['Bare node:dgram', 'Datagrams /s', 'Gb/s'],
    ...bare.map(({ samplesPerSecond: rate }, i) => [`${sizes[i]} B`, figure(rate), gigabits(rate, sizes[i])]),
  ]);
}
