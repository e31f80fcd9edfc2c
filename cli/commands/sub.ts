import { Option, type Command } from 'commander';
import type { DomainParticipant } from '../../dcps/index.js';
import { seconds, wholeNumber } from '../arguments.js';
import { untilAborted, withParticipant } from '../domain.js';
import { printLine } from '../output.js';
import { printNote } from '../terminal.js';
import { MismatchNotes } from '../topics/mismatch-notes.js';
import { addTopicOptions, givenQos, givenType, type TopicOptions } from '../topics/options.js';
import { explainUnmatched, noteOtherPartitions } from '../topics/silence.js';
import { Statistics } from '../topics/statistics.js';
import { Subscription, type Received } from '../topics/subscription.js';

interface SubOptions extends TopicOptions {
  count?: number;
  timeout?: number;
  stats?: boolean;
  info?: boolean;
  raw?: boolean;
}

const STATS_INTERVAL = 1000;

export function configure(command: Command): void {
  command
    .argument('<topic>', 'the name of the topic')
    .option('--count <n>', 'exit after this many samples', wholeNumber(1))
    .option(
      '--timeout <seconds>',
      'exit after this long; fail if --count, or any sample, has not come',
      seconds,
    )
    .option('--stats', 'show rate and size on standard error each second')
    .option('--info', "print each sample's writer, sequence number, time and size with it")
    .addOption(new Option('--raw', 'print payloads in hex, without decoding').conflicts(['idl', 'type']));
  addTopicOptions(command)
    .addHelpText(
      'after',
      `
Without --idl the type comes from the writers. Without QoS options, so do the QoS and the partition.

Examples:
  starling sub Square
  starling sub Square --idl shape.idl --type ShapeType --reliable --count 10 --timeout 5`,
    )
    .action(subscribe);
}

async function subscribe(topic: string, options: SubOptions): Promise<void> {
  const type = await givenType(options);
  const logger = new MismatchNotes();
  const run = async (participant: DomainParticipant, interrupted: AbortSignal): Promise<void> => {
    noteOtherPartitions(participant, topic);
    const subscription = new Subscription(participant, topic, {
      type,
      raw: options.raw,
      qos: givenQos(options),
    });
    logger.readers = () => subscription.readers;
    const count = await printSamples(subscription, logger, options, interrupted).finally(() =>
      logger.flush(),
    );
    if (interrupted.aborted || count >= (options.count ?? 1)) return;
    const got = options.count === undefined ? 'no sample' : `${count} of ${options.count} samples`;
    const why = count === 0 ? `: ${explainSilence(participant, topic)}` : '';
    throw new Error(`timed out after ${options.timeout! / 1000} s with ${got}${why}`);
  };
  await withParticipant(options, run, { name: 'starling sub', logger });
}

/** Returns how many were printed when the count is reached, the time is up, or the user interrupts. */
async function printSamples(
  subscription: Subscription,
  notes: MismatchNotes,
  { count = Infinity, timeout, stats, info }: SubOptions,
  interrupted: AbortSignal,
): Promise<number> {
  const end = new AbortController();
  void untilAborted(interrupted).then(() => end.abort());
  const total = new Statistics(performance.now());
  let recent = new Statistics(performance.now());
  const report = (): void => {
    printNote(recent.describe(performance.now()));
    recent = new Statistics(performance.now());
  };
  const deadline = timeout === undefined ? undefined : setTimeout(() => end.abort(), timeout);
  const ticker = stats ? setInterval(report, STATS_INTERVAL) : undefined;
  try {
    for await (const batch of subscription.batches(end.signal)) {
      const samples = batch.slice(0, count - total.count);
      for (const sample of samples) {
        total.add(sample.info.size);
        recent.add(sample.info.size);
        notes.withdraw(sample.info.writerGuid);
      }
      const lines = samples.map((sample) => JSON.stringify(info ? withInfo(sample) : sample.json));
      if (lines.length > 0) await printLine(lines.join('\n'), end.signal);
      if (total.count >= count) break;
    }
  } finally {
    clearTimeout(deadline);
    clearInterval(ticker);
  }
  if (stats) printNote(`in all, ${total.describe(performance.now())}`);
  reportLosses(subscription);
  return total.count;
}

function withInfo({ json, info }: Received): object {
  const { writerGuid: writer, sequenceNumber, sourceTimestamp, size } = info;
  return { writer, sequenceNumber, sourceTimestamp, size, data: json };
}

function reportLosses({ readers }: Subscription): void {
  let lost = 0;
  for (const reader of readers) {
    if (reader.qos.reliability !== 'best-effort') continue;
    lost += reader.getStatus('sampleLost').totalCount;
  }
  if (lost > 0) printNote(`starling: ${lost} best-effort samples were lost`);
}

function explainSilence(participant: DomainParticipant, topic: string): string {
  const matched = participant.readers().some((reader) => reader.matchedWriters().length > 0);
  if (matched) return `a writer on '${topic}' is matched, but sent nothing that could be read`;
  return explainUnmatched(participant, topic, 'writer');
}
