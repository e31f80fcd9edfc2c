/** The recorded traffic of eProsima's client and agent. */
import { readdirSync, readFileSync } from 'node:fs';
import { lengthFraming } from '../../transports/index.js';

export interface Recorded {
  /** Milliseconds from the first packet. */
  time: number;
  fromClient: boolean;
  /** The client's port. */
  client: number;
  message: Buffer;
}

const fixtures = new URL('../fixtures/', import.meta.url);
const AGENT_PORTS = [8888, 8889, 7400];
const TCP = 6;

export const references = readFileSync(new URL('agent.refs', fixtures), 'utf8');

export const recordingNames = readdirSync(fixtures)
  .filter((file) => file.endsWith('.pcap'))
  .map((file) => file.slice(0, -'.pcap'.length));

/** The XRCE messages of a capture, from UDP or TCP. */
export function recording(name: string): Recorded[] {
  const pcap = readFileSync(new URL(`${name}.pcap`, fixtures));
  const timeAt = (at: number) => pcap.readUInt32LE(at) * 1000 + pcap.readUInt32LE(at + 4) / 1000;
  const found: Recorded[] = [];
  const framers = new Map();
  let time = 0;
  for (let at = 24; at < pcap.length; at += 16 + pcap.readUInt32LE(at + 8)) {
    time = timeAt(at) - timeAt(24);
    const ip = pcap.subarray(at + 16 + 14, at + 16 + pcap.readUInt32LE(at + 8));
    const segment = ip.subarray(4 * (ip[0] & 0xf), ip.readUInt16BE(2));
    const [source, destination] = [segment.readUInt16BE(0), segment.readUInt16BE(2)];
    const fromClient = AGENT_PORTS.includes(destination);
    const add = (message: Buffer) =>
      found.push({ time, fromClient, client: fromClient ? source : destination, message });
    if (ip[9] === TCP) {
      const way = `${source} ${destination}`;
      if (!framers.has(way)) framers.set(way, lengthFraming({ onFrame: add, onDamage() {} }));
      framers.get(way).push(segment.subarray(4 * (segment[12] >> 4)));
    } else if ((fromClient || AGENT_PORTS.includes(source)) && segment.toString('latin1', 8, 12) !== 'RTPS') {
      add(segment.subarray(8));
    }
  }
  return found;
}
