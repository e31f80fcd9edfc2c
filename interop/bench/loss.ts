/** Reliable throughput while each host drops a share of the datagrams that reach it. */
import { inTurn, throughput } from './contenders.js';
import { figure, printTable } from './table.js';

export async function run(): Promise<void> {
  const rows = [['32 B samples', 'Starling /s', 'Cyclone /s', 'Lost']];
  for (const loss of [0, 1, 5, 20]) {
    const [ours, theirs] = await inTurn([
      () => throughput('starling', 'starling', 32, { loss }),
      () => throughput('cyclone', 'cyclone', 32, { loss }),
    ]);
    rows.push([
      `${loss}% loss`,
      figure(ours.samplesPerSecond),
      figure(theirs.samplesPerSecond),
      String(ours.lost),
    ]);
  }
  printTable(rows);
}
