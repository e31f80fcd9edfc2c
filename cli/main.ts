#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { printError, UsageError } from './terminal.js';

/** Each has a file in commands/, loaded only when it is run, so that every command starts quickly. */
const commands: Record<string, string> = {
  idl: 'compile IDL, ROS 2 or XML types to TypeScript',
  pub: 'publish JSON on a topic',
  sub: "print a topic's samples as JSON lines",
  ls: 'list participants, topics and endpoints',
  type: "print a topic's type as IDL",
  doctor: 'explain why data is not flowing',
  ros2: 'the everyday ros2 commands, with no ROS installation',
  agent: 'run the DDS-XRCE agent for micro-ROS and PX4',
  zenoh: 'run the broker for the 2017 Zenoh draft',
  get: 'read resources by xrce:// selection',
  put: 'write one value to an xrce:// resource',
  durability: 'keep transient and persistent data for late joiners',
  gateway: 'serve the resource space to web pages',
  shapes: 'serve the shapes demo',
  perf: "measure speed, on the topics of Cyclone's ddsperf",
  'shape-main': 'the test application of the OMG interoperability suite',
};

interface CommandModule {
  configure(command: Command): void;
}

async function run(args: string[]): Promise<void> {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const program = new Command('starling')
    .description('DDS in pure TypeScript')
    .version((JSON.parse(manifest) as { version: string }).version)
    .enablePositionalOptions()
    .exitOverride()
    .addHelpText('after', '\nExample:\n  starling sub Square\n\nEach command has its own --help.');
  const wanted = args[0] === 'help' ? args[1] : args[0];
  for (const [name, summary] of Object.entries(commands)) {
    const command = program.command(name).description(summary);
    if (name === wanted) ((await import(`./commands/${name}.js`)) as CommandModule).configure(command);
  }
  await program.parseAsync(args, { from: 'user' });
}

// A reader that has gone, such as `head`, is no failure. Commands that keep running also stop: see domain.ts.
process.stderr.on('error', () => undefined);
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE' || process.exitCode === 1) return;
  printError(new Error(`cannot write to standard output: ${error.message}`));
  process.exitCode = 1;
});

try {
  await run(process.argv.slice(2));
} catch (error) {
  if (error instanceof CommanderError) {
    if (error.exitCode !== 0) process.exitCode = 2;
  } else {
    printError(error);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
