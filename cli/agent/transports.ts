/** The transports of `starling agent`, from the words and options that MicroXRCEAgent takes. */
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import {
  PseudoterminalTransport,
  SerialTransport,
  TcpTransport,
  UdpTransport,
  type Transport,
} from '../../xrce-agent/index.js';
import { UsageError } from '../terminal.js';

export const transportNames = ['udp4', 'udp6', 'tcp4', 'tcp6', 'serial', 'multiserial', 'pseudoterminal'];
export const DEFAULT_PORT = 8888;

export interface TransportOptions {
  port?: number[];
  host?: string[];
  dev?: string[];
  devs?: string[];
  file?: string;
  baudrate?: number[];
  localhostOnly?: boolean;
}

/** One value serves every transport that takes the option; several go to them in order. */
function share<T>(
  option: string,
  values: T[] | undefined,
  takers: string[],
  kinds: string,
): (T | undefined)[] {
  if (values && takers.length === 0) throw new UsageError(`${option} is for ${kinds}`);
  if (values && values.length > 1 && values.length !== takers.length) {
    throw new UsageError(
      `${option} is given ${values.length} times for ${takers.join(', ')}: give it once, or once for each`,
    );
  }
  return takers.map((_, index) => values?.[index] ?? values?.[0]);
}

function ipTransports(names: string[], options: TransportOptions): Transport[] {
  const kinds = 'udp4, udp6, tcp4 and tcp6';
  const ports = share('-p', options.port, names, kinds);
  const hosts = share('--host', options.host, names, kinds);
  return names.map((name, index) => {
    const version = Number(name[3]);
    const host = hosts[index] ?? (options.localhostOnly ? (version === 6 ? '::1' : '127.0.0.1') : undefined);
    if (host !== undefined && isIP(host) !== version)
      throw new UsageError(`--host is "${host}"; ${name} needs an IPv${version} address`);
    const Server = name.startsWith('udp') ? UdpTransport : TcpTransport;
    return new Server({ port: ports[index] ?? DEFAULT_PORT, host, family: version === 6 ? 'ipv6' : 'ipv4' });
  });
}

export function readText(option: string, path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new Error(`cannot read the file of ${option}: ${(error as Error).message}`, { cause: error });
  }
}

function serialTransports(names: string[], options: TransportOptions): Transport[] {
  const lists = [...(options.dev ?? []), ...(options.devs ?? [])];
  if (options.file !== undefined) lists.push(readText('-f', options.file));
  // Only multiserial takes several devices in one argument; otherwise a space is part of a path.
  const separator = names.includes('multiserial') ? /\s+/ : /\r?\n/;
  const devices = lists.flatMap((list) => list.split(separator)).filter((device) => device !== '');
  if (names.length === 0 && devices.length > 0)
    throw new UsageError('-D and -f are for serial and multiserial');
  if (devices.length < names.length)
    throw new UsageError(`${names.at(-1)} needs a device, as in -D /dev/ttyACM0`);
  if (new Set(devices).size < devices.length) throw new UsageError('a serial device is named twice');
  const rates = share(
    '-b',
    devices.length > 0 ? options.baudrate : undefined,
    devices,
    'serial and multiserial',
  );
  return devices.map((device, index) => new SerialTransport({ device, baudRate: rates[index] }));
}

export function createTransports(names: string[], options: TransportOptions): Transport[] {
  const unknown = names.find((name) => !transportNames.includes(name));
  if (unknown !== undefined)
    throw new UsageError(`"${unknown}" is not a transport; choose from ${transportNames.join(', ')}`);
  return [
    ...ipTransports(
      names.filter((name) => /^(udp|tcp)/.test(name)),
      options,
    ),
    ...serialTransports(
      names.filter((name) => name.endsWith('serial')),
      options,
    ),
    ...names.filter((name) => name === 'pseudoterminal').map(() => new PseudoterminalTransport()),
  ];
}
