import type { Command } from 'commander';
import { compileFilter } from '../../dcps/index.js';
import {
  checkMarkers,
  isTrivial,
  parseSelection,
  ResourceSpace,
  type ResourceSample,
} from '../../xrce-agent/resources/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import { seconds, wholeNumber } from '../arguments.js';
import { withParticipant } from '../domain.js';
import { printLine } from '../output.js';
import { addResourceOptions, asUsage, spaceOptions, type ResourceOptions } from '../resource-options.js';
import { printNote } from '../terminal.js';
import { MismatchNotes } from '../topics/mismatch-notes.js';
import { addTypeOptions, givenType } from '../topics/options.js';

interface GetOptions extends ResourceOptions {
  follow?: boolean;
  count?: number;
  timeout?: number;
}

interface Request extends GetOptions {
  selection: string;
  given: TypeSupport | undefined;
  signal: AbortSignal;
}

const SNAPSHOT_TIMEOUT = 5000;
const COUNT_TIMEOUT = 10_000;
const HINT_DELAY = 3000;

export function configure(command: Command): void {
  command
    .argument('<selection>', 'xrce://PATH[#MARKERS][?{PREDICATE}], with the wildcards ?, * and **')
    .option('-f, --follow', 'keep printing values, also of topics that appear later')
    .option('--count <n>', 'exit after this many values', wholeNumber(1))
    .option(
      '--timeout <seconds>',
      'give up after this long (default: 5; 10 with --count; none with --follow)',
      seconds,
    );
  addResourceOptions(addTypeOptions(command))
    .addHelpText(
      'after',
      `
Prints lines of {"resource", "value"}. A resource is PARTITION/TOPIC, or TOPIC alone in the default partition.
Without --follow or --count it prints what durable resources keep, and the latest of what volatile ones send
meanwhile. Types come from discovery, or from --idl.

Examples:
  starling get 'xrce://**/Square?{x > 100}' --follow
  starling get 'xrce://myhouse/**#persistent'
  starling get xrce://Square/property`,
    )
    .action(get);
}

async function get(selection: string, options: GetOptions): Promise<void> {
  const parsed = asUsage(() => parseSelection(selection));
  asUsage(() => checkMarkers(parsed));
  // Without --type, the files serve every writer whose type they name.
  const given = options.type === undefined ? undefined : await givenType(options);
  if (given && isTrivial(parsed.path)) asUsage(() => compileFilter(given.type, parsed.predicate ?? ''));
  const settings = await spaceOptions(options);
  const notes = new MismatchNotes();
  await withParticipant(
    options,
    async (participant, signal) => {
      notes.readers = () => participant.readers();
      const space = new ResourceSpace(participant, settings);
      const request = { ...options, selection, given, signal };
      try {
        await (options.follow || options.count ? printStream(space, request) : printSnapshot(space, request));
      } finally {
        await space.close();
      }
    },
    { name: 'starling get', logger: notes },
  );
}

async function printSnapshot(
  space: ResourceSpace,
  { selection, given, timeout, signal }: Request,
): Promise<void> {
  const samples = await space.get(selection, { type: given, timeout: timeout ?? SNAPSHOT_TIMEOUT, signal });
  if (samples.length === 0) throw new Error(explainSilence(space, selection));
  for (const sample of samples) await printLine(JSON.stringify(sample), signal);
}

async function printStream(space: ResourceSpace, request: Request): Promise<void> {
  const { selection, given, follow, count = Infinity, signal } = request;
  const { timeout = follow ? Infinity : COUNT_TIMEOUT } = request;
  const { clock } = space.participant;
  let printed = 0;
  let finish = (): void => undefined;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  let drained: Promise<void> | undefined;
  const print = (sample: ResourceSample): void => {
    if (printed === count) return;
    const line = JSON.stringify(sample);
    if (drained) void printLine(line, AbortSignal.abort());
    else drained = printLine(line, signal)?.then(resume);
    if (drained) subscription.pause();
    if (++printed === count) finish();
  };
  const resume = (): void => {
    drained = undefined;
    subscription.resume();
  };
  const subscription = space.subscribe(selection, print, { type: given });
  const hint = (): void =>
    void (printed === 0 && printNote(`starling: waiting: ${explainSilence(space, selection)}`));
  const timers = [
    clock.setTimer(timeout, finish),
    clock.setTimer(timeout > HINT_DELAY ? HINT_DELAY : Infinity, hint),
  ];
  signal.addEventListener('abort', finish);
  await finished;
  for (const timer of timers) timer.cancel();
  if (printed === count || signal.aborted) return;
  if (printed === 0) throw new Error(`timed out: ${explainSilence(space, selection)}`);
  if (count !== Infinity) throw new Error(`timed out after ${printed} of ${count} values`);
}

function explainSilence(space: ResourceSpace, selection: string): string {
  const written = (of?: string): string[] =>
    space.list(of).flatMap((it) => (it.writers > 0 ? it.resource : []));
  const some = (uris: string[]): string =>
    uris.slice(0, 8).join(', ') + (uris.length > 8 ? ` and ${uris.length - 8} more` : '');
  const selected = written(selection);
  if (selected.length > 0) return `no selected value has come from ${some(selected)}`;
  const others = written();
  return `no writer matches ${selection}; ${others.length > 0 ? `there are ${some(others)}` : 'the domain has no writers'}`;
}
