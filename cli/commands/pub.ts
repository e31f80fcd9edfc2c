import { addAbortSignal } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { Option, type Command } from 'commander';
import { explainMismatch, TimeoutError, type DataWriter, type DomainParticipant } from '../../dcps/index.js';
import { SampleError, type Encoding, type TypeSupport } from '../../xtypes/index.js';
import { frequency, jsonArgument, seconds, wholeNumber } from '../arguments.js';
import { untilAborted, withParticipant } from '../domain.js';
import { pacer } from '../pacer.js';
import { printNote, UsageError } from '../terminal.js';
import { writerQosFor } from '../topics/adapt.js';
import { discoverType } from '../topics/discover-type.js';
import { readLines } from '../topics/lines.js';
import { addTopicOptions, givenQos, givenType, type TopicOptions } from '../topics/options.js';
import { explainUnmatched, noteOtherPartitions } from '../topics/silence.js';

interface PubOptions extends TopicOptions {
  waitFor?: number;
  timeout?: number;
  count?: number;
  rate?: number;
  history?: number;
  encoding?: Encoding;
  stay?: boolean;
}

type Wait = { timeout?: number; signal: AbortSignal };

/** Without --wait-for: how long to look for a first reader, and then for the others. */
const FIRST_READER = 1500;
const OTHER_READERS = 150;
const TYPE_TIMEOUT = 10_000;

export function configure(command: Command): void {
  command
    .argument('<topic>', 'the name of the topic')
    .argument('[json]', 'one sample; without it, each line of standard input is one')
    .option('--wait-for <n>', 'wait for this many readers first', wholeNumber(0))
    .option(
      '--timeout <seconds>',
      'fail if the type, the readers or an acknowledgement takes longer',
      seconds,
    )
    .option('--count <n>', 'publish the argument this many times', wholeNumber(1))
    .option('--rate <hz>', 'at most this many samples a second; repeats the argument', frequency(0.001))
    .option('--history <n>', 'keep only the last n samples of each instance (default: all)', wholeNumber(1))
    .addOption(new Option('--encoding <form>', 'the data representation').choices(['xcdr1', 'xcdr2']))
    .option('--stay', 'keep serving late joiners until Ctrl-C');
  addTopicOptions(command)
    .addHelpText(
      'after',
      `
Exits once every reader has acknowledged. Without --idl the type comes from a reader or another writer.

Examples:
  starling pub Square '{"color":"BLUE","x":1,"y":2,"shapesize":30}'
  starling pub Square --idl shape.idl --type ShapeType --wait-for 1 < shapes.jsonl`,
    )
    .action(publish);
}

async function publish(topic: string, text: string | undefined, options: PubOptions): Promise<void> {
  if (text === '-') text = undefined;
  if (text === undefined && options.count)
    throw new UsageError('--count repeats a JSON argument; none is given');
  const json = text === undefined ? undefined : jsonArgument(text);
  const given = await givenType(options);
  // A bad argument is refused before the network hears of us.
  if (given && json !== undefined) given.encode(given.fromJson(json));
  const run = async (participant: DomainParticipant, signal: AbortSignal): Promise<void> => {
    const wait = { timeout: options.timeout, signal };
    noteOtherPartitions(participant, topic);
    const { writer, type } = await createWriter(participant, topic, given, options, signal);
    const value = json === undefined ? undefined : type.fromJson(json);
    const lost = watchForLostReaders(participant, writer);
    if (options.waitFor === undefined) await settle(participant, writer, signal);
    else await writer.waitForReaders(options.waitFor, wait);
    let heard = false;
    const pace = options.rate === undefined ? undefined : pacer(options.rate, signal);
    const write = async (sample: unknown): Promise<void> => {
      if (pace) await pace();
      heard ||= writer.matchedReaders().length > 0;
      await writer.write(sample, wait);
    };
    let refused = 0;
    if (json === undefined) refused = await publishLines(type, write, signal);
    else for (let n = options.count ?? (options.rate ? Infinity : 1); n > 0; n--) await write(value);
    await writer.waitForAcknowledgments(wait);
    if (options.stay) await untilAborted(signal);
    else if (!heard && writer.lastSequenceNumber > 0 && writer.matchedReaders().length === 0) {
      printNote(
        `starling: nobody received this, as ${explainUnmatched(participant, topic, 'reader')} (see --wait-for)`,
      );
    }
    if (lost.length > 0) throw new Error(`reader ${lost.join(', ')} was lost, and may have missed samples`);
    if (refused > 0) throw new Error(`${refused} line${refused === 1 ? ' was' : 's were'} not published`);
  };
  await withParticipant(options, run, { name: 'starling pub' });
}

async function createWriter(
  participant: DomainParticipant,
  topic: string,
  given: TypeSupport | undefined,
  options: PubOptions,
  signal: AbortSignal,
): Promise<{ writer: DataWriter; type: TypeSupport }> {
  const qos = givenQos(options);
  const timeout = options.timeout ?? (options.waitFor ? Infinity : TYPE_TIMEOUT);
  const { type, endpoint } = given
    ? { type: given, endpoint: undefined }
    : await discoverType(participant, topic, { prefer: 'reader', timeout, signal }).catch((error: Error) => {
        if (!signal.aborted) error.message += '; give the type with --idl FILE --type NAME';
        throw error;
      });
  const adapted = endpoint && writerQosFor(endpoint.qos, type, qos);
  const writer = participant.createWriter(participant.createTopic(topic, type), {
    ...adapted,
    reliability: qos.reliability ?? 'reliable',
    durability: qos.durability ?? adapted?.durability,
    partition: qos.partition ?? adapted?.partition,
    dataRepresentation: options.encoding ?? adapted?.dataRepresentation,
    history: options.history ?? 'keep-all',
    // What was published should outlive the command.
    autodispose: false,
  });
  return { writer, type };
}

/** Gives the readers that are already running the time to match. */
async function settle(
  participant: DomainParticipant,
  writer: DataWriter,
  signal: AbortSignal,
): Promise<void> {
  const wait: Wait = { timeout: FIRST_READER, signal };
  try {
    await writer.waitForReaders(1, wait);
    await delay(OTHER_READERS, undefined, { signal });
  } catch (error) {
    if (!(error instanceof TimeoutError)) throw error;
  }
  const own = participant.discovery.endpoint(writer.guid)!;
  const expected = participant.discovery
    .endpoints(own.topicName)
    .filter((other) => other.side === 'reader' && explainMismatch(own, other).length === 0);
  await Promise.allSettled(expected.map(({ guid }) => writer.waitForReader(guid, wait)));
  signal.throwIfAborted();
}

/** The list grows by each matched reliable reader whose lease runs out. */
function watchForLostReaders(participant: DomainParticipant, writer: DataWriter): string[] {
  const lost: string[] = [];
  const matched = new Set<string>();
  writer.on('publicationMatched', () => {
    for (const { guid, qos } of writer.matchedReaders())
      if (qos.reliability === 'reliable') matched.add(guid);
  });
  participant.discovery.on('endpoint', ({ guid }, change, how) => {
    if (change === 'removed' && matched.delete(guid) && how === 'lost' && lost.length < 8) lost.push(guid);
  });
  return lost;
}

/** Reports each bad line and goes on. Returns how many there were. */
async function publishLines(
  type: TypeSupport,
  write: (sample: unknown) => Promise<void>,
  signal: AbortSignal,
): Promise<number> {
  if (process.stdin.isTTY) printNote(`Type one ${type.name} on each line as JSON; Ctrl-D ends.`);
  let refused = 0;
  const refuse = (number: number, problem: string): void => {
    refused++;
    printNote(`starling: line ${number}: ${problem}`);
  };
  for await (const lines of readLines(addAbortSignal(signal, process.stdin))) {
    for (const line of lines) {
      try {
        if (line.text === undefined) refuse(line.number, line.problem);
        else await write(type.fromJson(JSON.parse(line.text)));
      } catch (error) {
        if (error instanceof SyntaxError) refuse(line.number, `it is not JSON: ${error.message}`);
        else if (error instanceof SampleError) refuse(line.number, error.message);
        else throw error;
      }
    }
  }
  return refused;
}
