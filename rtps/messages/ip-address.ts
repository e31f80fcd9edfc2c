/** IP addresses as text and as the 16 bytes of a locator, where IPv4 takes the last four. */
import type { AddressFamily } from '../environment.js';

export function familyOf(address: string): AddressFamily {
  return address.includes(':') ? 'ipv6' : 'ipv4';
}

export function withoutScope(address: string): string {
  const at = address.indexOf('%');
  return at < 0 ? address : address.slice(0, at);
}

export function addressBytes(address: string): Uint8Array {
  const bytes = new Uint8Array(16);
  const groupBytes = (groups: string): number[] =>
    groups.split(':').flatMap((group) => {
      if (group.includes('.')) return group.split('.').map(Number);
      const value = Number.parseInt(group, 16);
      return group === '' ? [] : [value >> 8, value & 0xff];
    });
  const halves = withoutScope(address).split('::').map(groupBytes);
  const tail = halves[halves.length - 1];
  if (halves.length > 1) bytes.set(halves[0]);
  bytes.set(tail, 16 - tail.length);
  return bytes;
}

/** In the form that sockets report (RFC 5952). */
export function formatAddress(bytes: Uint8Array, family: AddressFamily): string {
  if (family === 'ipv4') return bytes.subarray(12, 16).join('.');
  const groups = Array.from({ length: 8 }, (_, i) => ((bytes[2 * i] << 8) | bytes[2 * i + 1]).toString(16));
  return new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1);
}

export function isLoopback(address: string): boolean {
  return address.startsWith('127.') || address === '::1';
}

export function isLinkLocal6(address: string): boolean {
  return /^fe[89ab].:/.test(address);
}

export function isMulticast(address: string): boolean {
  return /^(2(2[4-9]|3\d)\.|ff..:)/.test(address);
}

/** Whether it names one host: not a group, a broadcast or the unspecified address. */
export function isUnicast(address: string): boolean {
  return !isMulticast(address) && !/^(0\.|2[45]\d\.|::$)/.test(address);
}

export function inSubnet(address: string, member: string, prefixLength: number): boolean {
  if (familyOf(address) !== familyOf(member)) return false;
  const [a, b] = [addressBytes(address), addressBytes(member)];
  const bits = prefixLength + (familyOf(address) === 'ipv4' ? 96 : 0);
  return a.every((byte, i) => (byte ^ b[i]) >> Math.min(8, Math.max(0, 8 * (i + 1) - bits)) === 0);
}
