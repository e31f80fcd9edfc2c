import { readdirSync, readFileSync } from 'node:fs';

const folder = new URL('../fixtures/', import.meta.url);

export const captureNames = (): string[] => readdirSync(folder).filter((name) => name.endsWith('.pcap'));

/** The UDP and TCP payloads of a classic little-endian capture. */
export function readCapture(name: string) {
  const file = readFileSync(new URL(name, folder));
  const packets: { tcp: boolean; from: number; to: number; payload: Buffer }[] = [];
  for (let at = 24; at < file.length; at += 16 + file.readUInt32LE(at + 8)) {
    const ip = file.subarray(at + 30);
    if (file.readUInt16BE(at + 28) !== 0x0800 || (ip[9] !== 6 && ip[9] !== 17)) continue;
    const segment = ip.subarray((ip[0] & 15) * 4, ip.readUInt16BE(2));
    const tcp = ip[9] === 6;
    const payload = segment.subarray(tcp ? (segment[12] >> 4) * 4 : 8);
    if (payload.length > 0)
      packets.push({ tcp, from: segment.readUInt16BE(0), to: segment.readUInt16BE(2), payload });
  }
  return packets;
}
