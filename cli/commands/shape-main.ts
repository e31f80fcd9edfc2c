import { type Command, InvalidArgumentError, Option } from 'commander';
import type { GroupQos, TopicQos } from '../../dcps/index.js';
import {
  type PublisherSettings,
  runShapePublisher,
  runShapeSubscriber,
  type SubscriberSettings,
} from '../../interop/shape-main/index.js';
import { domainId, wholeNumber } from '../arguments.js';
import { addDomainOptions, type DomainOptions, withParticipant } from '../domain.js';
import { printable, printNote, UsageError } from '../terminal.js';

const durabilities = { v: 'volatile', l: 'transient-local', t: 'transient', p: 'persistent' } as const;
const representations = { 1: 'xcdr1', 2: 'xcdr2' } as const;
const accessScopes = { i: 'instance', t: 'topic', g: 'group' } as const;
const finalStates = { u: 'unregister', d: 'dispose' } as const;

/** The suite's flags. Those with one letter keep it as their name. */
interface Flags extends DomainOptions {
  P?: boolean;
  S?: boolean;
  t: string;
  d?: number;
  b?: boolean;
  k: number;
  f: number;
  s: number;
  c?: string;
  p?: string;
  D: keyof typeof durabilities;
  x: keyof typeof representations;
  w?: boolean;
  z: number;
  R?: boolean;
  v?: 'e' | 'd';
  writePeriod: number;
  readPeriod: number;
  timeFilter: number;
  lifespan: number;
  numIterations: number;
  numInstances: number;
  numTopics: number;
  finalInstanceState?: keyof typeof finalStates;
  accessScope: keyof typeof accessScopes;
  coherent?: boolean;
  ordered?: boolean;
  coherentSampleCount: number;
  additionalPayloadSize: number;
  takeRead?: boolean;
  periodicAnnouncement: number;
  cft?: string;
  sizeModulo: number;
}

const SHARED = -1;
const count = wholeNumber(0, 2 ** 31 - 1);
const positive = wholeNumber(1, 100_000);

function strength(text: string): number {
  if (text === String(SHARED)) return SHARED;
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Expected -1 or a whole number.');
  return count(text);
}

function oneOf(flags: string, description: string, meanings: Record<string, string>): Option {
  return new Option(flags, `${description}: ${Object.values(meanings).join(', ')}`).choices(
    Object.keys(meanings),
  );
}

function qosOf(flags: Flags): TopicQos {
  return {
    reliability: flags.b ? 'best-effort' : 'reliable',
    durability: durabilities[flags.D],
    history: flags.k || 'keep-all',
    deadline: flags.f || Infinity,
    ownership: flags.s === SHARED ? 'shared' : 'exclusive',
    dataRepresentation: [representations[flags.x]],
  };
}

function commonSettings(
  flags: Flags,
): Pick<PublisherSettings, 'topicName' | 'topicCount' | 'group' | 'iterations' | 'print'> {
  const group: GroupQos = {
    partition: flags.p,
    presentation: {
      accessScope: accessScopes[flags.accessScope],
      coherentAccess: flags.coherent === true,
      orderedAccess: flags.ordered === true,
    },
  };
  return {
    topicName: flags.t,
    topicCount: flags.numTopics,
    group,
    iterations: flags.numIterations || Infinity,
    print: (line) => process.stdout.write(`${printable(line)}\n`),
  };
}

function publisherSettings(flags: Flags): PublisherSettings {
  return {
    ...commonSettings(flags),
    period: flags.writePeriod,
    qos: { ...qosOf(flags), ownershipStrength: Math.max(flags.s, 0), lifespan: flags.lifespan || Infinity },
    color: flags.c ?? 'BLUE',
    instanceCount: flags.numInstances,
    shapesize: flags.z,
    sizeModulo: flags.sizeModulo || Infinity,
    payloadSize: flags.additionalPayloadSize,
    coherentSampleCount: flags.coherent || flags.ordered ? flags.coherentSampleCount : 0,
    finalState: flags.finalInstanceState && finalStates[flags.finalInstanceState],
    printSamples: flags.w === true,
  };
}

function subscriberSettings(flags: Flags): SubscriberSettings {
  const byColor =
    flags.c === undefined ? undefined : { expression: 'color = %0', parameters: [`'${flags.c}'`] };
  if (byColor && flags.cft !== undefined) throw new UsageError('a subscriber takes -c or --cft, not both');
  return {
    ...commonSettings(flags),
    period: flags.readPeriod,
    qos: { ...qosOf(flags), timeBasedFilter: flags.timeFilter },
    filter: flags.cft === undefined ? byColor : { expression: flags.cft, parameters: [] },
    access: flags.R ? 'read' : 'take',
    byInstance: !flags.takeRead,
  };
}

async function run(flags: Flags): Promise<void> {
  if (flags.P === flags.S) throw new UsageError('give -P to publish or -S to subscribe');
  const settings = flags.P ? publisherSettings(flags) : subscriberSettings(flags);
  if (flags.v === 'd') printNote(JSON.stringify(settings));
  await withParticipant(
    { ...flags, domain: flags.d ?? flags.domain },
    (participant, signal) =>
      'color' in settings
        ? runShapePublisher(participant, settings, signal)
        : runShapeSubscriber(participant, settings, signal),
    { announcementPeriod: flags.periodicAnnouncement || undefined },
  );
}

export function configure(command: Command): void {
  command
    .option('-P', 'publish')
    .option('-S', 'subscribe')
    .requiredOption('-t <topic>', "the topic's name")
    .option('-d <id>', 'the same as --domain', domainId)
    .addOption(new Option('-b', 'best-effort').conflicts('r'))
    .option('-r', 'reliable (the default)')
    .option('-k <depth>', 'history depth; 0 keeps all', count, 1)
    .option('-f <ms>', 'deadline; 0 for none', count, 0)
    .option('-s <strength>', 'exclusive ownership with this strength; -1 for shared', strength, SHARED)
    .option('-c <color>', 'the color to publish (BLUE), or to filter by')
    .option('-p <partition>', 'a partition name or pattern')
    .addOption(oneOf('-D <kind>', 'durability', durabilities).default('v'))
    .addOption(oneOf('-x <version>', 'data representation', representations).default('1'))
    .option('-w', 'print the samples written')
    .option('-z <size>', 'shapesize; 0 counts up from 1', count, 20)
    .option('-R', 'read instead of take')
    .addOption(oneOf('-v <level>', 'verbosity', { e: 'errors', d: 'also the settings' }))
    .option('--write-period <ms>', 'pause between writes', count, 33)
    .option('--read-period <ms>', 'pause between reads', count, 100)
    .option('--time-filter <ms>', 'time-based filter; 0 for none', count, 0)
    .option('--lifespan <ms>', 'lifespan of a sample; 0 for no limit', count, 0)
    .option('--num-iterations <n>', 'exit after this many turns; 0 for never', count, 0)
    .option('--num-instances <n>', 'write BLUE, BLUE1, BLUE2 and so on', positive, 1)
    .option('--num-topics <n>', 'use Square, Square1, Square2 and so on', positive, 1)
    .addOption(oneOf('--final-instance-state <action>', 'for each instance at the end', finalStates))
    .addOption(oneOf('--access-scope <scope>', 'presentation scope', accessScopes).default('i'))
    .option('--coherent', 'coherent access')
    .option('--ordered', 'ordered access')
    .option('--coherent-sample-count <n>', 'samples of each instance in a coherent set', count, 0)
    .option('--additional-payload-size <bytes>', 'add this many bytes to each sample', count, 0)
    .option('--take-read', 'read or take all at once, not instance by instance')
    .option(
      '--periodic-announcement <ms>',
      "the participant's announcement period; 0 for the default",
      count,
      0,
    )
    .option('--cft <expression>', 'subscribe through this content filter')
    .option('--size-modulo <n>', 'with -z 0, count from 1 to n and start again', count, 0);
  addDomainOptions(command)
    .addHelpText(
      'after',
      '\nExample:\n  starling shape-main -P -t Square -c RED -w\n  starling shape-main -S -t Square',
    )
    .action(run);
}
