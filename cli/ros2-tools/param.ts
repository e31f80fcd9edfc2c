import type { Command } from 'commander';
import { Scalar } from 'yaml';
import {
  parameterTypeOf,
  parameterTypes,
  parseParameterValue,
  suggestion,
  type ParameterClient,
  type ParameterValue,
} from '../../ros2/index.js';
import { printLine } from '../output.js';
import { printError } from '../terminal.js';
import { printResult } from './listing.js';
import {
  addSessionCommand,
  addTimeoutOption,
  withSession,
  type Session,
  type SessionOptions,
} from './session.js';
import { toYaml, yamlFloat } from './values.js';

const TIMEOUT = 10_000;

/** A node that is there answers quickly or never, so each call has a timeout. */
const waitOf = ({ wait }: Session): Session['wait'] => ({ ...wait, timeout: wait.timeout ?? TIMEOUT });

const plain = (value: ParameterValue): unknown => (value instanceof Uint8Array ? [...value] : value);

function yamlValue(value: unknown): unknown {
  if (value instanceof Uint8Array) return [...value];
  // ROS 2 would read a bare `yes` back as a boolean.
  if (typeof value === 'string') return Object.assign(new Scalar(value), { type: Scalar.QUOTE_SINGLE });
  return Array.isArray(value) ? value.map(yamlValue) : typeof value === 'number' ? yamlFloat(value) : value;
}

function valueText(value: ParameterValue): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value !== 'object') return typeof value === 'string' ? value : toYaml(yamlValue(value));
  return `[${(yamlValue(value) as unknown[]).map(toYaml).join(', ')}]`;
}

function label(value: ParameterValue): string {
  if (Array.isArray(value) && value.length === 0) return 'Array values are:';
  const type = (parameterTypeOf(value) ?? '').replace('bool', 'boolean');
  return (
    type[0].toUpperCase() +
    type.slice(1).replace('_array', '') +
    (type.endsWith('_array') ? ' values are:' : ' value is:')
  );
}

function withParameters(
  node: string,
  options: SessionOptions,
  run: (client: ParameterClient, session: Session) => Promise<void>,
): Promise<void> {
  return withSession(options, async (session) =>
    run(session.node.createParameterClient(await session.findNode(node)), session),
  );
}

async function notSet(client: ParameterClient, session: Session, name: string): Promise<never> {
  throw new Error(
    `Parameter not set: ${client.target} has no ${name}.${suggestion(name, await client.list(waitOf(session)))}`,
  );
}

function list(given: string | undefined, options: SessionOptions): Promise<void> {
  return withSession(options, async (session) => {
    const namesOf = async (node: string): Promise<string[]> =>
      (await session.node.createParameterClient(node).list(waitOf(session))).sort();
    const indent = (names: string[]): string[] => names.map((name) => `  ${name}`);
    if (given) {
      const names = await namesOf(await session.findNode(given));
      return printResult(options, names, indent(names));
    }
    await session.discover();
    const nodes = session.node.graph
      .nodes()
      .filter(
        ({ name, fullName }) =>
          !name.startsWith('_') && session.endpoints(`${fullName}/list_parameters`, 'service').length > 0,
      );
    const ask = async (node: string): Promise<[string, string[]][]> => {
      try {
        return [[node, await namesOf(node)]];
      } catch (error) {
        session.signal.throwIfAborted();
        printError(error);
        process.exitCode = 1;
        return [];
      }
    };
    const all = (await Promise.all([...new Set(nodes.map((node) => node.fullName))].map(ask))).flat();
    await printResult(
      options,
      Object.fromEntries(all),
      all.flatMap(([node, names]) => [`${node}:`, ...indent(names)]),
    );
  });
}

function get(node: string, name: string, options: SessionOptions & { hideType?: boolean }): Promise<void> {
  return withParameters(node, options, async (client, session) => {
    const value = (await client.get(name, waitOf(session))) ?? (await notSet(client, session, name));
    await printResult(options, plain(value), [
      options.hideType ? valueText(value) : `${label(value)} ${valueText(value)}`,
    ]);
  });
}

function set(node: string, name: string, text: string, options: SessionOptions): Promise<void> {
  return withParameters(node, options, async (client, session) => {
    await client.set(name, parseParameterValue(text), waitOf(session));
    await printResult(options, { successful: true }, ['Set parameter successful']);
  });
}

function describe(node: string, name: string, options: SessionOptions): Promise<void> {
  return withParameters(node, options, async (client, session) => {
    const descriptor =
      (await client.describe(name, waitOf(session))) ?? (await notSet(client, session, name));
    const ranges = [...descriptor.floating_point_range, ...descriptor.integer_range];
    await printResult(options, descriptor, [
      `Parameter name: ${name}`,
      `  Type: ${parameterTypes[descriptor.type - 1]?.replace('bool', 'boolean').replace('_', ' ') ?? 'not set'}`,
      ...(descriptor.description ? [`  Description: ${descriptor.description}`] : []),
      '  Constraints:',
      ...(descriptor.read_only ? ['    Read only: true'] : []),
      ...ranges.flatMap((range) => [
        `    Min value: ${range.from_value}`,
        `    Max value: ${range.to_value}`,
        `    Step: ${range.step}`,
      ]),
    ]);
  });
}

function dump(node: string, options: SessionOptions): Promise<void> {
  return withParameters(node, options, async (client, session) => {
    const values = new Map<string, unknown>();
    for (const name of (await client.list(waitOf(session))).sort()) {
      const value = await client.get(name, waitOf(session));
      if (value !== undefined) values.set(name, options.json ? plain(value) : yamlValue(value));
    }
    const tree = { [client.target]: { ros__parameters: Object.fromEntries(values) } };
    await (options.json ? printResult(options, tree, []) : printLine(toYaml(tree)));
  });
}

export function addParamCommands(parent: Command): void {
  const add = (usage: string, description: string, example: string): Command =>
    addTimeoutOption(
      addSessionCommand(parent, usage, description, `param ${example}`),
      'fail after this long (default: 10)',
    );
  add('list [node]', 'list the parameters of one node or of all', 'list /talker').action(list);
  add('get <node> <name>', 'print a parameter', 'get /talker use_sim_time')
    .option('--hide-type', 'print the value alone')
    .action(get);
  add('set <node> <name> <value>', 'change a parameter', 'set /talker period 0.5').action(set);
  add('describe <node> <name>', "print a parameter's type and limits", 'describe /talker period').action(
    describe,
  );
  add('dump <node>', 'print all parameters as a file for --params-file', 'dump /talker > talker.yaml').action(
    dump,
  );
}
