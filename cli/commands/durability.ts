import type { Command } from 'commander';
import { DurabilityService, type DomainParticipant } from '../../dcps/index.js';
import { directory, wholeNumber } from '../arguments.js';
import { addDomainOptions, untilAborted, withParticipant, type DomainOptions } from '../domain.js';
import { exitOnFailure } from '../durability.js';
import { printNote } from '../terminal.js';

interface DurabilityCommandOptions extends DomainOptions {
  store?: string;
  maxBytes?: number;
  maxTopics?: number;
}

export function configure(command: Command): void {
  command
    .option('--store <dir>', 'keep persistent data in this directory (default: in memory only)', directory)
    .option('--max-bytes <n>', 'hold this much, then make writers wait (default: 536870912)', wholeNumber(1))
    .option('--max-topics <n>', 'keep at most this many topics (default: 4096)', wholeNumber(1));
  addDomainOptions(command)
    .addHelpText(
      'after',
      `
Runs until Ctrl-C. A persistent sample is acknowledged only once it is on the disk.

Example:
  starling durability --store ./data &
  starling pub Square '{"color":"BLUE","x":1,"y":2,"shapesize":30}' --idl shape.idl --type ShapeType --durability persistent
  starling sub Square --count 1`,
    )
    .action((options: DurabilityCommandOptions) =>
      withParticipant(options, (participant, signal) => serve(participant, options, signal), {
        name: 'starling durability',
      }),
    );
}

async function serve(
  participant: DomainParticipant,
  { store, maxBytes, maxTopics }: DurabilityCommandOptions,
  signal: AbortSignal,
): Promise<void> {
  const service = await DurabilityService.start(participant, { store, maxBytes, maxTopics });
  exitOnFailure(service);
  const samples = service.topics().reduce((sum, topic) => sum + topic.samples, 0);
  const holding = store === undefined ? 'in memory only' : `with ${samples} sample(s) in ${store}`;
  printNote(`starling: durability service ready on domain ${participant.domainId}, ${holding}`);
  await untilAborted(signal);
  await service.close();
}
