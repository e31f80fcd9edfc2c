import type { Command } from 'commander';
import {
  awaitDiscovery,
  explainAbsence,
  survey,
  watchChanges,
  type Survey,
} from '../../dcps/diagnostics/index.js';
import type { DomainParticipant } from '../../dcps/index.js';
import { seconds } from '../arguments.js';
import { addDomainOptions, withParticipant, type DomainOptions } from '../domain.js';
import { printLine } from '../output.js';
import { counted, printLines } from '../reports/layout.js';
import { changeLine, listingLines } from '../reports/listing.js';
import { toJson } from '../reports/wording.js';
import { printNote } from '../terminal.js';

interface LsOptions extends DomainOptions {
  wait?: number;
  watch?: boolean;
  json?: boolean;
  verbose?: boolean;
}

interface Request extends LsOptions {
  topic?: string;
  signal: AbortSignal;
}

export function configure(command: Command): void {
  addDomainOptions(
    command
      .argument('[topic]', 'list only this topic and those who use it')
      .option(
        '--wait <seconds>',
        'how long to listen first (default: until all have answered, 1 to 5)',
        seconds,
      )
      .option('--watch', 'then print each change, until Ctrl-C')
      .option('--json', 'print JSON; with --watch, one line for each change')
      .option('-v, --verbose', 'also GUIDs, user data and every policy that is not the default'),
  )
    .addHelpText('after', '\nExamples:\n  starling ls\n  starling ls --watch\n  starling ls Square --json')
    .action((topic: string | undefined, options: LsOptions) =>
      withParticipant(options, (participant, signal) => run(participant, { ...options, topic, signal }), {
        name: 'starling ls',
      }),
    );
}

async function run(participant: DomainParticipant, request: Request): Promise<void> {
  const { topic, watch, json, verbose = false, signal } = request;
  // As JSON, what is there already comes as changes too.
  const since = watch && json ? undefined : await list(participant, request);
  if (!watch) return;
  if (!json) await printLines([[]], signal);
  for await (const changes of watchChanges(participant, { since, topic, signal })) {
    const time = new Date();
    if (json) await printLine(changes.map((change) => toJson({ time, ...change })).join('\n'), signal);
    else
      await printLines(
        changes.map((change) => changeLine(change, time, verbose)),
        signal,
      );
  }
}

async function list(participant: DomainParticipant, request: Request): Promise<Survey> {
  const { topic, wait, watch, json, verbose = false, signal } = request;
  await awaitDiscovery(participant, { wait, signal });
  const found = survey(participant, topic);
  if (topic !== undefined && found.topics.length === 0 && !watch) {
    throw new Error(explainAbsence(participant, topic, 'writer or reader'));
  }
  await (json ? printLine(toJson(found), signal) : printLines(listingLines(found, verbose), signal));
  const { peers } = participant.networkReport();
  const unfinished = peers.filter(({ endpointsKnown }) => !endpointsKnown).length;
  if (unfinished > 0) {
    printNote(
      `starling: the endpoints of ${counted(unfinished, 'participant')} may be missing; \`starling doctor\` says why`,
    );
  }
  return found;
}
