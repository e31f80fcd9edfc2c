/** Plays every scenario both ways against each peer, and prints the table. Arguments select rows or columns by name. */
import { printTable } from '../bench/table.js';
import { inParallel } from '../harness/index.js';
import { isAbsent } from '../peers/index.js';
import { bothWays, otherImplementations } from './casts.js';
import { scenarios } from './scenarios.js';
import { type Cast, perform, type Scenario } from './stage.js';

const networksAtOnce = 4;
const words = process.argv.slice(2).map((word) => word.toLowerCase());
const isNamed = (word: string, { name }: { name: string }): boolean => name.toLowerCase().includes(word);

function selected<T extends { name: string }>(all: T[]): T[] {
  const named = all.filter((item) => words.some((word) => isNamed(word, item)));
  return named.length > 0 ? named : all;
}

async function verdict(scenario: Scenario, cast: Cast): Promise<string> {
  try {
    await perform(scenario, cast);
    return 'pass';
  } catch (error) {
    console.error(
      `\n${scenario.name}, ${cast.writer.name} to ${cast.reader.name}: ${(error as Error).message}`,
    );
    process.exitCode = 1;
    return 'FAIL';
  }
}

async function main(): Promise<void> {
  const unknown = words.find(
    (word) => ![...scenarios, ...otherImplementations].some((item) => isNamed(word, item)),
  );
  if (unknown) throw new Error(`no scenario or peer is called "${unknown}"`);
  const others = selected(otherImplementations);
  const heading = ['Scenario'];
  for (const other of others) {
    if (isAbsent(other)) console.error(`${other.name} is skipped: ${other.variable} is not set`);
    heading.push(isAbsent(other) ? other.name : `${other.name} ${await other.version()}`);
  }
  const rows = selected(scenarios).map((scenario) => ({
    scenario,
    cells: others.map((other) => (isAbsent(other) ? ['skipped'] : [])),
  }));
  const runs = rows.flatMap(({ scenario, cells }) =>
    others.flatMap((other, column) =>
      (isAbsent(other) ? [] : bothWays(other)).map((cast, way) => async () => {
        cells[column][way] = await verdict(scenario, cast);
      }),
    ),
  );
  await inParallel(networksAtOnce, runs);
  printTable([
    heading,
    ...rows.map(({ scenario, cells }) => [scenario.name, ...cells.map((ways) => ways.join(' / '))]),
  ]);
  console.log('\nEach cell: Starling writes / Starling reads.');
}

await main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
