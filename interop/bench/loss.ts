/** Reliable throughput while each host drops a share of the datagrams that reach it. */
import { inTurn, throughput } from './contenders.js';
import { figure, printTable } from './table.js';

/** Prints the table, and returns our rate over Cyclone's at each percentage. */
export async function compare(): Promise<Map<number, number>> {
  const ratios = new Map<number, number>();
  const rows = [['32 B samples', 'Starling /s', 'Cyclone /s', 'Lost']];
  for (const loss of [0, 1, 5, 20]) {
    const [ours, theirs] = await inTurn([
      () => throughput('starling', 'starling', 32, { loss }),
      () => throughput('cyclone', 'cyclone', 32, { loss }),
    ]);
    ratios.set(loss, ours.samplesPerSecond / theirs.samplesPerSecond);
    rows.push([
      `${loss}% loss`,
      figure(ours.samplesPerSecond),
      figure(theirs.samplesPerSecond),
      String(ours.lost),
    ]);
  }
  printTable(rows);
  return ratios;
}

export async function run(): Promise<void> {
  await compare();
}
