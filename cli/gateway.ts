/** What `gateway` and `shapes` share: their options, and serving until interrupted. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { renderUnicodeCompact } from 'uqr';
import type { Warning } from '../dcps/index.js';
import {
  canonicalOrigin,
  Gateway,
  resolveLimits,
  type GatewayLimits,
  type Site,
} from '../xrce-agent/gateway/index.js';
import { ResourceSpace, type ResourceSpaceOptions } from '../xrce-agent/resources/index.js';
import { portNumber, repeated } from './arguments.js';
import { untilAborted, withParticipant, type DomainOptions } from './domain.js';
import { printLine } from './output.js';
import { printNote, UsageError } from './terminal.js';

export interface ServeOptions extends DomainOptions {
  host: string;
  port: number;
  token?: string;
  allowOrigin?: string[];
  allowHost?: string[];
  readOnly?: boolean;
  limit?: Partial<GatewayLimits>;
}

interface Service {
  name: string;
  space: ResourceSpaceOptions;
  site?: Site;
  /** Warnings that the page shows better than the terminal does. */
  quiet?: string[];
  /** An address as it is printed. */
  address(url: string): string;
}

function asArgument<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
}

function origin(text: string, earlier?: string[]): string[] {
  return asArgument(() => repeated(canonicalOrigin(text), earlier));
}

function limit(text: string, earlier?: Partial<GatewayLimits>): Partial<GatewayLimits> {
  const [name, value = ''] = text.split('=');
  return asArgument(() => resolveLimits({ ...earlier, [name]: Number(value) }));
}

export function addServeOptions(command: Command, port: number): Command {
  const token = new Option(
    '--token <text>',
    'require this token (default: a random one, except on loopback)',
  );
  return command
    .option('--host <address>', 'listen here; 0.0.0.0 is every address', '127.0.0.1')
    .option('-p, --port <port>', 'the TCP port; 0 takes a free one', portNumber, port)
    .addOption(token.env('STARLING_GATEWAY_TOKEN'))
    .option('--allow-origin <origin>', 'let in pages from this origin, or * for any; repeatable', origin)
    .option('--allow-host <name>', 'also answer to this host name; repeatable', repeated)
    .option('--read-only', 'refuse every write')
    .option('--limit <name=number>', 'change a limit, such as maxMessageBytes; repeatable', limit);
}

function printQrCode(text: string): void {
  const lines = renderUnicodeCompact(text, { border: 2 }).split('\n');
  // The blocks are the code's light squares, so it needs white on black whatever the terminal's theme.
  const colour = process.stderr.isTTY && !process.env.NO_COLOR;
  process.stderr.write(lines.map((line) => (colour ? `\x1b[97;40m${line}\x1b[0m\n` : `${line}\n`)).join(''));
}

export async function serve(options: ServeOptions, service: Service): Promise<void> {
  const { host, port, token, readOnly, allowOrigin, allowHost, limit } = options;
  for (const [name, value] of Object.entries({ host, token })) {
    if (value === '') throw new UsageError(`--${name} must not be empty`);
  }
  const warn = (message: string, { code }: Warning): void => {
    if (!service.quiet?.includes(code)) printNote(`starling: ${message}`);
  };
  const settings = {
    host,
    port,
    token,
    readOnly,
    allowOrigins: allowOrigin,
    allowHosts: allowHost,
    limits: limit,
  };
  await withParticipant(
    options,
    async (participant, signal) => {
      const space = new ResourceSpace(participant, service.space);
      let gateway: Gateway | undefined;
      try {
        gateway = await Gateway.start(space, { ...settings, site: service.site });
        const urls = gateway.urls.map(service.address);
        for (const url of urls) await printLine(url, signal);
        if (gateway.loopbackOnly)
          printNote('Only this machine can connect. For a phone, add --host 0.0.0.0.');
        else printQrCode(gateway.urls[0]);
        printNote(`Serving domain ${participant.domainId}${readOnly ? ', read-only' : ''}. Ctrl-C stops.`);
        await untilAborted(signal);
      } finally {
        await gateway?.close();
        await space.close();
      }
    },
    { name: service.name, logger: { warn } },
  );
}
