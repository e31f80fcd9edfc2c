/** Runs one pair of programs on a fresh private network, and reads their figures. */
import { fileURLToPath } from 'node:url';
import { requireInstalled, starling, withNetwork, type CommandLine } from '../harness/index.js';
import { median } from './table.js';

export type Contender = 'starling' | 'cyclone' | 'dgram';

export interface Setting {
  /** Two namespaces joined by a link of MTU 1500, instead of one. */
  twoHosts?: boolean;
  loss?: number;
}

/** One second of a receiver's or pinger's report. */
export interface Second {
  samplesPerSecond: number;
  lost: number;
  p50Us: number;
  p99Us: number;
  loopDelayP99Ms?: number;
}

export const ROUNDS = Number(process.env.STARLING_BENCH_ROUNDS ?? 3);
const SECONDS = 4;

export const program = (name: string): CommandLine => [
  process.execPath,
  '--expose-gc',
  fileURLToPath(new URL(`programs/${name}.js`, import.meta.url)),
];

function command(contender: Contender, mode: string, size: number, seconds: number): CommandLine {
  if (contender === 'dgram') return [...program('bare-dgram'), mode, String(size), String(seconds)];
  if (contender === 'starling')
    return [...starling, 'perf', mode, `--size=${size}`, `--duration=${seconds}`, '--json'];
  requireInstalled('ddsperf');
  return [
    'ddsperf',
    `-D${seconds}`,
    mode,
    ...(mode === 'pub' || mode === 'ping' ? ['size', String(size)] : []),
  ];
}

function parse(line: string): Second[] {
  if (line.startsWith('{')) return [JSON.parse(line) as Second];
  const rate = /lost \d+ delta (\d+) lost (\d+) rate/.exec(line);
  const times = /50% ([\d.]+)us .* 99% ([\d.]+)us/.exec(line);
  if (!rate && !times) return [];
  return [
    {
      samplesPerSecond: Number(rate?.[1]),
      lost: Number(rate?.[2]),
      p50Us: Number(times?.[1]),
      p99Us: Number(times?.[2]),
    },
  ];
}

/** The median second; for what was lost, the sum. */
export function typical(seconds: readonly Second[]): Required<Second> {
  const of = (key: keyof Second): number => median(seconds.map((second) => second[key] ?? NaN));
  return {
    samplesPerSecond: of('samplesPerSecond'),
    lost: seconds.reduce((sum, { lost }) => sum + lost, 0),
    p50Us: of('p50Us'),
    p99Us: of('p99Us'),
    loopDelayP99Ms: of('loopDelayP99Ms'),
  };
}

/** Each side's whole seconds, which leaves out the first and the last. */
async function measure(
  modes: [string, string],
  sides: [Contender, Contender],
  size: number,
  setting: Setting,
): Promise<Second[][]> {
  return withNetwork({ loss: setting.loss }, async (network) => {
    const far = setting.twoHosts ? await network.addSecondHost() : network;
    const seconds = setting.loss || modes[0] === 'ping' ? 2 * SECONDS : SECONDS;
    const passive = network.spawn(command(sides[1], modes[1], size, seconds + 1));
    const active = far.spawn(command(sides[0], modes[0], size, seconds + 0.5));
    await Promise.all([passive.exited(), active.exited()]);
    return [active, passive].map(({ lines }) => {
      const all = lines.flatMap(parse);
      const whole = all.slice(1, seconds);
      // Cyclone prints nothing for a second in which nothing came.
      while (whole.length < seconds - 1) whole.push({ samplesPerSecond: 0, lost: 0, p50Us: NaN, p99Us: NaN });
      const lost = all.reduce((sum, second) => sum + second.lost, 0);
      return whole.map((second, i) => ({ ...second, lost: i === 0 ? lost : 0 }));
    });
  });
}

export async function throughput(
  from: Contender,
  to: Contender,
  size: number,
  setting: Setting = {},
): Promise<Second> {
  const [sent, received] = await measure(['pub', 'sub'], [from, to], size, setting);
  return { ...typical(received), loopDelayP99Ms: typical(sent).loopDelayP99Ms };
}

export async function latency(contender: Contender, setting: Setting = {}): Promise<Second> {
  const [pinged] = await measure(['ping', 'pong'], [contender, contender], 12, setting);
  return typical(pinged);
}

/** Runs the cases in turn, several times, so that the machine's moods fall on all alike. */
export async function inTurn(cases: (() => Promise<Second>)[]): Promise<Required<Second>[]> {
  const results = cases.map((): Second[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, run] of cases.entries()) results[i].push(await run());
  }
  return results.map(typical);
}
