/** Resident memory over ten minutes of a writer at full speed, with a fast reader and with a slow one. */
import { starling, withNetwork, type CommandLine } from '../harness/index.js';
import { program } from './contenders.js';
import { figure, median, printTable } from './table.js';

const SECONDS = 600;
const MINUTES = [2, 4, 6, 8, 10];

function soak(name: string, size: string, reader: CommandLine): Promise<string[][]> {
  return withNetwork({}, async (network) => {
    const sides = {
      reader: network.spawn(reader),
      writer: network.spawn([
        ...starling,
        'perf',
        'pub',
        `--size=${size}`,
        `--duration=${SECONDS}`,
        '--json',
      ]),
    };
    await Promise.all(
      Object.values(sides).map(({ child }) => new Promise((resolve) => child.on('close', resolve))),
    );
    return Object.entries(sides).map(([side, { lines }]) => {
      const megabytes = lines.map((line) => (JSON.parse(line) as { rssMegabytes: number }).rssMegabytes);
      // A busy process misses a few of its reports.
      const perMinute = (60 * megabytes.length) / SECONDS;
      return [
        `${name}: ${side}`,
        ...MINUTES.map((minute) =>
          figure(median(megabytes.slice((minute - 1) * perMinute, minute * perMinute))),
        ),
      ];
    });
  });
}

export async function run(): Promise<void> {
  const fast = [...starling, 'perf', 'sub', `--duration=${SECONDS}`, '--json'];
  const rows = await Promise.all([
    soak('1 kB, fast reader', '1k', fast),
    soak('1 MB, slow reader', '1M', [...program('slow-reader'), String(SECONDS)]),
  ]);
  printTable([['Resident MB', ...MINUTES.map((minute) => `Minute ${minute}`)], ...rows.flat()]);
}
