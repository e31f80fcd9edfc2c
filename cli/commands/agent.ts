import { Option, type Command } from 'commander';
import {
  defaultAgentLimits,
  DISCOVERY_PORT,
  PseudoterminalTransport,
  UdpTransport,
  XrceAgent,
  XrceError,
  type AgentLimits,
  type AgentOptions,
  type LogLevel,
} from '../../xrce-agent/index.js';
import { rosGraph } from '../agent/ros-graph.js';
import {
  createTransports,
  DEFAULT_PORT,
  readText,
  transportNames,
  type TransportOptions,
} from '../agent/transports.js';
import { domainId, namedNumbers, portNumber, repeated, seconds, wholeNumber } from '../arguments.js';
import { addDomainOptions, untilAborted, withNetwork, type DomainOptions } from '../domain.js';
import { printLine } from '../output.js';
import { printable, printLog, UsageError } from '../terminal.js';
import { givenLibrary, type TypeOptions } from '../topics/options.js';

interface Options extends DomainOptions, TransportOptions, TypeOptions {
  refs?: string;
  discovery?: number | true;
  verbose: number;
  clientTimeout?: number;
  maxSampleSize?: number;
  limit?: Partial<AgentLimits>;
}

/** By MicroXRCEAgent's numbers, of which 0 is silence. */
const levels: LogLevel[] = ['error', 'error', 'error', 'warning', 'info', 'debug', 'trace'];

function repeatedNumber(parse: (text: string) => number): (text: string, earlier?: number[]) => number[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

function domainOverride(): number | undefined {
  const text = process.env.XRCE_DOMAIN_ID_OVERRIDE;
  try {
    return text ? domainId(text) : undefined;
  } catch (error) {
    throw new UsageError(`XRCE_DOMAIN_ID_OVERRIDE is "${text}". ${(error as Error).message}`);
  }
}

async function agentOptions(names: string[], options: Options): Promise<AgentOptions> {
  const { refs, discovery, verbose } = options;
  return {
    transports: createTransports(names, options),
    references: refs === undefined ? undefined : readText('-r', refs),
    types: await givenLibrary(options),
    discovery: discovery !== undefined && {
      port: discovery === true ? undefined : discovery,
      host: options.localhostOnly && !options.host ? '127.0.0.1' : undefined,
    },
    clientTimeout: options.clientTimeout || undefined,
    maxSampleSize: options.maxSampleSize,
    limits: options.limit,
    observer: rosGraph(),
    log: verbose === 0 ? () => undefined : printLog,
    logLevel: levels[verbose],
  };
}

async function run(names: string[], options: Options): Promise<void> {
  const domain = options.domain ?? domainOverride();
  const settings = await agentOptions(names, options);
  await withNetwork({ ...options, domain }, async (network, signal) => {
    for (const transport of settings.transports) {
      if (transport instanceof UdpTransport) transport.capture = network.capture;
    }
    const agent = await XrceAgent.start({ ...settings, network }).catch((error: unknown) => {
      throw error instanceof XrceError ? new Error(`${options.refs}: ${error.message}`) : error;
    });
    try {
      for (const transport of settings.transports) {
        if (transport instanceof PseudoterminalTransport) await printLine(printable(transport.path));
      }
      await untilAborted(signal);
    } finally {
      await agent.close();
    }
  });
}

export function configure(command: Command): void {
  const extensibility = new Option('--default-extensibility <kind>', 'of types in --idl that do not say');
  command
    .argument('<transport...>', transportNames.join(', '))
    .option('-p, --port <port>', `the UDP or TCP port (default: ${DEFAULT_PORT})`, repeatedNumber(portNumber))
    .option('--host <address>', 'listen for clients on this address alone', repeated)
    .option('-D, --dev <device>', 'the serial device; for multiserial, several in one argument', repeated)
    .addOption(new Option('--devs <devices>').argParser(repeated).hideHelp())
    .option('-f, --file <file>', 'a file that lists serial devices')
    .option('-b, --baudrate <rate>', 'the serial speed (default: 115200)', repeatedNumber(wholeNumber(1)))
    .option('-r, --refs <file>', 'XML profiles that clients create objects from by name')
    .option(
      '-d, --discovery [port]',
      `answer clients that search for an agent (default port: ${DISCOVERY_PORT})`,
      portNumber,
    )
    .option(
      '-v, --verbose <level>',
      '0 silent, 2 errors, 3 warnings, 4 events, 5 detail, 6 every message',
      wholeNumber(0, 6),
      4,
    )
    .addOption(new Option('-m, --middleware <kind>').choices(['dds']).hideHelp())
    .option('--idl <file>', 'types for keys and conversion (.idl, .msg, .xml); repeatable', repeated)
    .option('-I, --include <dir>', 'where included files are; repeatable', repeated)
    .addOption(extensibility.choices(['final', 'appendable', 'mutable']).default('final'))
    .option(
      '--client-timeout <seconds>',
      'delete a client that is silent this long and does not answer',
      seconds,
    )
    .option('--max-sample-size <bytes>', 'the most that clients can take (default: measured)', wholeNumber(1))
    .option(
      '--limit <name=number>',
      'change a limit, such as maxClients; repeatable',
      namedNumbers(Object.keys(defaultAgentLimits)),
    );
  addDomainOptions(command)
    .addHelpText(
      'after',
      `
Clients choose their DDS domain. --domain, or XRCE_DOMAIN_ID_OVERRIDE, is for those that ask for 255.

Examples:
  starling agent udp4 -p 8888
  starling agent serial -D /dev/ttyACM0 -b 921600
  starling agent udp4 -p 8888 tcp4 -p 8889 multiserial -D "/dev/ttyUSB0 /dev/ttyUSB1"`,
    )
    .action(run);
}
