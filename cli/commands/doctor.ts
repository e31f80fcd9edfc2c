import type { Command } from 'commander';
import { diagnose } from '../../dcps/diagnostics/index.js';
import { seconds } from '../arguments.js';
import { addDomainOptions, withParticipant, type DomainOptions } from '../domain.js';
import { printLine } from '../output.js';
import { diagnosisLines } from '../reports/diagnosis.js';
import { printLines } from '../reports/layout.js';
import { toJson } from '../reports/wording.js';

interface DoctorOptions extends DomainOptions {
  wait?: number;
  json?: boolean;
  passive?: boolean;
  check?: boolean;
}

const WIDEST = 110;

export function configure(command: Command): void {
  addDomainOptions(
    command
      .argument('[topic]', 'examine only this topic, on which data is expected')
      .option('--wait <seconds>', 'how long to watch (default: 3)', seconds)
      .option('--json', 'print the diagnosis as JSON')
      .option('--passive', 'create no reader; silent writers then go unnoticed')
      .option('--check', 'exit with 1 if anything is found'),
  )
    .addHelpText(
      'after',
      `
Compares the writers and readers of any vendors, listens for their data, and checks this host's network.

Examples:
  starling doctor
  starling doctor rt/scan --wait 10`,
    )
    .action(examine);
}

function examine(topic: string | undefined, options: DoctorOptions): Promise<void> {
  const { wait, passive, json, check } = options;
  return withParticipant(
    options,
    async (participant, signal) => {
      const diagnosis = await diagnose(participant, { topic, wait, passive, signal });
      if (check && diagnosis.findings.length > 0) process.exitCode = 1;
      // Only a terminal gets wrapped lines, so that grep finds whole sentences.
      const width = process.stdout.isTTY ? Math.min(WIDEST, process.stdout.columns || WIDEST) : Infinity;
      await (json
        ? printLine(toJson(diagnosis), signal)
        : printLines(diagnosisLines(diagnosis, width), signal));
    },
    // What the participant would warn of is in the diagnosis.
    { name: 'starling doctor', logger: { warn: () => undefined } },
  );
}
