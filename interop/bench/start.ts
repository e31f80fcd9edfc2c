/** How soon a new process has data, and what an idle participant costs. */
import { withNetwork, type CommandLine } from '../harness/index.js';
import { program } from './contenders.js';
import { figure, median, printTable } from './table.js';

function firstSample(peer: CommandLine): Promise<number> {
  return withNetwork({}, async (network) => {
    await network.spawn(peer).waitForLine(/./);
    const times = [];
    for (let round = 0; round < 9; round++)
      times.push(Number((await network.run(program('first-sample')))[0]));
    return median(times);
  });
}

function idle(kind: string): Promise<{ megabytes: number; percent: number }> {
  return withNetwork({}, async (network) => {
    const [line] = await network.run([...program('idle'), kind]);
    return JSON.parse(line) as { megabytes: number; percent: number };
  });
}

export async function run(): Promise<void> {
  const fromStarling = await firstSample(program('steady-writer'));
  const fromCyclone = await firstSample(['ddsperf', '-D60', 'pub', '1000Hz']);
  const [bare, joined] = await Promise.all([idle('bare'), idle('participant')]);
  printTable([
    ['Measure', 'Figure'],
    ['From create to the first sample of Starling', `${figure(fromStarling)} ms`],
    ['From create to the first sample of Cyclone', `${figure(fromCyclone)} ms`],
    ['Memory that an idle participant adds', `${figure(joined.megabytes - bare.megabytes)} MB`],
    ['CPU of an idle participant', `${figure(joined.percent)}% of a core`],
  ]);
}
