import { InvalidArgumentError, Option, type Command } from 'commander';
import type { NetworkOptions } from '../../rtps/index.js';
import { UdpTransport, XrceAgent, type LogLevel } from '../../xrce-agent/index.js';
import {
  ZenohBroker,
  zenohFramings,
  zenohLimitNames,
  type ZenohBrokerOptions,
  type ZenohLimits,
} from '../../xrce-agent/zenoh/index.js';
import { rosGraph } from '../agent/ros-graph.js';
import { DEFAULT_PORT as AGENT_PORT, readText } from '../agent/transports.js';
import { directory, namedNumbers, portNumber, repeated, wholeNumber } from '../arguments.js';
import { untilAborted, withNetwork } from '../domain.js';
import { exitOnFailure } from '../durability.js';
import { addResourceOptions, type ResourceOptions } from '../resource-options.js';
import { printLog, UsageError } from '../terminal.js';
import { givenLibrary } from '../topics/options.js';

interface Options extends ResourceOptions {
  port?: number;
  host?: string;
  store?: string;
  durability: boolean;
  serial?: string[];
  baudrate?: number;
  framing?: keyof typeof zenohFramings;
  mtu?: number;
  secretFile?: string;
  resource?: Record<number, string>;
  limit?: Partial<ZenohLimits>;
  agent?: number | true;
  quiet?: boolean;
}

function resourceId(text: string, earlier: Record<number, string> = {}): Record<number, string> {
  const [, id, uri] = /^(\d+)=(.+)$/.exec(text) ?? [];
  if (id === undefined) throw new InvalidArgumentError('Expected ID=URI, as in 2=xrce://garden/Moisture.');
  return { ...earlier, [Number(id)]: uri };
}

export function configure(command: Command): void {
  const framing = new Option('--framing <kind>', 'on serial lines; zhe has none (default: crc)');
  command
    .option('-p, --port <port>', 'for UDP and TCP (default: 7447)', portNumber)
    .option('--host <address>', 'listen for clients on this address alone')
    .option('--store <dir>', 'keep persistent data in this directory (default: in memory only)', directory)
    .option('--no-durability', 'keep no transient or persistent data')
    .option('--serial <device>', 'serve a serial line too; repeatable', repeated)
    .option('-b, --baudrate <rate>', 'the serial speed (default: 115200)', wholeNumber(1))
    .addOption(framing.choices(Object.keys(zenohFramings)))
    .option(
      '--mtu <bytes>',
      'the longest batch to a client that states none (default: 1472)',
      wholeNumber(20, 65_507),
    )
    .option('--secret-file <file>', "accept only clients whose Open carries this file's text")
    .option('--resource <id=uri>', 'name an id that clients use without a URI; repeatable', resourceId)
    .option('--idl <file>', 'types that clients give by name alone; repeatable', repeated)
    .option('-I, --include <dir>', 'where included files are; repeatable', repeated)
    .option(
      '--limit <name=number>',
      'change a limit, such as maxQueuedSamples; repeatable',
      namedNumbers(zenohLimitNames),
    )
    .option('--agent [port]', `run the DDS-XRCE agent too, on UDP (default port: ${AGENT_PORT})`, portNumber)
    .option('-q, --quiet', 'log only warnings and errors');
  addResourceOptions(command)
    .addHelpText(
      'after',
      `
This is the protocol of the 2017 draft, as zhe speaks it. Today's Eclipse Zenoh cannot connect to it.

Examples:
  starling zenoh --store /var/lib/starling
  starling zenoh --serial /dev/ttyUSB0 --framing none --resource 2=xrce://robot/Distance --agent`,
    )
    .action(run);
}

function readSecret(path: string | undefined): string | undefined {
  const secret = path === undefined ? undefined : readText('--secret-file', path).replace(/\r?\n$/, '');
  if (secret === '') throw new UsageError(`--secret-file ${path} is empty`);
  return secret;
}

async function brokerOptions(options: Options): Promise<ZenohBrokerOptions> {
  const { port, host, baudrate: baudRate, framing, mtu, partitionSeparator, quiet } = options;
  const shown: LogLevel[] = quiet ? ['error', 'warning'] : ['error', 'warning', 'info'];
  return {
    port,
    host,
    partitionSeparator,
    store: options.store,
    durability: options.durability,
    serial: options.serial?.map((device) => ({ device, baudRate, framing })),
    authentication: readSecret(options.secretFile),
    resourceIds: options.resource,
    types: await givenLibrary(options),
    limits: { mtu, ...options.limit },
    log: (level, text) => shown.includes(level) && printLog(level, text),
  };
}

function startAgent(
  { agent, host, localhostOnly }: Options,
  { types, log }: ZenohBrokerOptions,
  network: NetworkOptions,
): Promise<XrceAgent> {
  const where = {
    port: agent === true ? AGENT_PORT : (agent as number),
    host: host ?? (localhostOnly ? '127.0.0.1' : undefined),
  };
  const transport = new UdpTransport(where);
  transport.capture = network.capture;
  return XrceAgent.start({
    transports: [transport],
    network,
    types,
    log,
    logLevel: 'info',
    observer: rosGraph(),
  });
}

async function run(options: Options): Promise<void> {
  const settings = await brokerOptions(options);
  await withNetwork(options, async (network, signal) => {
    const broker = await ZenohBroker.start({ ...settings, network }).catch((error: unknown) => {
      throw error instanceof RangeError ? new UsageError(error.message) : error;
    });
    if (broker.durability) exitOnFailure(broker.durability);
    let agent: XrceAgent | undefined;
    try {
      if (options.agent !== undefined) agent = await startAgent(options, settings, network);
      settings.log?.('info', `the broker is listening on ${broker.addresses.join(', ')}`);
      await untilAborted(signal);
    } finally {
      await Promise.all([broker.close(), agent?.close()]);
    }
  });
}
