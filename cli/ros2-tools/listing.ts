/** `list`, `type` and `find`, which are alike for topics, services and actions. */
import type { Command } from 'commander';
import { isHidden, suggestion, type Graph, type GraphName } from '../../ros2/index.js';
import { printLine } from '../output.js';
import { addSessionCommand, withSession, type Session, type SessionOptions } from './session.js';

type Noun = 'topic' | 'service' | 'action';

interface ListOptions extends SessionOptions {
  showTypes?: boolean;
  count?: boolean;
  includeHiddenTopics?: boolean;
  includeHiddenServices?: boolean;
}

const namesOf = (graph: Graph, noun: Noun): GraphName[] => graph[`${noun}s`]();

/** Prints the data as JSON or else the lines. A peer's name cannot forge a line. */
export async function printResult(options: SessionOptions, data: unknown, lines: string[]): Promise<void> {
  if (options.json)
    await printLine(
      JSON.stringify(data, (_, value: unknown) =>
        typeof value === 'bigint' || value === Infinity ? String(value) : value,
      ),
    );
  else for (const line of lines) await printLine(line.replaceAll('\n', '\\n'));
}

/** The entry of a name that must exist, once discovery is done. */
export async function findName(session: Session, noun: Noun, given: string): Promise<GraphName> {
  const name = session.name(given);
  await session.discover();
  const all = namesOf(session.node.graph, noun);
  const found = all.find((entry) => entry.name === name);
  if (!found)
    throw new Error(
      `Unknown ${noun} ${name}.${suggestion(
        name,
        all.map((entry) => entry.name),
      )}`,
    );
  return found;
}

export function addListing(parent: Command, noun: Noun, example: GraphName): void {
  const list = (options: ListOptions, type?: string): Promise<void> =>
    withSession(options, async (session) => {
      await session.discover();
      const hidden = options.includeHiddenTopics ?? options.includeHiddenServices ?? noun === 'action';
      const names = namesOf(session.node.graph, noun).filter(
        (entry) => (hidden || !isHidden(entry.name)) && (!type || entry.types.includes(type)),
      );
      const lines = names.map(({ name, types }) =>
        options.showTypes ? `${name} [${types.join(', ')}]` : name,
      );
      await (options.count
        ? printResult(options, names.length, [String(names.length)])
        : printResult(options, names, lines));
    });

  const commands = [
    addSessionCommand(parent, 'list', `list the ${noun}s`, `${noun} list -t`)
      .option('-t, --show-types', 'show their types too')
      .action((options: ListOptions) => list(options)),
    addSessionCommand(
      parent,
      'find <type>',
      `list the ${noun}s of a type`,
      `${noun} find ${example.types[0]}`,
    ).action((type: string, options: ListOptions) => list(options, type)),
  ];
  for (const command of commands) {
    command.option('-c, --count', 'print only how many there are');
    if (noun !== 'action')
      command.option(`--include-hidden-${noun}s`, 'include names with a part that starts with _');
  }
  addSessionCommand(
    parent,
    `type <${noun}>`,
    `print the type of the ${noun}`,
    `${noun} type ${example.name}`,
  ).action((name: string, options: SessionOptions) =>
    withSession(options, async (session) => {
      const { types } = await findName(session, noun, name);
      await printResult(options, types, types);
    }),
  );
}
