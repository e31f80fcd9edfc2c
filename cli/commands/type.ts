import type { Command } from 'commander';
import { printIdl } from '../../idl-compiler/index.js';
import { seconds } from '../arguments.js';
import { addDomainOptions, withParticipant, type DomainOptions } from '../domain.js';
import { printLine } from '../output.js';
import { discoverType } from '../topics/discover-type.js';

interface TypeOptions extends DomainOptions {
  timeout?: number;
  wait?: number;
}

const DEFAULT_TIMEOUT = 10_000;

export function configure(command: Command): void {
  addDomainOptions(
    command
      .argument('<topic>', 'the name of the topic')
      .option('--timeout <seconds>', 'how long to look for a writer or reader (default: 10)', seconds)
      .option('--wait <seconds>', 'the same as --timeout', seconds),
  )
    .addHelpText('after', '\nExample:\n  starling type Square > shape.idl')
    .action((topic: string, options: TypeOptions) =>
      withParticipant(options, async (participant, signal) => {
        const timeout = options.timeout ?? options.wait ?? DEFAULT_TIMEOUT;
        const { type } = await discoverType(participant, topic, { prefer: 'writer', timeout, signal });
        await printLine(printIdl(type).trimEnd());
      }),
    );
}
