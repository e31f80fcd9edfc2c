import { setTimeout as sleep } from 'node:timers/promises';
import { type Command } from 'commander';
import { frequency, seconds, wholeNumber } from '../arguments.js';
import { pacer } from '../pacer.js';
import { printNote } from '../terminal.js';
import { addQosOptions, chosenQos, type QosOptions } from './qos-options.js';
import { addSessionCommand, addTimeoutOption, typed, withSession, type SessionOptions } from './session.js';
import { formatMessage, messageFrom } from './values.js';

interface PubOptions extends SessionOptions, QosOptions {
  rate: number;
  once?: boolean;
  times?: number;
  print: number;
  waitMatchingSubscriptions?: number;
  maxWaitTimeSecs?: number;
  keepAlive?: number;
}

function pub(
  topic: string,
  typeName: string,
  values: string | undefined,
  options: PubOptions,
): Promise<void> {
  return withSession({ ...options, timeout: options.timeout ?? options.maxWaitTimeSecs }, async (session) => {
    const { node, signal } = session;
    const type = typed(() => node.interfaces.message(typeName));
    const next = messageFrom(values, type, node);
    // Transient-local suits every subscription, and reaches those that are discovered a moment too late.
    const publisher = node.createPublisher(
      type,
      session.name(topic),
      chosenQos(options, { durability: 'transient-local', history: 10 }),
    );
    const times = options.once ? 1 : (options.times ?? Infinity);
    const count = options.waitMatchingSubscriptions ?? (times === Infinity ? 0 : 1);
    if (count > 0) printNote(`Waiting for at least ${count} matching subscription(s)...`);
    await publisher.waitForSubscriptions({ ...session.wait, count });

    const pace = pacer(options.rate, signal);
    for (let number = 1; number <= times; number++) {
      await pace();
      const message = next();
      await publisher.writer.write(message, { signal });
      if (number % options.print === 0)
        printNote(`publishing #${number}: ${formatMessage(type.type, message, { json: true })}`);
    }
    await publisher.waitForAcknowledgments(session.wait);
    await sleep(options.keepAlive ?? 100, undefined, { signal });
  });
}

export function addPub(parent: Command): void {
  const example = "topic pub --once /cmd_vel geometry_msgs/msg/Twist '{linear: {x: 0.5}}'";
  const command = addSessionCommand(
    parent,
    'pub <topic> <type> [values]',
    'publish a message, given as YAML or JSON',
    example,
  );
  addQosOptions(addTimeoutOption(command, 'fail if subscriptions or their acknowledgements take longer'))
    .option('-r, --rate <hz>', 'how often to publish', frequency(1e-6), 1)
    .option('-1, --once', 'publish one message and exit')
    .option('-t, --times <n>', 'exit after this many messages', wholeNumber(1))
    .option('-p, --print <n>', 'report only every nth message', wholeNumber(1), 1)
    .option(
      '-w, --wait-matching-subscriptions <n>',
      'wait for this many first (default: 1 with --once or --times)',
      wholeNumber(0),
    )
    .option('--max-wait-time-secs <seconds>', 'the same as --timeout', seconds)
    .option('--keep-alive <seconds>', 'stay this long after the last message (default: 0.1)', seconds)
    .option('-n, --node-name <name>', "the publishing node's name")
    .action(pub);
}
