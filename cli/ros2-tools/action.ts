import type { Command } from 'commander';
import type { DynamicType } from '../../xtypes/index.js';
import { printLine } from '../output.js';
import { printNote } from '../terminal.js';
import { addListing, findName, printResult } from './listing.js';
import { addSessionCommand, addTimeoutOption, typed, withSession, type SessionOptions } from './session.js';
import { formatMessage, messageFrom } from './values.js';

const CANCEL_TIMEOUT = 5000;

function sendGoal(
  name: string,
  typeName: string,
  values: string | undefined,
  options: SessionOptions & { feedback?: boolean },
): Promise<void> {
  return withSession(options, async (session) => {
    const { node } = session;
    const type = typed(() => node.interfaces.action(typeName));
    const request = messageFrom(values, type.goal, node);
    const format = (part: DynamicType, value: unknown): string => formatMessage(part, value, options);
    const block = (title: string, text: string): string => `${title}:\n${text.replace(/^/gm, '  ')}\n`;
    const onFeedback = (feedback: unknown): void => {
      // Feedback is a status report, so what a stalled pipe cannot take is dropped.
      if (process.stdout.writableNeedDrain) return;
      const text = format(type.feedback.type, feedback);
      void printLine(options.json ? `{"feedback":${text}}` : block('Feedback', text), session.signal);
    };
    const goal = await node
      .createActionClient(type, session.name(name))
      .sendGoal(request(), { ...session.wait, onFeedback: options.feedback ? onFeedback : undefined });
    if (!options.json) await printLine(`Goal accepted with ID: ${goal.id}\n`);

    // A robot must not carry on with a goal that nobody watches any more.
    const { status, result } = await goal.result(session.wait).catch(async (error: unknown) => {
      if (!session.signal.aborted && (error as Error).name !== 'TimeoutError') throw error;
      printNote('Canceling the goal...');
      if (!(await goal.cancel({ timeout: CANCEL_TIMEOUT })))
        printNote('The server did not agree to cancel it.');
      return goal.result({ timeout: CANCEL_TIMEOUT });
    });
    const text = format(type.result.type, result);
    await printLine(
      options.json
        ? `{"status":"${status}","result":${text}}`
        : `${block('Result', text)}\nGoal finished with status: ${status.toUpperCase()}`,
    );
    if (status !== 'succeeded') process.exitCode = 1;
  });
}

function info(given: string, options: SessionOptions & { showTypes?: boolean }): Promise<void> {
  return withSession(options, async (session) => {
    const { name, types } = await findName(session, 'action', given);
    const [clients, servers] = (['action-client', 'action-server'] as const).map((kind) =>
      session
        .endpoints(name, kind)
        .map(({ node, type }) => ({ node: node?.fullName ?? '_NODE_NAME_UNKNOWN_', type })),
    );
    const section = (title: string, users: typeof clients): string[] => [
      `Action ${title}: ${users.length}`,
      ...users.map(({ node, type }) => `    ${node}${options.showTypes ? ` [${type}]` : ''}`),
    ];
    await printResult(options, { name, types, clients, servers }, [
      `Action: ${name}`,
      ...section('clients', clients),
      ...section('servers', servers),
    ]);
  });
}

export function addActionCommands(parent: Command): void {
  addListing(parent, 'action', { name: '/fibonacci', types: ['example_interfaces/action/Fibonacci'] });
  addSessionCommand(parent, 'info <action>', "list an action's clients and servers", 'action info /fibonacci')
    .option('-t, --show-types', 'show their types too')
    .action(info);
  const example = "action send_goal -f /fibonacci example_interfaces/action/Fibonacci '{order: 5}'";
  const command = addSessionCommand(
    parent,
    'send_goal <action> <type> [values]',
    'send a goal and print its result; Ctrl-C cancels it',
    example,
  );
  addTimeoutOption(command, 'cancel the goal after this long')
    .option('-f, --feedback', 'print feedback too')
    .action(sendGoal);
}
