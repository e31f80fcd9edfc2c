import { isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { IpFamily, ListenOptions } from './transport.js';

export function familyOf(options: ListenOptions): IpFamily {
  return options.family ?? (options.host !== undefined && isIPv6(options.host) ? 'ipv6' : 'ipv4');
}

export function anyAddress(family: IpFamily): string {
  return family === 'ipv6' ? '::' : '0.0.0.0';
}

export function hostAndPort(host: string, port: number): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function serverName(protocol: string, options: ListenOptions, port: number): string {
  const family = familyOf(options);
  return `${protocol}${family.at(-1)} ${hostAndPort(options.host ?? anyAddress(family), port)}`;
}

/** This machine's addresses, without the link-local ones, which mean nothing apart from an interface. */
export function localAddresses(family: IpFamily): string[] {
  return Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter((entry) => entry.family.toLowerCase() === family && !entry.scopeid)
    .map((entry) => entry.address);
}

export function checkPort(port: number): void {
  if (!Number.isInteger(port) || port < 0 || port > 0xffff) {
    throw new RangeError(`port is ${port}; it must be a whole number from 0 to 65535`);
  }
}

const listenFailures: Record<string, string> = {
  EADDRINUSE: 'another program has that port',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'this user may not use that port',
  EAFNOSUPPORT: 'this machine does not have that version of IP',
};

export function listenError(name: string, cause: unknown): Error {
  const { code, message } = cause as NodeJS.ErrnoException;
  return Object.assign(
    new Error(`cannot listen on ${name}: ${listenFailures[code ?? ''] ?? message}`, { cause }),
    { code },
  );
}
