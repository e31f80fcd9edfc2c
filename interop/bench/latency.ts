import { inTurn, latency } from './contenders.js';
import { figure, printTable } from './table.js';

export async function run(): Promise<void> {
  const results = await inTurn([() => latency('starling'), () => latency('cyclone'), () => latency('dgram')]);
  const row = (name: string, key: 'p50Us' | 'p99Us'): string[] => [
    name,
    ...results.map((result) => figure(result[key])),
    (results[0][key] / results[1][key]).toFixed(2),
  ];
  printTable([
    ['Half round trip, µs', 'Starling', 'Cyclone', 'Bare node:dgram', 'Ratio to Cyclone'],
    row('Median', 'p50Us'),
    row('99th percentile', 'p99Us'),
  ]);
}
