/** Commands and participants that stay on loopback and end with the test that made them. */
import { onTestFinished } from 'vitest';
import { DomainParticipant, type ParticipantOptions } from '../../../dcps/index.js';
import { starling } from '../paths.js';
import { Program, type ProgramOptions } from '../program.js';

export const patience = { timeout: 50_000 };

interface CommandOptions extends ProgramOptions {
  /** A command that runs this one. */
  prefix?: string[];
  /** A concurrent test must pass that of its own context. */
  onTestFinished?: typeof onTestFinished;
}

export function startCommand(domainId: number, args: string[], options: CommandOptions = {}): Program {
  const network = ['--domain', String(domainId), '--localhost-only'];
  const program = new Program([...(options.prefix ?? []), ...starling, ...args, ...network], options);
  (options.onTestFinished ?? onTestFinished)(async () => void (await program.stop()));
  return program;
}

export async function joinLoopback(domainId: number, options: ParticipantOptions = {}) {
  const participant = await DomainParticipant.create({
    domainId,
    localhostOnly: true,
    logger: { warn() {} },
    ...options,
  });
  onTestFinished(() => participant.close());
  return participant;
}

/** What a command printed, a JSON value to a line. */
export const jsonLines = (program: Program) => program.lines.map((line) => JSON.parse(line));
