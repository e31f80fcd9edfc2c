/** The IP, UDP and TCP headers that recorded bytes are put behind. */
import { isIPv6 } from 'node:net';
import { addressBytes } from '../../rtps/index.js';

export interface Path {
  source: { address: string; port: number };
  destination: { address: string; port: number };
}

export const TcpFlag = { FIN: 0x01, SYN: 0x02, PSH: 0x08, ACK: 0x10 } as const;

const TCP = 6;
const UDP = 17;
const HOP_LIMIT = 64;

export function udpPacket(path: Path, bytes: Uint8Array): Buffer {
  const udp = Buffer.concat([Buffer.alloc(8), bytes]);
  udp.writeUInt16BE(udp.length, 4);
  return ipPacket(path, UDP, udp);
}

export function tcpPacket(
  path: Path,
  { flags, sequence, acknowledged }: { flags: number; sequence: number; acknowledged: number },
  bytes: Uint8Array,
): Buffer {
  const tcp = Buffer.concat([Buffer.alloc(20), bytes]);
  tcp.writeUInt32BE(sequence >>> 0, 4);
  tcp.writeUInt32BE(acknowledged >>> 0, 8);
  tcp.set([5 << 4, flags, 0xff, 0xff], 12);
  return ipPacket(path, TCP, tcp);
}

/** Fills in the ports and the checksum of `segment`. */
function ipPacket({ source, destination }: Path, protocol: number, segment: Buffer): Buffer {
  const ipv6 = isIPv6(source.address) || isIPv6(destination.address);
  const addresses = Buffer.concat([source, destination].map(({ address }) => headerAddress(address, ipv6)));
  segment.writeUInt16BE(source.port, 0);
  segment.writeUInt16BE(destination.port, 2);
  const sum = checksum([addresses, segment], protocol + segment.length);
  if (protocol === UDP) segment.writeUInt16BE(sum || 0xffff, 6);
  else segment.writeUInt16BE(sum, 16);
  const ip = Buffer.concat([Buffer.alloc(ipv6 ? 8 : 12), addresses]);
  if (ipv6) {
    ip.set([0x60, 0, 0, 0, segment.length >> 8, segment.length & 0xff, protocol, HOP_LIMIT]);
  } else {
    const length = ip.length + segment.length;
    ip.set([0x45, 0, length >> 8, length & 0xff, 0, 0, 0, 0, HOP_LIMIT, protocol]);
    ip.writeUInt16BE(checksum([ip]), 10);
  }
  return Buffer.concat([ip, segment]);
}

function headerAddress(address: string, ipv6: boolean): Uint8Array {
  if (!ipv6) return addressBytes(address).subarray(12);
  return addressBytes(isIPv6(address) ? address : `::ffff:${address}`);
}

/** The Internet checksum (RFC 1071). Only the last part may have an odd length. */
function checksum(parts: Buffer[], start = 0): number {
  let sum = start;
  for (const part of parts) {
    for (let i = 0; i < part.length; i += 2) sum += (part[i] << 8) | (part[i + 1] ?? 0);
  }
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return ~sum & 0xffff;
}
