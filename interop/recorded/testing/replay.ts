/** Puts a participant in the place of one of the two in a recording, and plays it the other's datagrams. */
import { readFileSync } from 'node:fs';
import { DomainParticipant } from '../../../dcps/index.js';
import { type SimDatagram, SimNetwork } from '../../../rtps/testing/sim-network.js';

export const [ACKNACK, HEARTBEAT, GAP, NACK_FRAG, HEARTBEAT_FRAG, DATA, DATA_FRAG] = [
  6, 7, 8, 18, 19, 21, 22,
];
const SPDP_PORT = 7400;
const RECORDED_HOST = '10.77.0.1';

export interface Frame {
  /** Milliseconds. */
  time: number;
  sourcePort: number;
  port: number;
  bytes: Buffer;
}

/** The RTPS datagrams of a little-endian pcap file of Ethernet, IPv4 and UDP. */
export function readFrames(file: URL): Frame[] {
  const pcap = readFileSync(file);
  const frames: Frame[] = [];
  for (let at = 24; at < pcap.length; at += 16 + pcap.readUInt32LE(at + 8)) {
    const udp = pcap.subarray(at + 16 + 34, at + 16 + pcap.readUInt32LE(at + 8));
    const time = pcap.readUInt32LE(at) * 1000 + pcap.readUInt32LE(at + 4) / 1000;
    frames.push({ time, sourcePort: udp.readUInt16BE(0), port: udp.readUInt16BE(2), bytes: udp.subarray(8) });
  }
  return frames.filter(({ bytes }) => bytes.toString('latin1', 0, 4) === 'RTPS');
}

/** The little-endian submessages that are addressed to an entity. `fields` starts at the reader id. */
export function submessagesOf(message: Buffer) {
  const found = [];
  for (let at = 20, end; at < message.length; at = end) {
    const id = message[at];
    end = at + 4 + (message.readUInt16LE(at + 2) || message.length);
    if (![ACKNACK, HEARTBEAT, GAP, NACK_FRAG, HEARTBEAT_FRAG, DATA, DATA_FRAG].includes(id)) continue;
    const fields = message.subarray(at + (id >= DATA ? 8 : 4), end);
    // The two high bits of an entity's kind mark it as built in.
    found.push({ id, fields, user: fields[7] < 0xc0, sequenceNumber: fields.readUInt32LE(12) });
  }
  return found;
}

const prefixOf = ({ bytes }: Frame) => bytes.toString('hex', 8, 20);

export async function standIn(frames: Frame[], role: 'publisher' | 'subscriber') {
  const carriesSamples = ({ bytes }: Frame) =>
    submessagesOf(bytes).some(({ id, user }) => user && id >= DATA);
  const publisher = prefixOf(frames.find(carriesSamples)!);
  const subscriber = frames.map(prefixOf).find((prefix) => prefix !== publisher)!;
  const [replaced, played] = role === 'publisher' ? [publisher, subscriber] : [subscriber, publisher];

  const net = new SimNetwork();
  const host = net.addHost({ addresses: ['10.77.0.2/24'] });
  const sent: SimDatagram[] = [];
  net.filter = (datagram) => void sent.push(datagram);
  const participant = await net.settle(
    DomainParticipant.create({ environment: host, logger: { warn() {} } }),
  );

  /** Only the addressee changes: the replaced participant's prefix and its endpoint's id. */
  function readdress(recorded: Buffer, endpoint: string): Buffer {
    const bytes = Buffer.from(recorded);
    for (let at; (at = bytes.indexOf(replaced, 'hex')) >= 0;) bytes.write(endpoint.slice(0, 24), at, 'hex');
    const slot = role === 'subscriber' ? 0 : 4;
    for (const { fields, user } of submessagesOf(bytes)) {
      if (user && fields.readUInt32BE(slot) !== 0) fields.write(endpoint.slice(24), slot, 'hex');
    }
    return bytes;
  }

  /** Plays at the recorded pace. `before` sees each frame first, and drops it by returning false. */
  async function play(endpoint: { guid: string }, before?: (frame: Frame) => boolean | void) {
    const start = net.now - frames[0].time;
    const { metatraffic } = participant.networkReport().ports;
    for (const frame of frames.filter((one) => prefixOf(one) === played)) {
      await net.runFor(Math.max(0, start + frame.time - net.now));
      if (before?.(frame) === false) continue;
      const [address, port] =
        frame.port === SPDP_PORT ? ['239.255.0.1', SPDP_PORT] : [host.address, metatraffic];
      const bytes = readdress(frame.bytes, endpoint.guid);
      host.receive({ source: RECORDED_HOST, sourcePort: frame.sourcePort, address, port, bytes });
    }
    await net.runFor(1000);
  }

  return { participant, play, sent };
}
