import type { Command } from 'commander';
import { suggestion } from '../../ros2/index.js';
import { resolve, type DynamicType } from '../../xtypes/index.js';
import { wholeNumber } from '../arguments.js';
import { printLine } from '../output.js';
import { UsageError } from '../terminal.js';
import { follow, topicType } from './follow.js';
import { addQosOptions, type QosOptions } from './qos-options.js';
import { addSessionCommand, addTimeoutOption, withSession, type SessionOptions } from './session.js';
import { fieldsOf, formatMessage, type Display } from './values.js';

interface EchoOptions extends SessionOptions, QosOptions, Display {
  once?: boolean;
  count?: number;
  field?: string;
  fullLength?: boolean;
}

/** The steps of `pose.position` or `poses[0].pose`, and the type that they lead to. */
function fieldPath(root: DynamicType, path = ''): { steps: string[]; type: DynamicType } {
  const steps = path.split(/[.[\]]+/).filter(Boolean);
  let type = root;
  for (const step of steps) {
    const outer = resolve(type);
    const fields = fieldsOf(outer);
    const next =
      (outer.kind === 'sequence' || outer.kind === 'array') && /^\d+$/.test(step)
        ? outer.element
        : fields.find(({ name }) => name === step)?.type;
    if (!next)
      throw new UsageError(
        `--field ${path}: there is no field ${step}.${suggestion(
          step,
          fields.map(({ name }) => name),
        )}`,
      );
    type = next;
  }
  return { steps, type };
}

function echo(given: string, typeName: string | undefined, options: EchoOptions): Promise<void> {
  return withSession(options, async (session) => {
    const topic = session.name(given);
    const support = await topicType(session, topic, typeName);
    const { steps, type } = fieldPath(support.type, options.field);
    const display = { ...options, truncateLength: options.fullLength ? Infinity : options.truncateLength };
    const wanted = options.once ? 1 : (options.count ?? Infinity);
    let printed = 0;
    await follow(session, topic, support, options, (message) => {
      const value = steps.reduce(
        (outer, step) => (outer as Record<string, unknown> | undefined)?.[step],
        message,
      );
      if (value === undefined) return true;
      const text = typeof value === 'string' && !options.json ? value : formatMessage(type, value, display);
      const more = ++printed < wanted;
      return printLine(options.json ? text : `${text}\n---`, session.signal)?.then(() => more) ?? more;
    });
    if (wanted !== Infinity && printed < wanted)
      throw new Error(`Timed out after ${printed} of ${wanted} messages on ${topic}.`);
  });
}

export function addEcho(parent: Command): void {
  const command = addSessionCommand(
    parent,
    'echo <topic> [type]',
    "print a topic's messages; the QoS adapts to its publishers",
    'topic echo /odom --field pose.pose --once',
  );
  addQosOptions(addTimeoutOption(command, 'stop after this long'))
    .option('--once', 'print one message and exit')
    .option('--count <n>', 'exit after this many messages', wholeNumber(1))
    .option('--field <path>', 'print only this field')
    .option('-f, --full-length', 'do not cut long arrays and strings')
    .option('-l, --truncate-length <n>', 'where to cut them', wholeNumber(1), 128)
    .option('--no-arr', 'leave out arrays')
    .option('--no-str', 'leave out strings')
    .action(echo);
}
