/** Records datagrams in the pcap format, behind the IP and UDP headers that they had on the network. */
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { addressBytes, type CapturedDatagram } from '../rtps/index.js';
import { printNote } from './terminal.js';

const MAGIC_MICROSECONDS = 0xa1b2c3d4;
const SNAPSHOT_LENGTH = 262_144;
const LINKTYPE_RAW = 101;
const UDP = 17;
const HOP_LIMIT = 64;

/** Each datagram is written at once, so the file is whole however the process ends. */
export class PcapFile {
  private descriptor: number | undefined;

  constructor(private readonly path: string) {
    const header = Buffer.alloc(24);
    header.writeUInt32LE(MAGIC_MICROSECONDS, 0);
    header.writeUInt16LE(2, 4);
    header.writeUInt16LE(4, 6);
    header.writeUInt32LE(SNAPSHOT_LENGTH, 16);
    header.writeUInt32LE(LINKTYPE_RAW, 20);
    try {
      this.descriptor = openSync(path, 'w');
      writeFileSync(this.descriptor, header);
    } catch (error) {
      throw new Error(`cannot record to ${path}: ${(error as Error).message}`, { cause: error });
    }
  }

  record(datagram: Pick<CapturedDatagram, 'bytes' | 'source' | 'destination'>): void {
    if (this.descriptor === undefined) return;
    const packet = packetOf(datagram);
    const microseconds = Math.round((performance.timeOrigin + performance.now()) * 1000);
    const header = Buffer.alloc(16);
    header.writeUInt32LE(Math.floor(microseconds / 1e6), 0);
    header.writeUInt32LE(microseconds % 1e6, 4);
    header.writeUInt32LE(packet.length, 8);
    header.writeUInt32LE(packet.length, 12);
    try {
      writeFileSync(this.descriptor, Buffer.concat([header, packet]));
    } catch (error) {
      printNote(`starling: recording to ${this.path} has stopped: ${(error as Error).message}`);
      process.exitCode = 1;
      this.close();
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

function packetOf({ bytes, source, destination }: Parameters<PcapFile['record']>[0]): Buffer {
  const ipv6 = isIPv6(source.address) || isIPv6(destination.address);
  const addresses = Buffer.concat([source, destination].map(({ address }) => headerAddress(address, ipv6)));
  const udp = Buffer.concat([Buffer.alloc(8), bytes]);
  udp.writeUInt16BE(source.port, 0);
  udp.writeUInt16BE(destination.port, 2);
  udp.writeUInt16BE(udp.length, 4);
  udp.writeUInt16BE(checksum([addresses, udp], UDP + udp.length) || 0xffff, 6);
  const ip = Buffer.concat([Buffer.alloc(ipv6 ? 8 : 12), addresses]);
  if (ipv6) {
    ip.set([0x60, 0, 0, 0, udp.length >> 8, udp.length & 0xff, UDP, HOP_LIMIT]);
  } else {
    const length = ip.length + udp.length;
    ip.set([0x45, 0, length >> 8, length & 0xff, 0, 0, 0, 0, HOP_LIMIT, UDP]);
    ip.writeUInt16BE(checksum([ip]), 10);
  }
  return Buffer.concat([ip, udp]);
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
